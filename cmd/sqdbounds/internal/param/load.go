package param

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// ParseLoad reads any load above 0. Resolve decides whether it may reach 1.
func ParseLoad(text string) (exact.Number, error) {
	if load, err := value.Ratio(text); err == nil && load.Float() > 0 {
		return load, nil
	}
	return value.ExactLoad(text)
}

// HasRate reports whether the arrival rate was given.
func (s Spec) HasRate() bool { return s.ArrivalRate.PerSecond.Sign() > 0 }

// Lossy reports whether jobs can be lost, so that the load may reach 1.
func (s Spec) Lossy() bool { return s.Buffer > 0 && s.BalancerQueue != Unlimited || s.Blocking }

// Offered returns the arrival rate times the service time: the work that comes
// in one service time, whatever the size of the pool.
func (s Spec) Offered() exact.Number { return s.ArrivalRate.PerSecond.Mul(s.ServiceTime.In("s")) }

// Capacity returns the jobs that the busy pool finishes in one service time.
func (sc *Scenario) Capacity() exact.Number {
	return exact.Int(sc.Servers).Mul(exact.Int(max(1, sc.Spec.Concurrency))).Mul(sc.Speeds.Mean())
}

// ErrOverloaded marks an arrival rate that the pool cannot serve.
var ErrOverloaded = errors.New("must be below the capacity")

func (sc *Scenario) setLoad() error {
	s := sc.Spec
	switch given := s.firstGiven("rho", "arrival-rate"); {
	case s.Population > 0 && given != "":
		return s.conflict("population", given, "in a closed system the clients set the load")
	case s.Population > 0:
		return nil
	case given == "rho" && s.HasRate():
		return errorf("rho", "--rho and --arrival-rate both set the load; give only one of them")
	case given == "rho":
		sc.Load = s.Load
		return s.Bad("rho", s.checkLoad())
	case given == "":
		return errorf("rho", "--rho is missing: give the load, such as --rho 0.9, or --arrival-rate with --service-time")
	case s.ServiceTime.Amount == 0:
		return s.Bad(given, errors.New("needs --service-time, such as 20ms, to give a load"))
	case sc.Servers == 0:
		return s.Bad(given, errors.New("needs -N to give a load"))
	case s.network != nil:
		return s.conflict("network", given, "give the load of the busiest bank with --rho")
	}
	switch sc.Load = s.Offered().Quo(sc.Capacity()); {
	case s.Lossy() || sc.Load.Float() < 1:
		return nil
	case sc.Load.CmpFloat(1) < 0:
		return s.Bad("arrival-rate", errors.New("is so near the capacity that the load rounds to 1"))
	}
	return s.Bad("arrival-rate", fmt.Errorf("%w, which is %.6g/s for -N %d at %v a job; unless jobs can be lost, this rate needs at least %.0f servers",
		ErrOverloaded, sc.Capacity().Quo(s.ServiceTime.In("s")).Float(), sc.Servers, s.ServiceTime, sc.Load.Mul(exact.Int(sc.Servers)).Floor().Float()+1))
}

func (s Spec) checkLoad() error {
	text := s.Text("rho")
	if s.Lossy() || s.Load.Float() < 1 {
		return nil
	}
	if s.Load.CmpFloat(1) >= 0 && (s.Load.Float() < 2 || strings.HasSuffix(text, "%")) {
		return errors.New("must be above 0 and below 1, or the queues grow without end, unless --buffer lets jobs be lost" + unless(s.Buffer == 0, " and --balancer-queue has a limit"))
	}
	_, err := value.ExactLoad(text)
	return err
}

// Scale returns the mean service time in the unit of the results: 20 for
// --service-time 20ms, and 1 without that flag.
func (s Spec) Scale() float64 { return s.ExactScale().Float() }

// ExactScale is Scale without rounding, as a proven interval needs it.
func (s Spec) ExactScale() exact.Number {
	if s.ServiceTime.Amount == 0 {
		return exact.Int(1)
	}
	return s.ServiceTime.Exact
}

// Unit returns the unit of the results: "ms", say, or "service times".
func (s Spec) Unit() string {
	if s.ServiceTime.Amount == 0 {
		return "service times"
	}
	return s.ServiceTime.Unit
}

// ArrivalRate returns the jobs for each second, or 0 without a service time.
func (sc *Scenario) ArrivalRate() float64 {
	if sc.Spec.ServiceTime.Amount == 0 {
		return 0
	}
	return sc.Load.Mul(sc.Capacity()).Quo(sc.Spec.ServiceTime.In("s")).Float()
}

// relative is a time or a rate: in service times, or with a unit of its own.
type relative struct {
	amount exact.Number
	// power is that of the service time in seconds by which amount must be
	// multiplied: −1 for seconds, 1 for a rate in a second, and 0 without a unit.
	power int
}

func parseRelativeTime(text string) (relative, error) {
	if n, err := value.Exact(text); err == nil {
		_, err = value.Positive(text)
		return relative{n, 0}, err
	}
	t, err := value.ParseTime(text)
	return relative{t.In("s"), -1}, err
}

func parseRelativeRate(text string) (relative, error) {
	if n, err := value.Exact(text); err == nil {
		return relative{n, 0}, nil
	}
	rate, err := value.ParseRate(text)
	return relative{rate.PerSecond, 1}, err
}

// inServiceTimes converts r, which is the value of the named parameter.
func (s Spec) inServiceTimes(name string, r relative) (float64, error) {
	switch seconds := s.ServiceTime.In("s"); {
	case r.power == 0:
		return r.amount.Float(), nil
	case seconds.Sign() == 0:
		return 0, s.Bad(name, errors.New("has a unit, so it needs --service-time; a bare number is in service times"))
	case r.power > 0:
		return r.amount.Mul(seconds).Float(), nil
	default:
		return r.amount.Quo(seconds).Float(), nil
	}
}
