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
	// released, if not empty, is an earlier sqdbounds to run beside this one.
	released string
}

func main() {
	var b bench
	pflag.StringVar(&b.python, "python", "/usr/bin/python3", "the Python that has NumPy")
	pflag.StringVar(&b.released, "released", "", "with --frontier, also run this earlier sqdbounds")
	frontier := pflag.Bool("frontier", false, "instead, time brackets on the textbook server")
	pools := pflag.Bool("pools", false, "instead, time brackets on real servers and bursty arrivals")
	grid := pflag.String("grid", "", "instead, draw the gaps over N and the load to this PNG `file`")
	qbd := pflag.String("qbd", "", "instead, time the QBD solver on `blocks` that are full or sparse")
	pflag.Parse()
	job := b.compare
	switch {
	case *frontier:
		job = b.frontier
	case *pools:
		job = b.pools
	case *grid != "":
		job = func() error { return b.grid(*grid) }
	case *qbd != "":
		job = func() error { return b.qbd(*qbd) }
	}
	if err := b.run(job); err != nil {
		fmt.Fprintln(os.Stderr, "sqdbench:", err)
		os.Exit(1)
	}
}

// run builds sqdbounds, and then does the job.
func (b *bench) run(job func() error) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "sqdbounds-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b.ctx, b.dir, b.binary = ctx, dir, filepath.Join(dir, "sqdbounds")
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "github.com/sqdbounds/sqdbounds/cmd/sqdbounds").CombinedOutput(); err != nil {
		return fmt.Errorf("building sqdbounds: %w\n%s", err, out)
	}
	return job()
}
