package bounds

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
)

// Sigma takes the spectral radius of R, and RenewalSigma the root of the transform.
func TestSigmaOfRenewalProcesses(t *testing.T) {
	erlang := func(k float64) func(float64) float64 {
		return func(s float64) float64 { return math.Pow(k/(k+s), k) }
	}
	p := (1 + math.Sqrt(3.0/5)) / 2
	for name, c := range map[string]struct {
		a         Arrivals
		transform func(float64) float64
	}{
		"poisson":   {Arrivals{}, erlang(1)},
		"erlang:2":  {checkedArrivals(ErlangArrivals(2)), erlang(2)},
		"erlang:12": {checkedArrivals(ErlangArrivals(12)), erlang(12)},
		"h2:4": {checkedArrivals(HyperexponentialArrivals(4)),
			func(s float64) float64 { return 2*p*p/(2*p+s) + 2*(1-p)*(1-p)/(2*(1-p)+s) }},
	} {
		for _, load := range []float64{1e-9, 0.1, 0.8, 0.9999} {
			radius, err1 := c.a.Sigma(load)
			root, err2 := RenewalSigma(c.transform, load)
			if err := errors.Join(err1, err2); err != nil || !scalar.EqualWithinRel(radius, root, 1e-14/(1-load)) {
				t.Errorf("%s at load %v: radius %v, root %v, error %v", name, load, radius, root, err)
			}
		}
		// In heavy traffic 1 − σ is 2(1 − load)/(1 + SCV).
		for _, load := range []float64{1 - 1e-10, 1 - 1e-14, math.Nextafter(1, 0)} {
			sigma, err := c.a.Sigma(load)
			if err != nil || math.Abs(1-sigma-2*(1-load)/(1+c.a.SCV())) > 1e-15 {
				t.Errorf("%s at load %v: %v, %v", name, load, sigma, err)
			}
		}
		for _, load := range []float64{1e-170, 5e-324} {
			if sigma, err := c.a.Sigma(load); err != nil || !(sigma >= 0 && sigma < 1e-150) {
				t.Errorf("%s at load %v: %v, %v", name, load, sigma, err)
			}
		}
	}
}

func TestConstantSigma(t *testing.T) {
	// The equation gives the load for each σ in closed form.
	for _, want := range []float64{1e-200, 0.01, 0.5, 0.999} {
		load := (want - 1) / math.Log(want)
		if got, err := ConstantSigma(load); err != nil || !scalar.EqualWithinRel(got, want, 1e-12) {
			t.Errorf("load %v: got %v, %v; want %v", load, got, err, want)
		}
	}
	if got, err := ConstantSigma(1e-9); got != 0 || err != nil {
		t.Errorf("load 1e-9: got %v, %v", got, err)
	}
}

// For a MAP, the top eigenvalue of load·(D0 + D1/σ) is 1 − σ.
func TestSigmaOfMarkovianArrivals(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for n := 2; n < 9; n++ {
		a, load := checkedArrivals(MarkovianArrivals(randomRates(rng, n))), 0.05+0.9*rng.Float64()
		sigma, err := a.Sigma(load)
		if err != nil {
			t.Fatal(err)
		}
		m := mat.NewDense(n, n, nil)
		d0, d1 := a.Rates()
		m.Apply(func(i, j int, _ float64) float64 { return load * (d0[i][j] + d1[i][j]/sigma) }, m)
		var eigen mat.Eigen
		eigen.Factorize(m, mat.EigenNone)
		top := math.Inf(-1)
		for _, v := range eigen.Values(nil) {
			top = max(top, real(v))
		}
		if math.Abs(top-(1-sigma)) > 1e-13 || sigma > 0.999 {
			t.Errorf("%d phases: σ = %v, eigenvalue %v", n, sigma, top)
		}
	}
}

func TestSigmaRefusesBadInput(t *testing.T) {
	fault := func(_ float64, err error) error { return err }
	for i, err := range []error{
		fault(Arrivals{}.Sigma(1)),
		fault(ConstantSigma(math.NaN())),
		fault(RenewalSigma(nil, 0.5)),
		fault(RenewalSigma(func(float64) float64 { return math.NaN() }, 0.5)),
		fault(RenewalSigma(func(s float64) float64 { return math.Exp(-2 * s) }, 0.5)),
	} {
		if !errors.As(err, new(*InputError)) {
			t.Errorf("case %d: got %v", i, err)
		}
	}
}
