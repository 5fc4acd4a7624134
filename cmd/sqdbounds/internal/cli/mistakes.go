package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// FlagName returns a flag as users type it: "-N" or "--rho".
func FlagName(name, shorthand string) string {
	if shorthand != "" {
		return "-" + shorthand
	}
	return "--" + name
}

// BadValue returns the bad-input error "flag text: reason".
func BadValue(flag, text string, reason error) error {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "…"
	}
	if quoted := strconv.Quote(text); text == "" || strings.Contains(text, " ") || strings.ContainsFunc(text, notPrintable) {
		text = quoted
	}
	return BadInput(fmt.Errorf("%s %s: %w", flag, text, reason))
}

func notPrintable(r rune) bool { return !strconv.IsPrint(r) }

// flagError rewords pflag's errors.
func flagError(cmd *cobra.Command, err error) error {
	var invalid *pflag.InvalidValueError
	var unknown *pflag.NotExistError
	var missing *pflag.ValueRequiredError
	switch {
	case errors.As(err, &missing):
		flag := missing.GetFlag()
		return BadInput(fmt.Errorf("%s needs a value; %s", FlagName(flag.Name, flag.Shorthand), advice(cmd, "")))
	case errors.As(err, &invalid):
		flag, reason := invalid.GetFlag(), invalid.Unwrap()
		if flag.Value.Type() == "bool" {
			reason = errors.New("must be true or false")
		}
		return BadValue(FlagName(flag.Name, flag.Shorthand), invalid.GetValue(), reason)
	case errors.As(err, &unknown):
		name := unknown.GetSpecifiedName()
		typed := "--" + name
		if unknown.GetSpecifiedShortnames() != "" {
			typed = "-" + unknown.GetSpecifiedShortnames()
		}
		return BadInput(fmt.Errorf("unknown flag %s; %s", typed, advice(cmd, nearestFlag(cmd, name))))
	}
	return BadInput(err)
}

// noArguments refuses positional arguments, which are often misspelt commands.
func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if args[0] == "true" || args[0] == "false" {
		return fmt.Errorf("unexpected argument %q; give a switch alone, or as in --replace=%[1]s", args[0])
	}
	if _, err := strconv.ParseFloat(args[0], 64); err == nil || !cmd.HasSubCommands() {
		return fmt.Errorf("unexpected argument %q; %s", args[0], advice(cmd, ""))
	}
	var names []string
	for _, child := range cmd.Commands() {
		names = append(names, child.Name())
	}
	return fmt.Errorf("unknown command %q; %s", args[0], advice(cmd, Nearest(args[0], names)))
}

func advice(cmd *cobra.Command, suggestion string) string {
	if suggestion != "" {
		return "did you mean " + suggestion + "?"
	}
	return "see " + cmd.CommandPath() + " --help"
}

// synonyms are other words for a flag that spelling alone would not find.
var synonyms = map[string]string{"load": "rho", "lambda": "rho", "utilization": "rho", "utilisation": "rho", "workers": "concurrency", "threads": "concurrency", "json": "format", "csv": "format"}

func nearestFlag(cmd *cobra.Command, typed string) string {
	if name := synonyms[typed]; name != "" && cmd.Flag(name) != nil {
		return "--" + name
	}
	var names []string
	short := ""
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		names = append(names, f.Name)
		if f.Shorthand != "" && strings.EqualFold(f.Shorthand, typed) {
			short = "-" + f.Shorthand
		}
	})
	if name := Nearest(typed, names); short == "" && name != "" {
		return "--" + name
	}
	return short
}

// Nearest returns the name that typed most likely stands for, or "".
func Nearest(typed string, names []string) string {
	typed = strings.ToLower(typed)
	best, least := "", min(2, len(typed)/3)+1
	for _, name := range names {
		d := editDistance(typed, name)
		if min(len(typed), len(name)) >= 3 && (strings.HasPrefix(name, typed) || strings.HasPrefix(typed, name)) {
			d = min(d, 1)
		}
		if d < least {
			best, least = name, d
		}
	}
	return best
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b string) int {
	var older, previous []int
	for i := range len(a) + 1 {
		row := make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = previous[j-1]
			default:
				row[j] = 1 + min(previous[j], row[j-1], previous[j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					row[j] = min(row[j], 1+older[j-2])
				}
			}
		}
		older, previous = previous, row
	}
	return previous[len(b)]
}
