//go:build unix

package main

import (
	"cmp"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/internal/dense"
	"github.com/sqdbounds/sqdbounds/internal/textbook"
	"github.com/sqdbounds/sqdbounds/qbd"
	"github.com/sqdbounds/sqdbounds/qbd/mtx"
)

//go:embed cyclic.py
var cyclic string

// qbd prints a table of the QBD solver.
func (b *bench) qbd(blocks string) error {
	switch blocks {
	case "sparse":
		return b.textbookQueues()
	case "full":
	default:
		return fmt.Errorf("--qbd %s: must be full or sparse", blocks)
	}
	fmt.Println("| Work | sqdbounds | NumPy | Speed against NumPy |\n|---|---|---|---|")
	for _, m := range []int{100, 300, 600, 1000} {
		if err := b.fullBlocks(m); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) textbookQueues() error {
	fmt.Println("| 20,000 phases, ρ=0.8 | Cost | Error of the mean level |\n|---|---|---|")
	for _, q := range textbook.Queues(20_000, 0.8) {
		cost, mean, err := b.solveFiles(q.Chain)
		if err != nil {
			return fmt.Errorf("%s: %w", q.Name, err)
		}
		off := "no closed form"
		if !math.IsNaN(q.Mean) {
			off = fmt.Sprintf("%.0e", math.Abs(mean-q.Mean))
		}
		fmt.Printf("| %s | %v | %s |\n", q.Name, cost, off)
	}
	return nil
}

// solveFiles measures the whole command.
func (b *bench) solveFiles(chain qbd.Chain) (cost measurement, mean float64, err error) {
	dir := filepath.Join(b.dir, "chain")
	if err := mtx.WriteChain(dir, chain); err != nil {
		return cost, 0, err
	}
	if cost, err = b.measure(b.binary, "qbd", dir, "--format", "json"); err != nil {
		return cost, 0, err
	}
	var report struct {
		Mean float64 `json:"mean_level"`
	}
	err = json.Unmarshal(cost.output, &report)
	return cost, report.Mean, err
}

// randomBlocks returns R00, A0, A1 and A2 with uniform entries, at a load of about 0.8.
func randomBlocks(m int) (blocks [4]dense.Matrix) {
	rng := rand.New(rand.NewPCG(1, 2))
	for k, scale := range []float64{1, 0.8, 1, 1} {
		blocks[k] = dense.New(m, m)
		for i := range blocks[k].Data {
			blocks[k].Data[i] = scale * rng.Float64()
		}
	}
	for i := range m {
		sum := func(k int) float64 { return dense.Sum(blocks[k].Row(i)) }
		blocks[0].Row(i)[i] -= sum(0) + sum(1)
		blocks[2].Row(i)[i] -= sum(1) + sum(2) + sum(3)
	}
	return blocks
}

// fullBlocks lets the two sides take turns, and keeps each one's least time.
func (b *bench) fullBlocks(m int) error {
	const turns = 2
	blocks := randomBlocks(m)
	chain, raw := qbd.Chain{}, filepath.Join(b.dir, "blocks")
	var data []byte
	for k, field := range []**sparse.CSR{&chain.R00, &chain.A0, &chain.A1, &chain.A2} {
		*field = qbd.Block(slices.Collect(slices.Chunk(blocks[k].Data, m)))
		data, _ = binary.Append(data, binary.LittleEndian, blocks[k].Data)
	}
	chain.R01, chain.R10 = chain.A0, chain.A2
	if err := os.WriteFile(raw, data, 0o666); err != nil {
		return err
	}
	never := math.Inf(1)
	solve, product, theirSolve, theirProduct := never, never, never, never
	for range turns {
		var res *qbd.Result
		var err error
		solve = min(solve, leastTime(func() { res, err = qbd.Solve(b.ctx, chain, nil) }))
		dst := dense.New(m, m)
		product = min(product, leastTime(func() { dense.All.Mul(dst, 1, blocks[1], blocks[3], dense.AB, 0) }))
		mean, s, p, numpyErr := b.cyclicInNumPy(raw, m)
		if err := cmp.Or(err, numpyErr); err != nil {
			return err
		}
		if !(math.Abs(res.MeanLevel/mean-1) < 1e-9) {
			return fmt.Errorf("with %d phases sqdbounds gives the mean level %v, and NumPy %v", m, res.MeanLevel, mean)
		}
		theirSolve, theirProduct = min(theirSolve, s), min(theirProduct, p)
	}
	row := func(work string, ours, theirs float64) {
		fmt.Printf("| %s, m=%d | %.3g s | %.3g s | %.2f |\n", work, m, ours, theirs, theirs/ours)
	}
	row("Matrix product", product, theirProduct)
	row("`qbd.Solve`", solve, theirSolve)
	if m != 600 {
		return nil
	}
	cost, _, err := b.solveFiles(chain)
	if err == nil {
		row("The command, reading six files", cost.seconds, theirSolve)
	}
	return err
}

// cyclicInNumPy lets OpenBLAS choose its own kernels.
func (b *bench) cyclicInNumPy(path string, m int) (mean, solve, product float64, err error) {
	cmd := exec.CommandContext(b.ctx, b.python, "-c", cyclic, path, strconv.Itoa(m))
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "OPENBLAS_") })
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return 0, 0, 0, fmt.Errorf("%s: %w\n%s", b.python, err, exit.Stderr)
	} else if err == nil {
		_, err = fmt.Sscan(string(out), &mean, &solve, &product)
	}
	return mean, solve, product, err
}

// leastTime repeats work as cyclic.py does.
func leastTime(work func()) float64 {
	least := math.Inf(1)
	for runs, first := 0, time.Now(); runs < 2 || time.Since(first) < time.Second/3; runs++ {
		start := time.Now()
		work()
		least = min(least, time.Since(start).Seconds())
	}
	return least
}
