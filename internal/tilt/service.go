package tilt

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
)

// service has the rates of each phase. All rates here are for one worker of speed 1.
type service struct {
	finish, advance []float64
	// slowest is the least rate at which a phase ends, and so the decay rate of a service.
	workers, slowest float64
}

func newService(p *model.Pool) service {
	s := service{workers: float64(p.Workers()), slowest: math.Inf(1)}
	for phase := range p.Phases() {
		finish, advance := p.Service().Rates(phase)
		s.finish, s.advance = append(s.finish, finish.Mid()), append(s.advance, advance.Mid())
		s.slowest = min(s.slowest, finish.Mid()+advance.Mid())
	}
	return s
}

// moments returns the u and z with r_p(u, z) = rate·like_p^(−C), or nil. If like is nil
// that is rate, and u is the exponential moment of the service left.
func (s service) moments(rate float64, like []float64) (u []float64, z float64) {
	u, z = make([]float64, len(s.finish)), 1
	for phase := range slices.Backward(u) {
		fall := rate
		if like != nil {
			fall *= math.Pow(like[phase], -s.workers)
		}
		z = (s.finish[phase] + s.advance[phase]*z) / (s.finish[phase] + s.advance[phase] - fall)
		if u[phase] = z; !(z > 0 && z < 1e100) {
			return nil, 0
		}
	}
	return scaled(u), z
}

// tilt returns all but the weights of the arrivals. Its Queue has u_p^C·r_p = rate in every phase.
func (s service) tilt(rate float64) (t proof.Tilt, ok bool) {
	for range 200 {
		last := t.Z
		if t.Queue, t.Z = s.moments(rate, t.Queue); t.Queue == nil {
			return t, false
		}
		if ok = math.Abs(t.Z-last) <= 1e-9*rate; ok {
			break
		}
	}
	rate = largest(rate, s.slowest, 30, func(rate float64) bool { u, z := s.moments(rate, nil); return u != nil && z <= t.Z })
	t.Wait, _ = s.moments(rate, nil)
	t.Own = s.own(rate)
	return t, ok
}

// own returns a u″ whose rate keeps up with a wait of that rate for each worker, as far as is cheap.
func (s service) own(rate float64) []float64 {
	u := slices.Repeat([]float64{1}, len(s.finish))
	rate = min(rate*s.workers, s.slowest)
	for phase := range u[1:] {
		rate = min(rate, 0.9*(s.finish[phase]+s.advance[phase]))
	}
	for phase := range slices.Backward(u[1:]) {
		u[phase] = max(1, s.advance[phase]*u[phase+1]/(s.finish[phase]+s.advance[phase]-rate))
	}
	return scaled(u)
}
