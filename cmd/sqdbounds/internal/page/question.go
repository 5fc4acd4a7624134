package page

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/planner"
)

// findDelay asks about a pool as it is given. The other values of find are the planner's.
const findDelay = "delay"

// maxBudget limits the work on one candidate. Options.Timeout limits it all.
const maxBudget = 16

// settings are the parameters that the page takes beside those of the system.
var settings = []string{"percentile", "budget", "threshold", "seed"}

func offered(p *param.Param) bool { return p.OfSystem() || slices.Contains(settings, p.Name) }

// question is what an address asks.
type question struct {
	planner.Request
	// against is the chart's axis, planner.FindServers or planner.FindLoad, or "" for either.
	against string
}

// problem is an error, and the field that it belongs beside, if any.
type problem struct {
	Field string `json:"field"`
	Text  string `json:"text"`
}

var leadingFlag = regexp.MustCompile(`^--?([\w-]+)`)

func blame(err error) problem {
	if e, ok := errors.AsType[*param.Error](err); ok {
		return problem{e.Name, err.Error()}
	}
	if flag := leadingFlag.FindStringSubmatch(err.Error()); flag != nil {
		return problem{fieldName(flag[1]), err.Error()}
	}
	return problem{Text: err.Error()}
}

// fieldName turns any name of a parameter into that of its field.
func fieldName(name string) string {
	if p := param.Lookup(name); p != nil {
		return p.Name
	}
	return name
}

// readFields returns the values of a query by field, and always one for find.
func readFields(query string) (fields map[string]string, problems []problem) {
	values, err := url.ParseQuery(query)
	if err != nil {
		problems = append(problems, problem{Text: "The address is damaged: " + err.Error()})
	}
	fields = map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		for _, text := range values[key] {
			switch name, text := fieldName(key), strings.TrimSpace(text); {
			case text == "":
			case fields[name] != "":
				problems = append(problems, problem{name, "The address gives " + name + " twice."})
			default:
				fields[name] = text
			}
		}
	}
	switch {
	case fields["find"] != "":
	case cmp.Or(fields["max-delay"], fields["max-wait"], fields["max-loss"]) == "":
		fields["find"] = findDelay
	case cmp.Or(fields["servers"], fields["speeds"]) == "":
		fields["find"] = planner.FindServers
	case cmp.Or(fields["rho"], fields["arrival-rate"], fields["population"]) == "":
		fields["find"] = planner.FindLoad
	default:
		fields["find"] = findDelay
	}
	return fields, problems
}

// readQuestion returns every problem that a value has on its own. A name that it
// does not know is one, since the answer would be for another system.
func readQuestion(query string, files map[string][]byte) (*question, []problem) {
	fields, problems := readFields(query)
	q := &question{}
	q.Spec.Files.Uploads = files
	q.Spec.MaxMemory = q.Spec.Memory(MaxSolves)
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if err := q.set(name, fields[name]); err != nil {
			problems = append(problems, problem{name, err.Error()})
		}
	}
	if q.Find == findDelay && q.MaxWait+q.MaxLoss != "" {
		problems = append(problems, problem{"find", "A target on the wait or the loss needs a search for the servers or the traffic."})
	}
	return q, problems
}

func (q *question) set(name, text string) (err error) {
	switch name {
	case "find":
		q.Find, err = value.Choice(text, planner.FindServers, planner.FindLoad, findDelay)
	case "chart":
		q.against, err = value.Choice(text, planner.FindServers, planner.FindLoad)
	case "max-delay":
		q.MaxDelay = text
	case "max-wait":
		q.MaxWait = text
	case "max-loss":
		q.MaxLoss = text
	case "percentile":
		if q.Percentile, err = value.Percentile(text); err == nil {
			return q.Spec.Set(name, text)
		}
	default:
		if p := param.Lookup(name); p == nil || !offered(p) {
			return fmt.Errorf("the page has no field called %q", name)
		}
		if err := q.Spec.Set(name, text); err != nil || name != "budget" || q.Spec.Budget <= maxBudget {
			return err
		}
		err = fmt.Errorf("must be at most %d here; the command line takes more", maxBudget)
	}
	if err != nil {
		return cli.BadValue("--"+name, text, err)
	}
	return nil
}

// command returns the command line that asks the same.
func (q *question) command() string {
	if q.Find == findDelay {
		return "sqdbounds bounds " + cli.Quote(q.Spec.Args("percentile", "budget", "threshold"))
	}
	args := append([]string{"--find", q.Find}, q.Spec.Args(settings...)...)
	for _, target := range [][]string{{"--max-delay", q.MaxDelay}, {"--max-wait", q.MaxWait}, {"--max-loss", q.MaxLoss}} {
		if target[1] != "" {
			args = append(args, target...)
		}
	}
	return "sqdbounds plan " + cli.Quote(args)
}
