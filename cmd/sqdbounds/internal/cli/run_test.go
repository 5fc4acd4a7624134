package cli_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// echo returns a command that prints its flags.
func echo(name string) *cobra.Command {
	var n int
	var load float64
	cmd := &cobra.Command{Use: name}
	value.Flag{Name: "servers", Shorthand: "N"}.Int(cmd, &n, 1, 100)
	value.Flag{Name: "rho"}.Float(cmd, &load, value.Load)
	label := cmd.Flags().String("label", "", "")
	replace := cmd.Flags().Bool("replace", false, "")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		fmt.Fprintf(cmd.OutOrStdout(), "%s %d %v %t %s", name, n, load, *replace, *label)
		return nil
	}
	return cmd
}

func tree() *cobra.Command {
	root := echo("root")
	root.AddCommand(echo("child"))
	return root
}

func TestDashes(t *testing.T) {
	for line, want := range map[string]string{
		"-N 6 -rho 0.9":               "root 6 0.9 false ",
		"-N6 -rho=0.9 -replace":       "root 6 0.9 true ",
		"--N 010 --rho 90%":           "root 10 0.9 false ",
		"-N=6 –rho 0.9":               "root 6 0.9 false ",
		"-replace -servers 6":         "root 6 0 true ",
		"child -rho 0.5 -label -rho":  "child 0 0.5 false -rho",
		"-label child -replace=false": "root 0 0 false child",
		"-rho 0.5 child -N 3":         "child 3 0.5 false ",
	} {
		if got := clitest.Output(t, tree(), line); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestMistakes(t *testing.T) {
	for line, mention := range map[string]string{
		"-rho 90":       "--rho 90: must be above 0 and below 1; did you mean 0.9",
		"-rho -inf":     "--rho -inf",
		"-N 0x10":       "-N 0x10: must be a whole number from 1 to 100",
		"-n 6":          "did you mean -N?",
		"-roh 0.5":      "did you mean --rho?",
		"--load 0.5":    "did you mean --rho?",
		"--zzz":         "see root --help",
		"chidl":         "did you mean child?",
		"child 6":       `unexpected argument "6"`,
		"-rho":          "--rho needs a value",
		"-replace true": "--replace=true",
		"-replace=soon": "must be true or false",
	} {
		clitest.Refuses(t, tree(), line, mention)
	}
}

func TestStatuses(t *testing.T) {
	for _, c := range []struct {
		run    func() error
		status int
		stderr string
	}{
		{func() error { return errors.New("two\nlines") }, 1, "sqdbounds: two lines\n"},
		{func() error { return fmt.Errorf("row 3: %w", cli.BadInput(errors.New("bad"))) }, 2, "sqdbounds: row 3: bad\n"},
		{func() error { return cli.Exit(cli.StatusTolerance, nil) }, 3, ""},
		{func() error { return context.Canceled }, 1, "sqdbounds: interrupted before there was a result\n"},
		{func() error { panic("oops") }, 1, "sqdbounds: internal error: oops; this is a bug, please report it with the command line\n"},
	} {
		got := clitest.Run(&cobra.Command{RunE: func(*cobra.Command, []string) error { return c.run() }})
		if got.Status != c.status || got.Stderr != c.stderr {
			t.Errorf("got %+v, want status %d and %q", got, c.status, c.stderr)
		}
	}
}

func TestLostOutputIsAFailure(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	var stderr strings.Builder
	status := cli.Run(context.Background(), tree(), nil, nil, w, &stderr)
	if status != cli.StatusFailed || !strings.Contains(stderr.String(), "cannot write") {
		t.Errorf("status %d, error %q", status, stderr.String())
	}
}

func TestVersionAndCompletion(t *testing.T) {
	for line, want := range map[string]string{
		"-version":        "sqdbounds ",
		"-help":           "--replace",
		"completion bash": "bash completion",
		"__complete --rh": "--rho",
		"__complete chi":  "child",
	} {
		if got := clitest.Output(t, tree(), line); !strings.Contains(got, want) {
			t.Errorf("%s: output lacks %q:\n%s", line, want, got)
		}
	}
}
