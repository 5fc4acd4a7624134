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
	// flag is the long name of the flag that it sets, or "" if it passes through.
	flag string
	// unit is for cells that have none, as "ms" under "Service time (ms)".
	unit string
}

// qualified matches "name (unit)", "name [unit]", "name_unit" and "name %".
var qualified = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(.+?)(?: *[(\[] *(.+?) *[)\]]|[_ ]([^_ ]+))$`)
})

func newColumn(name string) column {
	c := column{name: name}
	name = strings.Join(strings.Fields(name), " ")
	if flag, ok := param.Lookup(name); ok {
		c.flag = flag
		return c
	}
	parts := qualified().FindStringSubmatch(name)
	if parts == nil {
		return c
	}
	flag, ok := param.Lookup(parts[1])
	unit := strings.ToLower(parts[2] + parts[3])
	if !ok {
		return c
	}
	if same, _ := param.Lookup(unit); same == flag { // "Servers (N)"
		c.flag = flag
		return c
	}
	if _, per, isRate := strings.Cut(unit, "/"); isRate { // "req/s"
		unit = "/" + per
	}
	// A unit is whatever the flag accepts after a number.
	var trial param.Spec
	if unit != "" && !textin.IsNumber(unit) && trial.Set(flag, "50"+unit) == nil {
		c.flag, c.unit = flag, unit
	}
	return c
}

// setting returns a cell of the column as a flag's value.
func (c column) setting(text string) setting {
	if c.unit != "" && textin.IsNumber(text) {
		text += c.unit
	}
	return setting{c.flag, text}
}

// resembles returns the flag that a column that passes through may have been
// meant for, or "". Flags that are given anyway are no candidates.
func resembles(name string, given map[string]bool) string {
	flags := slices.DeleteFunc(slices.Concat(param.SystemFlags(), param.SolveFlags()), func(flag string) bool { return given[flag] })
	if parts := qualified().FindStringSubmatch(name); parts != nil {
		if flag, _ := param.Lookup(parts[1]); slices.Contains(flags, flag) {
			return flag
		}
	}
	if len(name) < 5 || len(name) > 20 {
		return "" // short words are all near one another
	}
	return cli.Nearest(strings.ToLower(name), flags)
}
