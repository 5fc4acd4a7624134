package tilt

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

func tilted(t testing.TB, p model.Pool) *proof.Ledger {
	l, err := proof.New(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, tilt := range Propose(&p) {
		l.Tilt(tilt)
	}
	return l
}

func poolOf(servers, workers, buffer int, service model.Service, arrivals model.Arrivals, load float64) model.Pool {
	server, _ := model.NewServer(workers, buffer, service)
	return model.Identical(server, model.PowerOfD(servers, min(servers, 2), false, 0), arrivals, outward.Around(load))
}

func h2(scv float64) model.Service {
	s, _ := model.Hyperexponential(model.Balanced(outward.Around(scv)))
	return s
}

// The wait of one server falls at the root of E e^(θ·service)·E e^(−θ·gap) = 1. With
// exponential service the bound should come close to that, and else within a factor.
func TestOneServerDecaysNoFasterThanItDoes(t *testing.T) {
	erlang := func(k, x float64) float64 { return math.Pow(1-x/k, -k) }
	mixed := func(scv, x float64) float64 {
		p := 1 + math.Sqrt((scv-1)/(scv+1))
		return p/2*p/(p-x) + (2-p)/2*(2-p)/(2-p-x)
	}
	for name, c := range map[string]struct {
		service     model.Service
		arrivals    model.Arrivals
		product     func(x, load float64) float64
		pole, least float64
	}{
		"M/M/1":   {model.Service{}, model.Arrivals{}, func(x, load float64) float64 { return erlang(1, x) * erlang(1, -x/load) }, 1, 0.96},
		"E5/M/1":  {model.Service{}, model.ErlangProcess(5).Scaled(), func(x, load float64) float64 { return erlang(1, x) * erlang(5, -x/load) }, 1, 0.96},
		"H2/M/1":  {model.Service{}, model.BalancedProcess(9).Scaled(), func(x, load float64) float64 { return erlang(1, x) * mixed(9, -x/load) }, 1, 0.96},
		"M/E10/1": {model.Erlang(10), model.Arrivals{}, func(x, load float64) float64 { return erlang(10, x) * erlang(1, -x/load) }, 10, 0.45},
		"M/H2/1":  {h2(4), model.Arrivals{}, func(x, load float64) float64 { return mixed(4, x) * erlang(1, -x/load) }, 1 - math.Sqrt(0.6), 0.5},
		"H2/E3/1": {model.Erlang(3), model.BalancedProcess(9).Scaled(), func(x, load float64) float64 { return erlang(3, x) * mixed(9, -x/load) }, 3, 0.7},
	} {
		for _, load := range []float64{0.5, 0.9, 0.9999} {
			rate := largest(1e-6, c.pole, 60, func(x float64) bool { return c.product(x, load) < 1 })
			l := tilted(t, poolOf(1, 1, 0, c.service, c.arrivals, load))
			got := math.Log(l.Beyond(proof.WaitLate, 300/rate).Upper/l.Beyond(proof.WaitLate, 400/rate).Upper) / 100
			if !(got >= c.least && got <= 1) {
				t.Errorf("%s at load %v decays at %v times its true rate", name, load, got)
			}
		}
	}
}

// The delay of M/M/1 is exponential, and Chernoff's bound on that is e·x·e^(−x).
func TestMM1GetsChernoffsBound(t *testing.T) {
	l := tilted(t, poolOf(1, 1, 0, model.Service{}, model.Arrivals{}, 0.9))
	for _, x := range []float64{5, 12, 30} {
		if got := l.Beyond(proof.Late, 10*x).Upper / math.Exp(-x); !(got >= 1 && got <= 1.03*math.E*x) {
			t.Errorf("at %v mean delays the bound is %v times the truth", x, got)
		}
	}
}

func TestEveryStablePoolHasAGeometricTail(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		phases := 2 + rng.IntN(5)
		var d0, d1 [][]float64
		for i := range phases {
			d0, d1 = append(d0, make([]float64, phases)), append(d1, make([]float64, phases))
			d0[i][(i+1)%phases], d1[i][rng.IntN(phases)] = math.Exp(2*rng.NormFloat64()-2), math.Exp(2*rng.NormFloat64())
		}
		arrivals := []model.Arrivals{{}, model.TypedProcess(d0, d1).Scaled(), model.ErlangProcess(phases).Scaled()}[rng.IntN(3)]
		service := []model.Service{{}, h2(1.5 + 30*rng.Float64()), model.Erlang(2 + rng.IntN(2))}[rng.IntN(3)]
		servers, workers := 4<<rng.IntN(9), 1<<rng.IntN(6)
		p := poolOf(servers, workers, 0, service, arrivals, 1)
		if rng.IntN(2) == 0 {
			p.Classes = nil
			for _, count := range []int{servers / 2, servers / 4, servers / 4} {
				p.Classes = append(p.Classes, model.Class{Count: count, Speed: outward.Around(math.Exp(rng.NormFloat64()))})
			}
		}
		strain, _ := p.Strain()
		p.Load = outward.Around([]float64{1e-6, 0.3, 0.9, 0.9999}[rng.IntN(4)] / strain.Upper)
		if rng.IntN(4) == 0 {
			p.Server, _ = model.NewServer(workers, workers+rng.IntN(500), service)
			p.Load = outward.Around(2 * rng.Float64())
		}
		// Markov's inequality would be a million times larger at the second.
		l := tilted(t, p)
		near, far := l.Percentile(100-1e-4).Upper, l.Percentile(100-1e-10).Upper
		if !(far <= 2.01*near) || math.IsInf(near+l.Delay().Upper, 1) {
			t.Errorf("trial %d: the percentiles are %v and %v, and the mean is %v", trial, near, far, l.Delay())
		}
	}
}

func BenchmarkTilts(b *testing.B) {
	speeds := poolOf(20, 1, 0, model.Erlang(100), model.ErlangProcess(100).Scaled(), 0.5)
	speeds.Classes = []model.Class{{Count: 5, Speed: outward.Exact(1)}, {Count: 5, Speed: outward.Exact(2)}, {Count: 5, Speed: outward.Exact(3)}, {Count: 5, Speed: outward.Exact(4)}}
	for name, p := range map[string]model.Pool{
		"textbook":     poolOf(20, 1, 0, model.Service{}, model.Arrivals{}, 0.9),
		"64 workers":   poolOf(20, 64, 0, h2(4), model.Arrivals{}, 0.9),
		"100 phases":   poolOf(20, 1, 0, model.Service{}, model.ErlangProcess(100).Scaled(), 0.9),
		"every option": speeds,
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				tilted(b, p)
			}
		})
	}
}
