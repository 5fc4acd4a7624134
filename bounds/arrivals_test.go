package bounds

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/qbd"
)

func checkedArrivals(a Arrivals, err error) Arrivals {
	if err != nil {
		panic(err)
	}
	return a
}

func randomRates(rng *rand.Rand, n int) (d0, d1 [][]float64) {
	for i := range n {
		d0, d1 = append(d0, make([]float64, n)), append(d1, make([]float64, n))
		for j := range n {
			d0[i][j], d1[i][j] = rng.ExpFloat64(), float64(i*i)*rng.ExpFloat64()
		}
		d0[i][i] = 0
		d0[i][i] = -floats.Sum(d0[i]) - floats.Sum(d1[i])
	}
	return d0, d1
}

func TestArrivalsVariability(t *testing.T) {
	// A two-state MMPP with rates (3, 1) and switching (1/4, 1/2) has the SCV
	// 1 + 2·s₁s₂(r₁−r₂)²/((s₁+s₂)²·det), with det = r₁r₂ + r₁s₂ + r₂s₁, and the
	// correlation (r₁r₂/det)·(SCV−1)/(2·SCV).
	const det = 3 + 1.5 + 0.25
	const modulated = 1 + 2*0.125*4/(0.75*0.75*det)
	for _, c := range []struct {
		a                Arrivals
		phases           int
		scv, correlation float64
	}{
		{Arrivals{}, 1, 1, 0},
		{checkedArrivals(ErlangArrivals(1)), 1, 1, 0},
		{checkedArrivals(HyperexponentialArrivals(1)), 1, 1, 0},
		{checkedArrivals(MarkovianArrivals([][]float64{{-7}}, [][]float64{{7}})), 1, 1, 0},
		{checkedArrivals(ErlangArrivals(3)), 3, 1.0 / 3, 0},
		{checkedArrivals(ErlangArrivals(MaxPhases)), MaxPhases, 1.0 / MaxPhases, 0},
		{checkedArrivals(HyperexponentialArrivals(4)), 2, 4, 0},
		{checkedArrivals(HyperexponentialArrivals(maxSCV)), 2, maxSCV, 0},
		{checkedArrivals(ModulatedArrivals(3, 1, 0.25, 0.5)), 2, modulated, 3 / det * (modulated - 1) / (2 * modulated)},
	} {
		if c.a.Phases() != c.phases || c.a.IsPoisson() != (c.phases == 1) ||
			!scalar.EqualWithinRel(c.a.SCV(), c.scv, 1e-15) || !scalar.EqualWithinRel(c.a.Correlation(), c.correlation, 1e-15) {
			t.Errorf("got %d phases, SCV %v and correlation %v, want %v, %v and %v",
				c.a.Phases(), c.a.SCV(), c.a.Correlation(), c.phases, c.scv, c.correlation)
		}
	}
}

func TestArrivalsHaveRateOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 2; n < 12; n++ {
		a := checkedArrivals(MarkovianArrivals(randomRates(rng, n)))
		d0, d1 := a.Rates()
		// The phases' shares solve πD = 0 with one equation replaced by their sum.
		var generator mat.Dense
		generator.Add(qbd.Block(d0).ToDense().T(), qbd.Block(d1).ToDense().T())
		generator.SetRow(0, slices.Repeat([]float64{1}, n))
		share := mat.NewVecDense(n, append([]float64{1}, make([]float64, n-1)...))
		if err := share.SolveVec(&generator, share); err != nil {
			t.Fatal(err)
		}
		var without, with mat.VecDense
		without.MulVec(qbd.Block(d0).ToDense().T(), share)
		with.MulVec(qbd.Block(d1).ToDense().T(), share)
		without.AddVec(&without, &with)
		if math.Abs(mat.Sum(&with)-1) > 1e-14 || math.Abs(mat.Sum(share)-1) > 1e-14 || mat.Norm(&without, 1) > 1e-14 {
			t.Errorf("%d phases: rate %v, imbalance %v", n, mat.Sum(&with), mat.Norm(&without, 1))
		}
	}
}

