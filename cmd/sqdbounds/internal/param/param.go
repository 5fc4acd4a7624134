// Package param is the one description of a system, and of what to compute.
//
// Table declares each parameter once. Flags, the cells of a batch and the fields
// of a form all go through Spec.Set. Spec.Resolve checks the values against each
// other, and the Scenario is then converted for a method: by Engine, Simulation
// or Limit. A conversion lists what it honours, and refuses the rest by name.
package param

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// Param is one flag, which is also a column of a batch and a key of the output.
type Param struct {
	// A word of Usage in back quotes names the value.
	Name, Shorthand, Usage string
	Group                  Group
	Kind                   Kind
	// Default is the value that means the same as none, if there is one.
	Default string
	// Words are values, or their beginnings, for a shell or a form to offer.
	Words []string
	// Aliases are other names for the flag and the column, and Synonyms for the column alone.
	Aliases, Synonyms []string
	// Rival names a parameter that says the same thing in another way.
	Rival string

	// basic marks a part of the system that every result names, used or not.
	basic bool
	field
	// assigned, for a field that commands vary, returns its value as text, or "".
	assigned func(Spec) string
	// key adds the parameter to a Key. Nil adds its text, unless that is the default.
	key func(*Scenario, *Key)
}

// Group is the heading of a parameter in the help.
type Group string

// The parameters of the first four groups describe the system.
const (
	Pool       Group = "Pool"
	Traffic    Group = "Traffic"
	Balancing  Group = "Balancing"
	Detail     Group = "Other policies and networks"
	Results    Group = "Results"
	Effort     Group = "Effort"
	Chains     Group = "Chains at a fixed threshold"
	Simulating Group = "Simulation"
)

// Kind is the form of a parameter's value.
type Kind int

const (
	Text   Kind = iota // kept as it was typed
	Whole              // a whole number
	Word               // a word, in any case
	Switch             // true or false; the flag needs no value
	List               // a flag that is repeated adds to it
	Series             // values with commas between
	File               // text that may name a file
)

// field ties a parameter to its place in a Spec.
type field struct {
	set   func(s *Spec, text string) error
	clear func(*Spec)
}

func bind[T any](at func(*Spec) *T, parse func(string) (T, error)) field {
	return field{
		func(s *Spec, text string) (err error) { *at(s), err = parse(text); return err },
		func(s *Spec) { *at(s) = *new(T) },
	}
}

func whole(least, most int) func(string) (int, error) {
	return func(text string) (int, error) { return value.Int(text, least, most) }
}

func oneOf(words ...string) func(string) (string, error) {
	return func(text string) (string, error) { return value.Choice(text, words...) }
}

// optional tells a value that was not given from a zero.
func optional[T any](parse func(string) (T, error)) func(string) (*T, error) {
	return func(text string) (*T, error) {
		x, err := parse(text)
		return &x, err
	}
}

// OfSystem reports whether p describes the system, and not what to compute.
func (p *Param) OfSystem() bool {
	return slices.Contains([]Group{Pool, Traffic, Balancing, Detail}, p.Group)
}

// Flag returns the flag as users type it: "-N" or "--rho".
func (p *Param) Flag() string { return cli.FlagName(p.Name, p.Shorthand) }

// JSONKey returns the name of p in JSON and CSV.
func (p *Param) JSONKey() string { return strings.ReplaceAll(p.Name, "-", "_") }

// Echoed reports whether a result names p, under its JSONKey, only where it is used.
func (p *Param) Echoed() bool { return p.OfSystem() && !p.basic }

// canonical gives equal values the same text, where that is simple.
func (p *Param) canonical(text string) string {
	switch text = strings.TrimSpace(text); p.Kind {
	case Whole:
		x, _ := value.Float(text)
		return strconv.FormatFloat(x, 'f', -1, 64)
	case Switch:
		on, _ := value.Bool(text)
		return strconv.FormatBool(on)
	case Word:
		return strings.ToLower(text)
	}
	return text
}

var separators = strings.NewReplacer("-", "", "_", "", " ", "")

func fold(name string) string { return separators.Replace(strings.ToLower(strings.TrimSpace(name))) }

// Lookup returns the parameter that a flag or a column is named after, or nil.
// Case, dashes, underscores and spaces do not matter.
func Lookup(name string) *Param { return byName[fold(name)] }

// IsSynonym reports whether name is one of p's Synonyms.
func (p *Param) IsSynonym(name string) bool { return slices.Contains(p.Synonyms, fold(name)) }

// Table holds every parameter, in the order of the help.
var Table []*Param

var byName = map[string]*Param{}

func init() {
	Table = slices.Concat(poolParams, trafficParams, balancingParams, detailParams, methodParams)
	for _, p := range Table {
		for _, name := range slices.Concat([]string{p.Name, p.Shorthand}, p.Aliases, p.Synonyms) {
			if name != "" {
				byName[fold(name)] = p
			}
		}
	}
}

// Names returns the names of the parameters in the groups.
func Names(groups ...Group) (names []string) {
	for _, p := range Table {
		if slices.Contains(groups, p.Group) {
			names = append(names, p.Name)
		}
	}
	return names
}
