// Package baseline builds and runs a plain C simulation of SQ(d), the yardstick
// for the speed of the simulator and of the bounds.
package baseline

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

//go:embed testdata/sqd.c
var source string

// Program is the path of the compiled loop.
type Program string

// Build compiles the loop into dir with $CC, or else cc, at -O3. The error wraps
// exec.ErrNotFound if there is no compiler.
func Build(ctx context.Context, dir string) (Program, error) {
	path := filepath.Join(dir, "sqd.exe")
	cmd := exec.CommandContext(ctx, cmp.Or(os.Getenv("CC"), "cc"), "-O3", "-o", path, "-x", "c", "-", "-lm")
	cmd.Stdin = strings.NewReader(source)
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("compiling the C baseline: %w\n%s", err, out)
	}
	return Program(path), nil
}

// Result is a mean delay, its 95 % half-width and the CPU time that it took.
type Result struct{ Delay, HalfWidth, Seconds float64 }

// Run simulates that many jobs, with sampling without replacement.
func (p Program) Run(ctx context.Context, servers, choices int, load float64, jobs int64, seed uint64) (Result, error) {
	var r Result
	out, err := exec.CommandContext(ctx, string(p), strings.Fields(fmt.Sprintln(servers, choices, load, jobs, seed))...).CombinedOutput()
	if err == nil {
		_, err = fmt.Sscan(string(out), &r.Delay, &r.HalfWidth, &r.Seconds)
	}
	if err != nil {
		return r, fmt.Errorf("running the C baseline: %w\n%s", err, out)
	}
	return r, nil
}
