//go:build unix

package main

import (
	_ "embed"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbench/internal/baseline"
)

//go:embed logred.py
var logred string

func (b *bench) compare() error {
	probe := exec.CommandContext(b.ctx, b.python, "-c", "import numpy; print('NumPy', numpy.__version__)")
	probe.Env = append(os.Environ(), "OPENBLAS_VERBOSE=2") // it then names its kernel
	out, err := probe.CombinedOutput()
	if err != nil {
		return fmt.Errorf("%s has no NumPy; name another with --python: %w", b.python, err)
	}
	fmt.Printf("%s\n\n| Work | sqdbounds | Baseline | Ratio |\n|---|---|---|---|\n", strings.Join(strings.Fields(string(out)), " "))
	for _, row := range []func() error{
		func() error { return b.againstNumPy(5, 0.9) },
		func() error { return b.againstNumPy(4, 0.7) },
		func() error { return b.againstNumPy(3, 0.7) },
		func() error { return b.againstSimulation(6, 1e-4) },
		func() error { return b.againstSimulation(10, 1e-3) },
		func() error {
			return b.againstItself("Both chains, N=10, ρ=0.9: m=92,378 against m=11,440",
				"-N 10 -T 10 -rho 0.9 --no-refine", "-N 10 -T 7 -rho 0.9 --no-refine")
		},
		b.heavyLoad,
	} {
		if err := row(); err != nil {
			return err
		}
	}
	return nil
}

// export writes the chains of the given system, and returns their directory.
func (b *bench) export(system string) (string, error) {
	dir, err := os.MkdirTemp(b.dir, "chains")
	if err != nil {
		return "", err
	}
	return dir, exec.CommandContext(b.ctx, b.binary, append(strings.Fields(system), "--export", dir)...).Run()
}

// againstNumPy hands the baseline its blocks ready made, and checks its answers.
func (b *bench) againstNumPy(threshold int, load float64) error {
	system := fmt.Sprintf("-N 10 -T %d -rho %v --no-refine", threshold, load)
	ours, got, err := b.ours(system)
	dir, exportErr := b.export(system)
	if err = errors.Join(err, exportErr); err != nil {
		return err
	}
	theirs, err := b.measure(b.python, "-c", logred, dir, strconv.FormatFloat(load, 'g', -1, 64))
	if err != nil {
		return err
	}
	var want bracket
	if _, err := fmt.Sscan(string(theirs.output), &want.Lower, &want.Upper); err != nil ||
		!(math.Abs(got.Threshold.Lower/want.Lower-1)+math.Abs(got.Threshold.Upper/want.Upper-1) < 1e-8) {
		return fmt.Errorf("%s: sqdbounds gives %v, and NumPy %s", system, got.Threshold, theirs.output)
	}
	fmt.Printf("| Both chains, N=10, T=%d, ρ=%v | %v | NumPy: %v | %.0f times faster |\n", threshold, load, ours, theirs, theirs.seconds/ours.seconds)
	return nil
}

// againstSimulation runs the C loop on two cores, and extrapolates its 95 %
// interval as 1/√jobs to the width that sqdbounds was asked for.
func (b *bench) againstSimulation(servers int, width float64) error {
	ours, got, err := b.ours(fmt.Sprintf("-N %d -rho 0.9 --tol %v", servers, width))
	program, buildErr := baseline.Build(b.ctx, b.dir)
	if err = errors.Join(err, buildErr); err != nil {
		return err
	}
	if got.Delay.gap() > width {
		return fmt.Errorf("with %d servers the gap is %v, not %v", servers, got.Delay.gap(), width)
	}
	var results [2][6]baseline.Result
	var errs [2]error
	var wg sync.WaitGroup
	start := time.Now()
	for core := range results {
		wg.Go(func() {
			for i := 0; i < len(results[core]) && errs[core] == nil; i++ {
				results[core][i], errs[core] = program.Run(b.ctx, servers, 2, 0.9, 50_000_000, uint64(1+2*i+core))
			}
		})
	}
	wg.Wait()
	seconds, squares, runs := time.Since(start).Seconds(), 0.0, append(results[0][:], results[1][:]...)
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	for _, r := range runs {
		squares += r.HalfWidth * r.HalfWidth
	}
	reached := 2 * math.Sqrt(squares) / float64(len(runs)) / got.Delay.Lower
	seconds *= (reached / width) * (reached / width)
	fmt.Printf("| A proven gap of %.0e, N=%d, ρ=0.9 | %v | C simulation: %.0f s, extrapolated | %.0f times faster |\n", width, servers, ours, seconds, seconds/ours.seconds)
	return nil
}

func (b *bench) againstItself(work, hard, easy string) error {
	large, _, err := b.ours(hard)
	small, _, easyErr := b.ours(easy)
	if err = errors.Join(err, easyErr); err != nil {
		return err
	}
	fmt.Printf("| %s | %v | Itself: %v | %.1f times the time, %.1f times the memory |\n", work, large, small, large.seconds/small.seconds, large.bytes/small.bytes)
	return nil
}

func (b *bench) heavyLoad() error {
	heavy, err := b.export("-N 6 -T 10 -rho 0.999 --no-refine")
	usual, usualErr := b.export("-N 6 -T 10 -rho 0.9 --no-refine")
	if err = errors.Join(err, usualErr); err != nil {
		return err
	}
	return b.againstItself("Lower chain, N=6, T=10: ρ=0.999 against ρ=0.9", "qbd "+heavy+"/lower", "qbd "+usual+"/lower")
}
