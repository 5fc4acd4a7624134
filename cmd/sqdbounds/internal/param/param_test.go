package param

import (
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
)

// resolve reads "name=value" pairs.
func resolve(pairs string) (*Scenario, error) {
	var spec Spec
	for _, pair := range strings.Fields(pairs) {
		name, text, _ := strings.Cut(pair, "=")
		if text == "" {
			spec.Clear(name)
		} else if err := spec.Set(name, text); err != nil {
			return nil, err
		}
	}
	return spec.Resolve()
}

func TestResolve(t *testing.T) {
	type system struct {
		n, d        int
		load, share float64
		replace     bool
	}
	for pairs, want := range map[string]system{
		"N=6 rho=90%": {6, 2, 0.9, 0, false},
		"N=1 rho=0.5": {1, 1, 0.5, 0, false},
		"Servers=6 Arrival_Rate=270/s service-time=20ms":              {6, 2, 0.9, 0, false},
		"n=2 D=5 load=0.5 replace=yes fraction=25%":                   {2, 5, 0.5, 0.75, true},
		"N=8 rho=0.5 balancer=Envoy":                                  {8, 2, 0.5, 0, true},
		"N=8 rho=0.5 balancer=haproxy d=3":                            {8, 3, 0.5, 0, true},
		"N=8 rho=0.5 d=N":                                             {8, 8, 0.5, 0, false},
		"N=8 rho=0.5 policy=sq:3":                                     {8, 3, 0.5, 0, false},
		"N=8 rho=0.5 policy=JSQ":                                      {8, 8, 0.5, 0, false},
		"N=8 rho=0.5 policy=random pool-size=1.0 service=Exponential": {8, 1, 0.5, 0, false},
		"N=3 rho=0.5 fraction=0.9999999999999":                        {3, 2, 0.5, 1e-13, false},
		"N=8 rho=0.5 balancer=nginx":                                  {8, 2, 0.5, 0, false},
	} {
		sc, err := resolve(pairs)
		if err != nil {
			t.Errorf("%s: %v", pairs, err)
			continue
		}
		s, _, err := sc.Engine()
		if err != nil {
			t.Errorf("%s: %v", pairs, err)
		}
		if got := (system{s.Servers, s.Choices, s.Load, s.RandomShare, s.Replace}); got != want {
			t.Errorf("%s: got %+v, want %+v", pairs, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for pairs, mention := range map[string]string{
		"rho=0.9":                "-N is missing",
		"N=6":                    "--rho is missing",
		"N=6 rho=0.9 d=7":        "--replace",
		"N=6 arrival-rate=270/s": "needs --service-time",
		"N=6 rho=0.9 arrival-rate=270/s service-time=20ms": "only one",
		"N=6 arrival-rate=300/s service-time=20ms":         "at least 7 servers",
		"N=6 rho=0.9 balancer=nginx replace=true":          "contradicts",
		"N=6 rho=0.9 balancer=traefik":                     "envoy, istio, nginx",
		"N=6 rho=0.9 solver=sparse":                        "needs -T",
		"N=6 rho=0.9 policy=sq:3 d=2":                      "--policy",
		"N=6 rho=0.9 T=0":                                  "from 1 to 1000",
		"N=6 rho=1.5":                                      "unless --buffer",
		"rho=0.5 speeds=4x1,4x0":                           "above 0",
		"rho=0.5 speeds=0x1":                               "count",
		"N=6 rho=0.5 speeds=4x1,4x0.5":                     "counts 8 servers",
		"rho=0.5 speeds=1,2 weights=1,2,3":                 "--weights",
		"rho=0.5 speeds=50%x1,50%x2":                       "-N is missing",
		"N=6 rho=0.5 speeds=50%x1,40%x2":                   "90%",
		"N=6 rho=0.5 speeds=100%x1,3x2":                    "not both",
		"N=2 rho=0.5 speeds=90%x1,10%x2":                   "without a server",
		"N=6 rho=0.5 concurrency=4 buffer=3":               "at least --concurrency 4",
		"N=6 rho=0.5 balancer-queue=3":                     "needs --buffer",
		"N=6 rho=1.5 buffer=1 balancer-queue=unlimited":    "has a limit",
		"N=6 rho=0.5 think-time=3":                         "needs --population",
		"N=6 colour=red":                                   "colour",
	} {
		sc, err := resolve(pairs)
		if err == nil {
			_, _, err = sc.Engine()
		}
		if cli.StatusOf(err) != cli.StatusBadInput || !strings.Contains(err.Error(), mention) {
			t.Errorf("%s: got %v, want bad input that mentions %q", pairs, err, mention)
		}
	}
}

func TestWarnings(t *testing.T) {
	for pairs, mention := range map[string]string{
		"N=8 rho=0.5 balancer=nginx d=3":    "cannot be configured with d = 3",
		"N=8 rho=0.5 balancer=nginx":        "zone",
		"N=10 rho=0.5 speeds=75%x1,25%x0.5": "is 8x1,2x0.5",
		"N=8 rho=0.5 balancer=linkerd":      "latency",
		"N=8 rho=0.5 percentile=0.99":       "--percentile 99.",
	} {
		sc, err := resolve(pairs)
		if err != nil || !strings.Contains(strings.Join(sc.Warnings, " "), mention) {
			t.Errorf("%s: got %+v, %v; want a warning that mentions %q", pairs, sc, err, mention)
		}
	}
}

func TestClassesAndLoad(t *testing.T) {
	for pairs, want := range map[string]string{
		"speeds=4x1,4×0.5 concurrency=2": "4x1,4x0.5 at 1/12",
		"speeds=1,0.1,1,1":               "3x1,1x0.1 at 10/31",
		"speeds=1,0.1,1,1 policy=jiq":    "1x1,1x0.1,2x1 at 10/31",
		"speeds=75%x1,25%x3 N=8":         "6x1,2x3 at 1/12",
		"speeds=75%x1,25%x3 N=3":         "2x1,1x3 at 1/5",
		"weights=2,2":                    " at 1/2",
	} {
		sc, err := resolve(pairs + " arrival-rate=50/s service-time=20ms")
		if err != nil || sc.Speeds.String()+" at "+sc.Load.Rat().String() != want || sc.Spec.Uses("weights") {
			t.Errorf("%s: got %+v, %v; want %s", pairs, sc, err, want)
		}
	}
}
