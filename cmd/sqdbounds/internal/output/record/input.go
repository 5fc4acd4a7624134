package record

import (
	"fmt"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// Input is the system that was solved, with the defaults filled in.
type Input struct {
	N           int     `json:"n"`
	D           int     `json:"d"`
	Rho         float64 `json:"rho"`
	Replace     bool    `json:"replace"`
	Fraction    float64 `json:"fraction"`
	Arrivals    string  `json:"arrivals"`
	Process     string  `json:"arrivals_description,omitempty"`
	Balancer    string  `json:"balancer,omitempty"`
	ServiceTime float64 `json:"service_time"` // in Unit
	Unit        string  `json:"unit"`
	ArrivalRate float64 `json:"arrival_rate,omitempty"` // for each second
	Tolerance   float64 `json:"tol,omitempty"`
}

const poisson = "poisson"

// NewInput describes sc.
func NewInput(sc *param.Scenario) Input {
	spec, sys := sc.Spec, sc.System
	in := Input{
		N: sys.Servers, D: sys.Choices, Rho: sys.Load, Replace: sys.Replace,
		Fraction:    1,
		Arrivals:    poisson,
		ServiceTime: spec.Scale(),
		Unit:        spec.Unit(),
		ArrivalRate: sc.ArrivalRate(),
		Tolerance:   spec.Tolerance,
	}
	if spec.Fraction != nil {
		in.Fraction = spec.Fraction.Float()
	}
	if !sys.Arrivals.IsPoisson() {
		in.Arrivals, in.Process = spec.Arrivals.Spec, spec.Arrivals.Description
	}
	if spec.Balancer != nil {
		in.Balancer = spec.Balancer.Name
	}
	return in
}

// Pool describes the servers and their load: "6 servers at load 0.9".
func (in Input) Pool() string {
	s := fmt.Sprintf("%s at load %s", Servers(in.N), shortLoad(in.Rho))
	if in.ArrivalRate > 0 {
		s += fmt.Sprintf(" (%s jobs/s, %v %s each)", output.Short(in.ArrivalRate, 6), in.ServiceTime, in.Unit)
	}
	return s
}

// Servers returns "1 server" or "1,000 servers".
func Servers(n int) string {
	if n == 1 {
		return "1 server"
	}
	return output.Count(int64(n)) + " servers"
}

// shortLoad cuts a computed load to six digits, unless that would make it 1.
func shortLoad(load float64) string {
	if load > 0.9999 {
		return output.Cell(load)
	}
	return output.Short(load, 6)
}

// Policy describes the routing: "2 choices without replacement".
func (in Input) Policy() string {
	s := output.Count(int64(in.D)) + " choices " + param.Sampling(in.Replace)
	switch {
	case in.D == 1:
		s = "1 choice (random routing)"
	case in.Fraction < 1:
		s += fmt.Sprintf(" for %s%% of jobs", output.Short(100*in.Fraction, 6))
	case in.D == in.N && !in.Replace:
		s += " (shortest queue)"
	}
	if in.Balancer != "" {
		s += " (" + in.Balancer + ")"
	}
	return s
}

// IsPoisson reports whether the arrivals are Poisson, as the estimates assume.
func (in Input) IsPoisson() bool { return in.Arrivals == poisson }
