// Package param turns flags, or the cells of a row, into a system and the
// settings to solve it with. Its errors are bad input, and name the flag.
package param

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Spec is what the user gave, each value checked on its own. A zero field was
// not given. A copy is independent of the original, so the flags can serve as
// the defaults of many rows.
type Spec struct {
	Servers, Choices int
	Load             exact.Number
	ArrivalRate      value.Rate // for the whole pool
	ServiceTime      value.Time
	Replace          *bool
	Fraction         *exact.Number
	Balancer         *Balancer
	Arrivals         *arrivals.Process

	Threshold, Tail   int
	Tolerance, Budget float64
	Timeout           time.Duration
	MaxMemory         int64
	Percentiles       []float64
	NoRefine          bool
	Solver            bounds.Solver
}

// SystemFlags returns the names of the flags that describe a system, less those in except.
func SystemFlags(except ...string) []string { return names(systemFields, except) }

// SolveFlags returns the names of the flags that steer bounds.Solve, less those in except.
func SolveFlags(except ...string) []string { return names(solveFields, except) }

func names(fields []field, except []string) []string {
	var list []string
	for _, f := range fields {
		if !slices.Contains(except, f.Name) {
			list = append(list, f.Name)
		}
	}
	return list
}

// Lookup returns the long name of the flag that a column is named after. Case,
// dashes, underscores and spaces do not matter: "N" and "Service time" are found.
func Lookup(column string) (name string, ok bool) {
	f, ok := find(column)
	return f.Name, ok
}

var separators = strings.NewReplacer("-", "", "_", "", " ", "")

func fold(s string) string { return separators.Replace(strings.ToLower(strings.TrimSpace(s))) }

// IsUnprovable reports whether a cell asks for something that only the simulator models.
func IsUnprovable(column, text string) bool {
	names := "service buffer poolsize concurrency population network entry policy aware groups alpha cancel period " +
		"updaterate synchronous idleonly dispatchers blocking tokenshares exchangerate graph"
	if column = fold(column); column == "service" && !strings.Contains(text, ":") {
		return fold(text) == "constant" || fold(text) == "deterministic" // any other word is a service's name
	}
	return text != "" && slices.Contains(strings.Fields(names), column)
}

func find(column string) (field, bool) {
	key := fold(column)
	for _, f := range slices.Concat(systemFields, solveFields) {
		if key != "" && (key == fold(f.Name) || key == fold(f.Shorthand) || slices.Contains(f.aliases, key)) {
			return f, true
		}
	}
	return field{}, false
}

// Set reads text as the value of a flag, named in any way that Lookup knows.
func (s *Spec) Set(name, text string) error {
	f, ok := find(name)
	if !ok {
		return cli.BadInput(fmt.Errorf("no flag is called %q", name))
	}
	if err := f.set(s, text); err != nil {
		return cli.BadValue(cli.FlagName(f.Name, f.Shorthand), text, err)
	}
	return nil
}

// looksLikeList matches "3,6" and "0.1:0.9:0.1", but neither "0,9" nor "1,000".
var looksLikeList = regexp.MustCompile(`\d:\d|[1-9],(\d\d?|0\.\d+)(,|$)`)

// AddFlags adds the named flags to cmd, to be read into s.
func (s *Spec) AddFlags(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		f, ok := find(name)
		if !ok {
			panic("param: no flag is called " + name)
		}
		var earlier string
		flag := f.Func(cmd, "", func(text string) error {
			if f.list {
				text = earlier + text
				earlier = text + ","
			}
			err := f.set(s, text)
			if err != nil && f.sweeps && looksLikeList.MatchString(text) {
				return fmt.Errorf("%w; for several values, use sqdbounds sweep", err)
			}
			return err
		})
		if f.boolean {
			flag.Value, flag.NoOptDefVal, flag.DefValue = boolFlag{flag.Value}, "true", "false"
		}
		f.Complete(cmd, f.words...)
	}
}
