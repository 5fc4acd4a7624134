//go:build unix

// Command sqdbench runs sqdbounds and its baselines side by side, and prints the
// tables of docs/performance.md. Run it from a clone, on an idle machine:
//
//	go run ./cmd/sqdbench
//
// It needs a C compiler, and NumPy on OpenBLAS (Debian: gcc, python3-numpy and
// libopenblas0-pthread).
package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"

	"github.com/spf13/pflag"
)

// bench is a built sqdbounds, and a directory for what the runs write.
type bench struct {
	ctx                 context.Context
	dir, binary, python string
}

func main() {
	python := pflag.String("python", "/usr/bin/python3", "the Python that has NumPy")
	frontier := pflag.Bool("frontier", false, "instead, time a 1 % bracket and the default budget over a range of N")
	qbd := pflag.Bool("qbd", false, "instead, time the QBD solver on full blocks and on large sparse ones")
	pflag.Parse()
	if err := run(*python, *frontier, *qbd); err != nil {
		fmt.Fprintln(os.Stderr, "sqdbench:", err)
		os.Exit(1)
	}
}

func run(python string, frontier, qbd bool) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "sqdbounds-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := &bench{ctx, dir, filepath.Join(dir, "sqdbounds"), python}
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "github.com/sqdbounds/sqdbounds/cmd/sqdbounds").CombinedOutput(); err != nil {
		return fmt.Errorf("building sqdbounds: %w\n%s", err, out)
	}
	if qbd {
		return b.qbd()
	}
	if frontier {
		return b.frontier()
	}
	return b.compare()
}
