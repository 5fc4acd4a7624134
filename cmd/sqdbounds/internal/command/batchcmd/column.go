package batchcmd

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// column is a column of a table, or a key of an object.
type column struct {
	name string
	// flag is the name of the parameter that it sets, or "".
	flag string
	// unit is for cells that have none, as "ms" under "Service time (ms)".
	unit string
	// passes means that its cells go to the output as they are. Only the columns
	// that every result has under its own name do not.
	passes bool
}

// lookup returns the parameter that a column may set, or nil. The length and the
// seed of a simulation are no part of a scenario.
func lookup(name string) *param.Param {
	if p := param.Lookup(name); p != nil && p.Group != param.Simulating {
		return p
	}
	return nil
}

// qualified matches "name (unit)", "name [unit]", "name_unit" and "name %".
var qualified = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(.+?)(?: *[(\[] *(.+?) *[)\]]|[_ ]([^_ ]+))$`)
})

func newColumn(name string) column {
	word, unit := strings.Join(strings.Fields(name), " "), ""
	if parts := qualified().FindStringSubmatch(word); parts != nil && lookup(word) == nil {
		word, unit = parts[1], strings.ToLower(parts[2]+parts[3])
	}
	p := lookup(word)
	if _, per, isRate := strings.Cut(unit, "/"); isRate { // "req/s"
		unit = "/" + per
	}
	// A unit is whatever the parameter accepts after a number.
	accepts := func(unit string) bool { return !textin.IsNumber(unit) && new(param.Spec).Set(p.Name, "50"+unit) == nil }
	switch {
	case p == nil:
		return column{name: name, passes: true}
	case unit == "" && p.IsSynonym(word) && accepts(word): // "rps"
		unit = word
	case unit == "" || lookup(unit) == p: // "Servers (N)"
		unit = ""
	case !accepts(unit):
		return column{name: name, passes: true}
	}
	return column{name, p.Name, unit, p.Echoed() || p.IsSynonym(word)}
}

// setting returns a cell of the column as a parameter's value. It reports false
// for an empty cell, and for the name of a service such as "checkout".
func (c column) setting(text string) (setting, bool) {
	if c.unit != "" && textin.IsNumber(text) {
		text += c.unit
	}
	isName := c.flag == "service" && !param.LooksLikeLaw(text)
	return setting{c, text}, c.flag != "" && text != "" && !isName
}

// resembles returns the flag that a column that sets none may have been meant
// for, or "". Flags that are given anyway are no candidates.
func resembles(name string, given map[string]bool) string {
	flags := param.Names(param.Pool, param.Traffic, param.Balancing, param.Results, param.Effort, param.Chains)
	flags = slices.DeleteFunc(flags, func(flag string) bool { return given[flag] })
	if newColumn(name).flag != "" {
		return ""
	}
	if slices.Contains([]string{"workers", "threads"}, strings.ToLower(name)) && !given["concurrency"] {
		return "concurrency"
	}
	if parts := qualified().FindStringSubmatch(name); parts != nil {
		if p := lookup(parts[1]); p != nil && p.Name != "service" && slices.Contains(flags, p.Name) {
			return p.Name
		}
	}
	if len(name) < 5 || len(name) > 20 {
		return "" // short words are all near one another
	}
	return cli.Nearest(strings.ToLower(name), slices.DeleteFunc(flags, func(flag string) bool { return flag == "service" }))
}

// isList reports whether commas part a parameter's values, and so are no decimal marks.
func isList(name string) bool {
	return slices.Contains([]param.Kind{param.List, param.Series}, param.Lookup(name).Kind)
}
