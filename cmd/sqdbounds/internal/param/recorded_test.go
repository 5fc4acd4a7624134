package param

import (
	"errors"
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

func TestSamplesGiveTheServiceTime(t *testing.T) {
	samples := strings.Replace(exampleLog, "trace:", "service=samples:", 1)
	keys := map[string]bool{}
	for pairs, want := range map[string]float64{
		samples:                        100,
		samples + " service-time=50ms": 50,
		"service-time=50ms " + samples: 50,
		samples + " service=h2:4":      1,
		samples + "#rt service=erlang:2 service-time=7ms service=h2:4": 7,
	} {
		sc, err := resolve("N=4 rho=0.5 " + pairs)
		if err != nil {
			t.Fatal(err)
		}
		keys[sc.Key().String()] = true
		if scaled := strings.Contains(strings.Join(sc.Warnings, " "), "were scaled"); math.Abs(sc.Spec.Scale()/want-1) > 0.03 || scaled != (want == 50) {
			t.Errorf("%s: the service time is %v: %s", pairs, sc.Spec.ServiceTime, sc.Warnings)
		}
	}
	if len(keys) != 4 {
		t.Errorf("got %d keys for 4 systems", len(keys))
	}
}

func TestChangedSamplesChangeTheKey(t *testing.T) {
	keys := map[string]bool{}
	for _, last := range []string{"1\n3\n", "2\n2\n"} {
		s := Spec{Servers: 2}
		s.Files.Uploads = map[string][]byte{"times": []byte(strings.Repeat("5\n1\n", 10) + last)}
		if err := errors.Join(s.Set("rho", "0.5"), s.Set("service", "samples:times")); err != nil {
			t.Fatal(err)
		}
		sc, _ := s.Resolve()
		keys[sc.Key().String()] = true
	}
	if len(keys) != 2 {
		t.Error("two files have one key")
	}
}
