package param

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// AddSystemFlags adds every parameter of a system to cmd, but those in except.
// The help leaves out the group Detail; see Show.
func (s *Spec) AddSystemFlags(cmd *cobra.Command, except ...string) {
	for _, p := range Table {
		if p.OfSystem() && !slices.Contains(except, p.Name) {
			s.AddFlags(cmd, p.Name)
			cmd.Flag(p.Name).Hidden = p.Group == Detail
		}
	}
}

// Show chooses the parameters of a system that cmd's help lists. The others are
// still read, so that they can be refused by name.
func Show(cmd *cobra.Command, shown func(*Param) bool) {
	for _, p := range Table {
		if flag := cmd.Flag(p.Name); flag != nil && p.OfSystem() {
			flag.Hidden = !shown(p)
		}
	}
}

// boolFlag makes the help show a flag without a value.
type boolFlag struct{ pflag.Value }

func (boolFlag) Type() string { return "bool" }

// looksLikeList matches "3,6" and "0.1:0.9:0.1", but neither "0,9" nor "1,000".
var looksLikeList = regexp.MustCompile(`\d:\d|[1-9],(\d\d?|0\.\d+)(,|$)`)

// AddFlags adds the named parameters to cmd, to be read into s.
func (s *Spec) AddFlags(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		p := Lookup(name)
		s.addFlag(cmd, p, value.Flag{Name: p.Name, Shorthand: p.Shorthand, Usage: p.Usage})
		cli.Group(cmd, string(p.Group), p.Name)
		for _, alias := range p.Aliases {
			s.addFlag(cmd, p, value.Flag{Name: alias}).Hidden = true
		}
	}
}

func (s *Spec) addFlag(cmd *cobra.Command, p *Param, f value.Flag) *pflag.Flag {
	flag := f.Func(cmd, p.Default, func(text string) error {
		if p.Kind == List && s.Given(p.Name) {
			text = s.Text(p.Name) + "," + text
		}
		// Only a flag may name standard input: the rows of a batch may come from there.
		s.Files.Stdin = cmd.InOrStdin()
		err := s.set(p, f.Name, text)
		s.Files.Stdin = nil
		if err != nil && p.assigned != nil && looksLikeList.MatchString(text) {
			return fmt.Errorf("%w; for several values, use sqdbounds sweep", err)
		}
		return err
	})
	if p.Kind == Switch {
		flag.Value, flag.NoOptDefVal = boolFlag{flag.Value}, "true"
	}
	if p.Kind != File {
		f.Complete(cmd, p.Words...)
	}
	return flag
}

// WorkersNote returns a sentence if --workers looks meant for --concurrency, or else "".
func (s Spec) WorkersNote(workers int) string {
	return unless(workers <= runtime.NumCPU() || s.Given("concurrency"),
		fmt.Sprintf("--workers %d is the number of cores to use, and this machine has %d. For the jobs that a server works on at once, give --concurrency.", workers, runtime.NumCPU()))
}

// SimulateCommand returns the command line that simulates sc.
func (sc *Scenario) SimulateCommand() string {
	also := append([]string{"percentile", "tail"}, sc.PolicyParams()...)
	return "sqdbounds simulate " + cli.Quote(sc.Spec.Args(also...))
}
