package sweepcmd

import (
	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// maxPoints limits each list, and the sweep as a whole.
const maxPoints = 1_000_000

// The variables of a sweep, from the one that changes slowest.
const (
	servers = iota
	choices
	threshold
	load
	variableCount
)

// allServers stands in a list of choices for d = N.
const allServers = -1

type variable struct {
	flag   value.Flag
	symbol string
	axis   string
	list   value.List
}

var variables = [variableCount]variable{
	servers: {
		value.Flag{Name: "servers", Shorthand: "N", Usage: "`list` of numbers of servers, as 3,6,10 or 2:64:x2"},
		"N", "Servers N", value.WholeList(bounds.MaxServers, maxPoints),
	},
	choices: {
		value.Flag{Name: "choices", Shorthand: "d", Usage: "`list` of numbers of servers sampled, as 1:4 or 2,N (default 2)"},
		"d", "Choices d", choiceList(),
	},
	threshold: {
		value.Flag{Name: "threshold", Shorthand: "T", Usage: "`list` of thresholds at which to solve the two chains too"},
		"T", "Threshold T", value.WholeList(param.MaxThreshold, maxPoints),
	},
	load: {
		value.Flag{Name: "rho", Usage: "`list` of loads, as 0.1:0.9:0.1 or 80%,90%"},
		"ρ", "Load ρ", value.List{Parse: parseLoad, Most: maxPoints},
	},
}

func choiceList() value.List {
	list := value.WholeList(param.MaxChoices, maxPoints)
	list.Words = map[string]float64{"n": allServers}
	return list
}

func parseLoad(text string) (float64, error) {
	load, err := param.ParseLoad(text)
	return load.Float(), err
}
