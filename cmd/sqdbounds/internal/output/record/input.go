package record

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// Input is the system that was solved, with the defaults filled in.
type Input struct {
	N           int     `json:"n"`
	D           int     `json:"d,omitempty"`
	Rho         float64 `json:"rho,omitempty"`
	Replace     bool    `json:"replace"`
	Fraction    float64 `json:"fraction"`
	Arrivals    string  `json:"arrivals"`
	Process     string  `json:"arrivals_description,omitempty"`
	Balancer    string  `json:"balancer,omitempty"`
	ServiceTime float64 `json:"service_time"` // in Unit
	Unit        string  `json:"unit"`
	ArrivalRate float64 `json:"arrival_rate,omitempty"` // for each second
	Tolerance   float64 `json:"tol,omitempty"`
	// Used is the rest of the system. JSON has each part under its parameter's key.
	Used []Setting `json:"-"`
}

// Setting is a parameter with its value.
type Setting struct {
	*param.Param
	Text string
}

// MarshalJSON implements json.Marshaler.
func (in Input) MarshalJSON() ([]byte, error) {
	type fixed Input
	var b bytes.Buffer
	encoder := output.Lines(&b)
	if err := encoder.Encode(fixed(in)); err != nil {
		return nil, err
	}
	b.Truncate(b.Len() - len("}\n"))
	for _, s := range in.Used {
		if fmt.Fprintf(&b, ",%q:", s.JSONKey()); s.Kind == param.Whole || s.Kind == param.Switch {
			b.WriteString(s.Text)
		} else {
			_ = encoder.Encode(s.Text) // a string, into a buffer
		}
	}
	return append(b.Bytes(), '}'), nil
}

// Text returns the value of a parameter in Used, or "".
func (in Input) Text(name string) string {
	if i := slices.IndexFunc(in.Used, func(s Setting) bool { return s.Name == name }); i >= 0 {
		return in.Used[i].Text
	}
	return ""
}

const poisson = "poisson"

// NewInput describes sc.
func NewInput(sc *param.Scenario) Input {
	spec := sc.Spec
	in := Input{
		N: sc.Servers, D: sc.Choices, Rho: sc.Load.Float(), Replace: sc.Replace,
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
	switch {
	case spec.IsPoisson():
	case spec.Arrivals == nil:
		in.Arrivals, in.Process = spec.Text("arrivals"), spec.Text("arrivals")+" arrivals"
	default:
		in.Arrivals, in.Process = spec.Arrivals.Spec, spec.Arrivals.Description
	}
	for _, p := range param.Table {
		if p.Echoed() && spec.Uses(p.Name) {
			text := spec.Text(p.Name)
			if p.Name == "speeds" && sc.Servers > 0 {
				text = sc.Speeds.String() // as counted
			}
			in.Used = append(in.Used, Setting{p, text})
		}
	}
	if spec.Balancer != nil {
		in.Balancer = spec.Balancer.Name
	}
	return in
}

// Pool describes the servers and their load: "6 servers at load 0.9".
func (in Input) Pool() string {
	s := fmt.Sprintf("%s at load %s", Servers(in.N), ShortLoad(in.Rho))
	if in.ArrivalRate > 0 {
		s += fmt.Sprintf(" (%s jobs/s, %v %s each)", output.Short(in.ArrivalRate, 6), in.ServiceTime, in.Unit)
	}
	return s
}

// Details lists the parts in Used: "concurrency 8, service h2:4".
func (in Input) Details() string {
	var parts []string
	for _, s := range in.Used {
		parts = append(parts, strings.TrimSuffix(s.Name+" "+s.Text, " true"))
	}
	return strings.Join(parts, ", ")
}

// Servers returns "1 server" or "1,000 servers".
func Servers(n int) string {
	if n == 1 {
		return "1 server"
	}
	return output.Count(int64(n)) + " servers"
}

// ShortLoad cuts a computed load to six digits, unless that would make it 1.
func ShortLoad(load float64) string {
	if math.Abs(load-1) < 1e-4 {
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
