package cli

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// longName tells "-rho" from a shorthand with its value attached, such as "-N6".
var longName = regexp.MustCompile(`^[A-Za-z][A-Za-z][A-Za-z0-9_-]*$`)

// normalise gives each flag the number of dashes that pflag wants: it would
// read "-rho" as the shorthands r, h and o. Flags' values are left as they are.
func normalise(root *cobra.Command, args []string) []string {
	out := append([]string{}, args...) // never nil, or cobra would read os.Args
	cmd := root
	for i := 0; i < len(out) && out[i] != "--"; i++ {
		arg := plainDashes(out[i])
		if !strings.HasPrefix(arg, "-") {
			for _, child := range cmd.Commands() {
				if child.Name() == arg || child.HasAlias(arg) {
					cmd = child
				}
			}
			continue
		}
		bare := strings.TrimPrefix(arg[1:], "-")
		name, _, hasValue := strings.Cut(bare, "=")
		flag := lookup(cmd, name)
		switch {
		case flag != nil && name == flag.Shorthand:
			out[i] = "-" + bare
		case flag != nil || longName.MatchString(name):
			out[i] = "--" + bare
		}
		if flag != nil && flag.NoOptDefVal == "" && !hasValue {
			i++
		}
	}
	return out
}

// plainDashes undoes what a word processor or a PDF does to a pasted flag.
func plainDashes(arg string) string {
	for _, dash := range []string{"–", "—", "−"} {
		if rest, ok := strings.CutPrefix(arg, dash); ok && rest != "" {
			return "-" + rest
		}
	}
	return arg
}

func lookup(cmd *cobra.Command, name string) *pflag.Flag {
	if len(name) == 1 {
		if flag := cmd.Flags().ShorthandLookup(name); flag != nil {
			return flag
		}
	}
	return cmd.Flag(name)
}

var shellSafe = regexp.MustCompile(`^[\pL\d_%+,./:=@-]+$`)

// Quote joins args into a line that a POSIX shell reads back as they are.
func Quote(args []string) string {
	words := slices.Clone(args)
	for i, word := range words {
		if !shellSafe.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
