package qbdcmd

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/qbd"
)

// explain puts an error of qbd.Solve in terms of files and flags.
func explain(err error, paths map[string]string) error {
	bad := func(format string, args ...any) error { return cli.BadInput(fmt.Errorf(format, args...)) }
	if e, ok := errors.AsType[*qbd.BlockError](err); ok {
		text := e.Describe(func(block string) string {
			if block == e.Blocks[0] {
				return paths[block]
			}
			return filepath.Base(paths[block])
		})
		if e.Fault == qbd.BadRowSum && e.Mismatch < 0.01 {
			text += fmt.Sprintf("; if the numbers were rounded, try --row-sum-tol %.0e", 10*e.Mismatch)
		}
		return bad("%s", text)
	}
	if e, ok := errors.AsType[*qbd.UnstableError](err); ok {
		return bad("%s and %s: the chain is unstable: in the phases that row %d leads to, the level rises at rate %.6g and falls at rate %.6g; the drift, %.3g, must be below 0 by more than rounding",
			paths["A0"], filepath.Base(paths["A2"]), e.Phase+1, e.Up, e.Down, e.Drift())
	}
	if e, ok := errors.AsType[*qbd.ReducibleError](err); ok {
		place := func(s qbd.State) string {
			if s.Level == 0 {
				return fmt.Sprintf("row %d of %s", s.Phase+1, paths["R00"])
			}
			return fmt.Sprintf("row %d of %s on level %d", s.Phase+1, paths["A1"], s.Level)
		}
		return bad("the chain is reducible, so it has no single steady state: %s and %s never reach each other", place(e.A), place(e.B))
	}
	if e, ok := errors.AsType[*qbd.SizeError](err); ok {
		text := fmt.Sprintf("the solver %v needs %s for this chain, but --max-memory is %s", e.Method, output.Bytes(e.Need), output.Bytes(float64(e.Limit)))
		if e.Method != qbd.Sparse {
			text += "; --solver sparse needs less, and gives all but G, R and U"
		}
		return bad("%s", text)
	}
	if e, ok := errors.AsType[*qbd.ConvergenceError](err); ok {
		return fmt.Errorf("the solver %v failed: %s", e.Method, e.Reason)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return errors.New("--timeout ended before the chain was solved")
	case errors.Is(err, context.Canceled):
		return errors.New("interrupted before the chain was solved")
	}
	return err
}