// The rates are decimal numbers many orders of magnitude apart, and the scaled
// ones are worked out in rational arithmetic.
func TestRateErrorCoversTheDecimalRates(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		var exact [4]*big.Rat
		var typed [4]float64
		for i := range exact {
			exact[i] = big.NewRat(1+rng.Int64N(999), int64(math.Pow10(rng.IntN(12))))
			typed[i], _ = exact[i].Float64()
		}
		a := checkedArrivals(ModulatedArrivals(typed[0], typed[1], typed[2], typed[3]))
		mean := new(big.Rat).Mul(exact[0], exact[3])
		mean.Add(mean, new(big.Rat).Mul(exact[1], exact[2])).Quo(mean, new(big.Rat).Add(exact[2], exact[3]))
		_, first := a.process.Rates(0, 0)
		_, second := a.process.Rates(1, 1)
		there, _ := a.process.Rates(0, 1)
		back, _ := a.process.Rates(1, 0)
		for i, got := range []Interval{Interval(first), Interval(second), Interval(there), Interval(back)} {
			want := new(big.Rat).Quo(exact[i], mean)
			if new(big.Rat).SetFloat64(got.Lower).Cmp(want) > 0 || new(big.Rat).SetFloat64(got.Upper).Cmp(want) < 0 {
				t.Fatalf("%v: rate %d is %s, outside %v", typed, i, want.FloatString(20), got)
			}
		}
	}
}

func TestBadArrivalsAreNamed(t *testing.T) {
	type table = [][]float64
	fault := func(_ Arrivals, err error) error { return err }
	for want, err := range map[string]error{
		"stages is 0":                     fault(ErlangArrivals(0)),
		"stages is 101":                   fault(ErlangArrivals(MaxPhases + 1)),
		"variation is 0.5":                fault(HyperexponentialArrivals(0.5)),
		"variation is NaN":                fault(HyperexponentialArrivals(math.NaN())),
		"rate in state 2 is -1":           fault(ModulatedArrivals(1, -1, 1, 1)),
		"leaving state 1 is 0":            fault(ModulatedArrivals(1, 2, 0, 1)),
		"every arrival rate is 0":         fault(ModulatedArrivals(0, 0, 1, 1)),
		"1e-40 times the mean":            fault(ModulatedArrivals(1, 1, 1e-40, 1)),
		"a rate is 1e-310":                fault(ModulatedArrivals(1e-310, 0, 1e-310, 1e-310)),
		"phases is 0":                     fault(MarkovianArrivals(nil, nil)),
		"phases is 101":                   fault(MarkovianArrivals(make(table, MaxPhases+1), nil)),
		"rows of D1 is 0":                 fault(MarkovianArrivals(table{{-1}}, nil)),
		"length of row 1 of D1 is 2":      fault(MarkovianArrivals(table{{-1}}, table{{1, 0}})),
		"row 1, column 1 of D1 is -1":     fault(MarkovianArrivals(table{{1}}, table{{-1}})),
		"sum of row 1 of D0 + D1 is 1":    fault(MarkovianArrivals(table{{-1}}, table{{2}})),
		"sum of row 1 of D0 + D1 is NaN":  fault(MarkovianArrivals(table{{math.NaN()}}, table{{2}})),
		"sum of row 1 of D0 + D1 is +Inf": fault(MarkovianArrivals(table{{-1, 1e308}, {1, -1}}, table{{1e308, 0}, {0, 0}})),
		"phase 1 never leads to phase 2":  fault(MarkovianArrivals(table{{-1, 0}, {1, -2}}, table{{1, 0}, {0, 1}})),
		"phase 2 never leads to phase 1":  fault(MarkovianArrivals(table{{-2, 1}, {0, -1}}, table{{1, 0}, {0, 1}})),
	} {
		if !errors.As(err, new(*InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
