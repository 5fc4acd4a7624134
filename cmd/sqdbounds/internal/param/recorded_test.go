package param

import (
	"math"
	"strings"
	"testing"
)

// exampleLog has 6,806 requests in 600 s, at about 24 a second in its rush.
const exampleLog = "trace:../../../../docs/examples/access.log.gz"

func TestRateOfATrace(t *testing.T) {
	for pairs, want := range map[string]struct {
		load, growth float64
		note         string
	}{
		"arrivals=LOG service-time=100ms":                   {6806.0 / 600 / 40, 1, "--busiest 1min"},
		"arrivals=LOG service-time=100ms busiest=2min":      {0.6, 1, "Only the busiest 2min"},
		"busiest=2min arrivals=LOG service-time=100ms":      {0.6, 1, "Only the busiest 2min"},
		"arrivals=LOG service-time=100ms arrival-rate=34/s": {0.85, 3, "surges keep their length"},
		"arrivals=LOG service-time=100ms rho=0.85":          {0.85, 3, "surges keep their length"},
		"arrivals=LOG rho=0.85":                             {0.85, 1, "sped up or slowed down"},
	} {
		sc, err := resolve("N=4 " + strings.ReplaceAll(pairs, "LOG", exampleLog))
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(sc.Warnings, " "); math.Abs(sc.Load.Float()/want.load-1) > 0.05 || math.Abs(sc.growth()-want.growth) > 0.01 || !strings.Contains(notes, want.note) {
			t.Errorf("%s: the load is %v and the growth %v: %s", pairs, sc.Load.Float(), sc.growth(), notes)
		}
	}
	for pairs, want := range map[string]string{
		"arrivals=LOG":                     "--service-time to use the trace's own rate of 11.3",
		"arrivals=LOG service-time=1s":     "at least 12 servers",
		"rho=0.5 busiest=1h":               "needs --arrivals",
		"rho=0.5 arrivals=LOG busiest=1ms": "too few",
	} {
		if _, err := resolve("N=4 " + strings.ReplaceAll(pairs, "LOG", exampleLog)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", pairs, err, want)
		}
	}
}
