package param

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// Spec is what the user gave, each value checked on its own. A zero field was
// not given. A copy is independent of the original, so the flags can serve as
// the defaults of many rows.
//
// Servers, Choices, Load, ArrivalRate and Threshold may be assigned. Any other
// part of the system must go through Set, so that no conversion overlooks it.
type Spec struct {
	Servers, Concurrency, Buffer int
	ServiceTime                  value.Time
	Service                      sim.Law
	Samples                      *Samples // of --service samples:FILE
	measuredTime                 bool     // ServiceTime is their mean
	Speeds                       Classes
	ProcessorSharing             bool

	Load        exact.Number
	ArrivalRate value.Rate
	Population  int
	thinkTime   relative
	Arrivals    *arrivals.Process // nil also for gaps that no MAP has
	gaps        sim.Law           // of a renewal process
	// wholeArrivals is Arrivals before it is cut to its busiest stretch.
	wholeArrivals *arrivals.Process
	busiest       time.Duration

	Choices       int // 0 also for a function of N
	Replace       *bool
	Balancer      *Balancer
	Fraction      *exact.Number
	policy        string
	Dispatchers   []float64
	Weights       Classes
	BalancerQueue int // or Unlimited

	Aware, Blocking, synchronous, idleOnly bool
	Alpha                                  Alpha
	groups                                 []int
	cancel, graph                          string
	period, updateRate, exchangeRate       relative
	decay                                  relative
	slack                                  int
	worst                                  bool
	tokenShares, entry                     []float64
	network                                [][]float64

	Percentiles       []float64
	Threshold, Tail   int
	Tolerance, Budget float64
	Timeout           time.Duration
	MaxMemory, Jobs   int64
	NoRefine          bool
	Solver            bounds.Solver
	seed              *int64

	// Files says where the files that values name come from. Set it before them.
	Files arrivals.Files

	typed []typed
	kept  map[string]any // see KeepFiles
}

// typed is a value as the user gave it, under the flag that they used.
type typed struct {
	*Param
	flag, text string
}

// Set reads text as the value of a parameter, named in any way that Lookup knows.
func (s *Spec) Set(name, text string) error {
	p := Lookup(name)
	if p == nil {
		return cli.BadInput(fmt.Errorf("no parameter is called %q", name))
	}
	if err := s.set(p, name, text); err != nil {
		return &Error{p.Name, cli.BadValue(flagFor(p, name), text, err)}
	}
	return nil
}

func flagFor(p *Param, name string) string {
	if i := slices.IndexFunc(p.Aliases, func(alias string) bool { return fold(alias) == fold(name) }); i >= 0 && p.Echoed() {
		return "--" + p.Aliases[i]
	}
	return p.Flag()
}

func (s *Spec) set(p *Param, name, text string) error {
	s.Clear(p.Name)
	if err := p.set(s, text); err != nil {
		p.clear(s)
		return err
	}
	s.typed = append(s.typed, typed{p, flagFor(p, name), p.canonical(text)})
	return nil
}

// Clear forgets the named parameters.
func (s *Spec) Clear(names ...string) {
	for _, name := range names {
		p := Lookup(name)
		p.clear(s)
		s.typed = slices.DeleteFunc(slices.Clone(s.typed), func(t typed) bool { return t.Param == p })
	}
}

func (s Spec) find(name string) typed {
	p := Lookup(name)
	t := typed{p, p.Flag(), ""}
	if i := slices.IndexFunc(s.typed, func(t typed) bool { return t.Param == p }); i >= 0 {
		t = s.typed[i]
	}
	if p.assigned != nil {
		var original Spec
		if now := p.assigned(s); t.text == "" || p.set(&original, t.text) != nil || p.assigned(original) != now {
			t.text = now
		}
	}
	return t
}

// Text returns a parameter's value as it was given, or "".
func (s Spec) Text(name string) string { return s.find(name).text }

// Given reports whether a parameter has a value.
func (s Spec) Given(name string) bool { return s.Text(name) != "" }

// Uses reports whether a parameter has a value other than its default.
func (s Spec) Uses(name string) bool {
	t := s.find(name)
	return t.text != "" && !strings.EqualFold(t.text, t.Default)
}

// Args returns the command line that gives the system, and the parameters in also.
func (s Spec) Args(also ...string) (args []string) {
	for _, p := range Table {
		switch t := s.find(p.Name); {
		case !s.Uses(p.Name) || !p.OfSystem() && !slices.Contains(also, p.Name):
		case p.Kind == Switch:
			args = append(args, t.flag)
		default:
			args = append(args, t.flag, t.text)
		}
	}
	return args
}

// Seed returns the value of --seed.
func (s Spec) Seed() int64 {
	if s.seed == nil {
		return 1
	}
	return *s.seed
}
