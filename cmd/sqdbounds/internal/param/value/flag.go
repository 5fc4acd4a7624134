package value

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Flag describes a flag. A word of Usage in back quotes names the value in the help.
type Flag struct {
	Name, Shorthand, Usage string
}

// parsed is a pflag.Value that hands its text to a parser.
type parsed struct {
	text string
	set  func(string) error
}

func (p *parsed) String() string { return p.text }
func (p *parsed) Type() string   { return "value" }

func (p *parsed) Set(text string) error {
	p.text = text
	return p.set(text)
}

// Func adds the flag to cmd, with set as its parser. The help shows the default
// unless it is empty.
func (f Flag) Func(cmd *cobra.Command, shownDefault string, set func(text string) error) *pflag.Flag {
	return cmd.Flags().VarPF(&parsed{shownDefault, set}, f.Name, f.Shorthand, f.Usage)
}

// Int adds the flag as a whole number from least to most. *p is the default.
func (f Flag) Int(cmd *cobra.Command, p *int, least, most int) {
	f.Func(cmd, strconv.Itoa(*p), func(text string) (err error) {
		*p, err = Int(text, least, most)
		return err
	})
}

// Int64 is Int for an int64.
func (f Flag) Int64(cmd *cobra.Command, p *int64, least, most int64) {
	f.Func(cmd, strconv.FormatInt(*p, 10), func(text string) (err error) {
		*p, err = Int64(text, least, most)
		return err
	})
}

// Float adds the flag as a number read by parse, such as Load, Share or
// Positive. *p is the default.
func (f Flag) Float(cmd *cobra.Command, p *float64, parse func(string) (float64, error)) {
	f.Func(cmd, strconv.FormatFloat(*p, 'g', -1, 64), func(text string) (err error) {
		*p, err = parse(text)
		return err
	})
}

// Choice adds the flag as one of choices, which the shell completes. *p is the default.
func (f Flag) Choice(cmd *cobra.Command, p *string, choices ...string) {
	f.Func(cmd, *p, func(text string) (err error) {
		*p, err = Choice(text, choices...)
		return err
	})
	f.Complete(cmd, choices...)
}

// Complete makes the shell offer words, and no file names, for a flag that cmd has.
func (f Flag) Complete(cmd *cobra.Command, words ...string) {
	directive := cobra.ShellCompDirectiveNoFileComp
	if slices.ContainsFunc(words, func(word string) bool { return strings.HasSuffix(word, ":") }) {
		directive |= cobra.ShellCompDirectiveNoSpace // "erlang:" goes on
	}
	if err := cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(words, directive)); err != nil {
		panic(err) // the flag is missing, or was completed twice
	}
}
