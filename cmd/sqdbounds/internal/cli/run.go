// Package cli runs a command tree under the program's conventions: one dash
// before any long flag, one-line errors, exit statuses, Ctrl-C and progress.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
)

// Run executes root with args and returns the exit status.
func Run(ctx context.Context, root *cobra.Command, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	out := &checkedWriter{w: stdout}
	root.SetIn(stdin)
	root.SetOut(out)
	root.SetErr(stderr)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.Version = version()
	root.SetVersionTemplate("sqdbounds {{.Version}}\n")
	useFlagHelp(root)
	root.SetFlagErrorFunc(flagError)
	root.SetArgs(normalise(root, args))
	started := false
	prepare(root, &started)

	err := Guard(func() error { return root.ExecuteContext(ctx) })
	var exit *exitError
	switch {
	case out.err != nil:
		err = fmt.Errorf("cannot write the output: %w", out.err)
	case err == nil:
		return StatusOK
	case !started && !errors.As(err, &exit):
		err = BadInput(err) // cobra refused the arguments
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted before there was a result")
	}
	if message := err.Error(); message != "" {
		fmt.Fprintf(stderr, "sqdbounds: %s\n", oneLine(message))
	}
	return StatusOf(err)
}

// prepare keeps each command's flags in the order of their definition, and
// notes when a command's own code starts: any earlier error is bad input.
func prepare(cmd *cobra.Command, started *bool) {
	cmd.Flags().SortFlags = false
	if cmd.Args == nil {
		cmd.Args = noArguments
		if cmd.ValidArgsFunction == nil {
			cmd.ValidArgsFunction = cobra.NoFileCompletions
		}
	}
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			ctx, stop := withInterrupt(cmd.Context())
			defer stop()
			cmd.SetContext(ctx)
			return run(cmd, args)
		}
	}
	for _, child := range cmd.Commands() {
		prepare(child, started)
	}
}

// Guard calls f and turns a panic into an error. A goroutine that a command
// starts needs a Guard of its own.
func Guard(f func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = Exit(StatusFailed, fmt.Errorf("internal error: %v; this is a bug, please report it with the command line", r))
		}
	}()
	return f()
}

func oneLine(s string) string {
	return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return r == '\n' || r == '\r' }), " ")
}

// checkedWriter keeps the first error, so that a full disk cannot pass for success.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	if c.err != nil {
		return 0, c.err
	}
	n, err := c.w.Write(p)
	c.err = err
	return n, err
}
