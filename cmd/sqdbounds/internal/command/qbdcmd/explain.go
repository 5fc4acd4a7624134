package qbdcmd

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/qbd"
)

// roundingMismatch is the most by which a row of rounded numbers is taken to be off.
const roundingMismatch = 0.01

// explain puts an error of qbd.Solve in terms of files and flags.
func explain(err error, paths map[string]string) error {
	bad := func(format string, args ...any) error { return cli.BadInput(fmt.Errorf(format, args...)) }
	if e, ok := errors.AsType[*qbd.BlockError](err); ok {
		text := e.Describe(func(block string) string {
			switch path := paths[block]; {
			case path == "" && e.Fault == qbd.BadShape:
				return filepath.Join(filepath.Dir(paths["A1"]), block+".mtx") + ", which is not there"
			case path == "":
				return block + " by default"
			case block == e.Blocks[0]:
				return path
			default:
				return filepath.Base(path)
			}
		})
		if e.Fault == qbd.BadRowSum && e.Mismatch < roundingMismatch {
			text += fmt.Sprintf("; if the numbers were rounded, try --row-sum-tol %.0e", 10*e.Mismatch)
		}
		return bad("%s", text)
	}
	if e, ok := errors.AsType[*qbd.UnstableError](err); ok {
		return bad("%s and %s: the chain is unstable: in the phases that row %d leads to, the level rises at rate %.6g and falls at rate %.6g; the drift, %.3g, must be below 0 by more than rounding. --fundamental gives G, R and U all the same",
			paths["A0"], filepath.Base(paths["A2"]), e.Phase+1, e.Up, e.Down, e.Drift())
	}
	if e, ok := errors.AsType[*qbd.ReducibleError](err); ok {
		place := func(s qbd.State) string {
			if path := paths[qbd.BlockName(s.Level, s.Level)]; path != "" {
				return fmt.Sprintf("row %d of %s", s.Phase+1, path)
			}
			return fmt.Sprintf("row %d of %s on level %d", s.Phase+1, paths["A1"], s.Level)
		}
		return bad("the chain is reducible, so it has no single steady state: %s and %s never reach each other", place(e.A), place(e.B))
	}
	if e, ok := errors.AsType[*qbd.SizeError](err); ok {
		text := fmt.Sprintf("the solver %v needs %s for this chain, but --max-memory is %s", e.Method, output.Bytes(e.Need), output.Bytes(float64(e.Limit)))
		if e.Method != qbd.Sparse {
			text += "; --solver sparse needs less, and gives all but G, R, U and the sojourn time"
		}
		return bad("%s", text)
	}
	if e, ok := errors.AsType[*qbd.ConvergenceError](err); ok {
		text := fmt.Sprintf("the solver %v failed: %s", e.Method, e.Reason)
		if e.Method == qbd.Sparse {
			text += ". Try a larger --max-memory, and --solver cyclic if that fits"
		}
		return errors.New(text)
	}
	switch {
	case errors.Is(err, qbd.ErrNoSojourn):
		return bad("--sojourn: %s", strings.TrimPrefix(err.Error(), qbd.ErrNoSojourn.Error()+": "))
	case errors.Is(err, context.DeadlineExceeded):
		return errors.New("--timeout ended before the chain was solved")
	case errors.Is(err, context.Canceled):
		return errors.New("interrupted before the chain was solved")
	}
	return err
}
