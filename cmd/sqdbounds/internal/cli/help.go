package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func init() { cobra.AddTemplateFunc("flagHelp", flagHelp) }

// useFlagHelp puts flagHelp into cobra's template in place of pflag's listing,
// which shows every switch as "--replace[=true|false]".
func useFlagHelp(root *cobra.Command) {
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages", "{{.LocalFlags | flagHelp"))
}

const groupKey = "group"

// Group puts flags of cmd under a heading in its help. Headings come in the order
// of their first flags, and flags without one come last.
func Group(cmd *cobra.Command, heading string, flags ...string) {
	for _, name := range flags {
		if err := cmd.Flags().SetAnnotation(name, groupKey, []string{heading}); err != nil {
			panic(err) // cmd has no such flag
		}
	}
}

// flagHelp lists flags by group.
func flagHelp(flags *pflag.FlagSet) string {
	var headings, sections []string
	lines := map[string]string{}
	flags.VisitAll(func(f *pflag.Flag) {
		if heading := strings.Join(f.Annotations[groupKey], ""); !f.Hidden {
			if heading != "" && lines[heading] == "" {
				headings = append(headings, heading)
			}
			lines[heading] += flagLines(f)
		}
	})
	for _, heading := range headings {
		sections = append(sections, heading+":\n"+lines[heading])
	}
	rest := "Flags:\n"
	if sections != nil {
		rest = "Other flags:\n"
	}
	return strings.Join(append(sections, rest+lines[""]), "\n")
}

// flagLines describes a flag within 80 columns.
func flagLines(f *pflag.Flag) (lines string) {
	const indent, width = 28, 80
	placeholder, usage := pflag.UnquoteUsage(f)
	line := "      --" + f.Name
	if f.Shorthand != "" {
		line = "  -" + f.Shorthand + ", --" + f.Name
	}
	if f.Value.Type() != "bool" {
		line += " " + placeholder
	}
	if f.DefValue != "" && f.DefValue != "0" && f.DefValue != "false" && f.DefValue != "[]" {
		usage += " (default " + f.DefValue + ")"
	}
	line = fmt.Sprintf("%-*s", indent-1, line+" ")
	for _, word := range strings.Fields(usage) {
		if len([]rune(line+" "+word)) > width {
			lines, line = lines+line+"\n", strings.Repeat(" ", indent-1)
		}
		line += " " + word
	}
	return lines + line + "\n"
}
