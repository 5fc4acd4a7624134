package param

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// examples has, for each part of a system, a value that matters, after the values that it needs.
var examples = map[string]string{
	"servers": "9", "concurrency": "2", "buffer": "3", "service": "erlang:3", "rho": "0.6", "arrivals": "erlang:2",
	"choices": "3", "replace": "true", "balancer": "envoy", "fraction": "0.5", "policy": "round-robin",
	"service-time": "rho= arrival-rate=4/s service-time=200ms 100ms",
	"arrival-rate": "rho= arrival-rate=4/s service-time=200ms 5/s",
	"speeds":       "2x1,2x2", "weights": "1,1,1,2", "discipline": "ps", "think-time": "rho= population=3 2", "balancer-queue": "buffer=2 3",
	"population":  "rho= population=3 4",
	"dispatchers": "policy=jiq 2",
	"decay":       "policy=peak-ewma 3", "slack": "policy=cjsq slack=1 2", "worst": "policy=cjsq slack=1 true",
	"busiest":       "arrivals=" + exampleLog + " 1min",
	"aware":         "service=erlang:2 true",
	"groups":        "policy=d-left 1,3",
	"alpha":         "policy=d-left 0.75",
	"cancel":        "policy=redundancy completion",
	"period":        "policy=d-left 2",
	"update-rate":   "policy=sparse-feedback update-rate=1 2",
	"synchronous":   "policy=sparse-feedback update-rate=1 true",
	"idle-only":     "policy=sparse-feedback update-rate=1 true",
	"blocking":      "policy=jiq true",
	"token-shares":  "policy=jiq dispatchers=2 1,2",
	"exchange-rate": "policy=jiq dispatchers=2 1",
	"graph":         "ring",
	"network":       "tandem:2",
	"entry":         "network=tandem:2 1,1",
}

// pair returns a scenario without the example of p, and one with it.
func pair(t *testing.T, p *Param) (before, after *Scenario) {
	t.Helper()
	words := strings.Fields("N=4 rho=0.5 " + examples[p.Name])
	if len(words) == 2 {
		t.Fatalf("%s needs an example", p.Name)
	}
	last := len(words) - 1
	before, err := resolve(strings.Join(words[:last], " "))
	if err == nil {
		after, err = resolve(strings.Join(words[:last], " ") + " " + p.Name + "=" + words[last])
	}
	if err != nil {
		t.Fatalf("%s: %v", p.Name, err)
	}
	return before, after
}

func TestNoParameterIsDropped(t *testing.T) {
	conversions := map[string]func(*Scenario) (any, error){
		"engine": func(sc *Scenario) (any, error) { sys, _, err := sc.Engine(); return sys, err },
		"limit":  func(sc *Scenario) (any, error) { m, err := sc.Limit(); return []any{m, sc.Servers, sc.Replace}, err },
		"key":    func(sc *Scenario) (any, error) { return sc.Key().String(), nil },
		"simulator": func(sc *Scenario) (any, error) {
			m, err := sc.Simulation()
			if err != nil {
				return nil, err
			}
			return m.System, nil
		},
	}
	for _, p := range Table {
		if !p.OfSystem() {
			continue
		}
		before, after := pair(t, p)
		for method, convert := range conversions {
			old, refused := convert(before)
			got, err := convert(after)
			switch named, _ := errors.AsType[*Error](err); {
			case err == nil && reflect.DeepEqual(got, old):
				t.Errorf("the %s drops %s", method, p.Name)
			case err != nil && refused == nil && (named == nil || named.Name != p.Name || !strings.Contains(err.Error(), p.Flag())):
				t.Errorf("the %s refuses %s without its name: %v", method, p.Name, err)
			}
		}
	}
}

func TestArgsGiveTheSameSystem(t *testing.T) {
	for _, p := range Table {
		if !p.OfSystem() {
			continue
		}
		_, want := pair(t, p)
		var spec Spec
		cmd := &cobra.Command{}
		spec.AddSystemFlags(cmd)
		if err := cmd.ParseFlags(want.Spec.Args()); err != nil {
			t.Fatal(err)
		}
		if got, err := spec.Resolve(); err != nil || got.Key().String() != want.Key().String() {
			t.Errorf("%q gives another system: %v", want.Spec.Args(), err)
		}
	}
}

func TestNamesAndDefaults(t *testing.T) {
	plain, _ := resolve("N=4 rho=0.5")
	for _, p := range Table {
		for _, name := range slices.Concat([]string{p.Name}, p.Aliases, p.Synonyms) {
			if Lookup(name) != p {
				t.Errorf("two parameters are called %s", name)
			}
		}
		if sc, err := resolve("N=4 rho=0.5 " + p.Name + "=" + p.Default); p.Default != "" && (err != nil || sc.Key().String() != plain.Key().String()) {
			t.Errorf("the default of %s changes the scenario: %v", p.Name, err)
		}
	}
}

func TestCopiesAreIndependent(t *testing.T) {
	sc, _ := resolve("N=4 rho=50% d=3 balancer=envoy")
	other, err := sc.Spec.WithPolicy("jsq")
	other.Servers = 5
	if got := strings.Join(other.Args(), " "); err != nil || got != "-N 5 --rho 50% --policy jsq" {
		t.Errorf("the copy is %s, %v", got, err)
	}
	if got := strings.Join(sc.Spec.Args(), " "); got != "-N 4 --rho 50% -d 3 --balancer envoy" {
		t.Errorf("the original is %s", got)
	}
}
