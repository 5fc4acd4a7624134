package qbdcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/qbd"
	"github.com/sqdbounds/sqdbounds/qbd/mtx"
)

// model is what a directory holds.
type model struct {
	boundary  []qbd.Level
	repeating qbd.Level
	paths     map[string]string
}

// An answer is a report, and what --export saves.
type answer struct {
	write    func(w io.Writer, format string) error
	parts    []part
	estimate bool
}

func (o *options) run(cmd *cobra.Command, dir string) error {
	if err := o.resolve(cmd.Flags().Changed); err != nil {
		return cli.BadInput(err)
	}
	a, err := o.answer(cmd, dir)
	if a == nil {
		return err
	}
	// The answer comes first, so that it is not lost if the files cannot be saved.
	if err := a.write(cmd.OutOrStdout(), o.format); err != nil {
		return err
	}
	return cmp.Or(export(o.export, a.parts, a.estimate), err)
}

// answer returns an error too if only G, R and U can be given.
func (o *options) answer(cmd *cobra.Command, dir string) (*answer, error) {
	ctx := cmd.Context()
	if o.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.timeout)
		defer cancel()
	}
	progress := cli.NewProgress(cmd.ErrOrStderr(), 0)
	defer progress.Close()
	limits := param.Spec{MaxMemory: o.settings.MaxMemory}
	o.settings.MaxMemory = limits.Memory(1)
	defer limits.LimitMemory(1)()

	progress.Describe("reading")
	var m model
	var err error
	if m.boundary, m.repeating, m.paths, err = mtx.ReadLevels(dir, o.settings.MaxMemory); errors.Is(err, mtx.ErrTooLarge) {
		err = fmt.Errorf("%w; --max-memory sets it", err)
	} else if err == nil && len(m.boundary) == 0 {
		o.fundamental = true
		err = o.resolve(cmd.Flags().Changed)
	}
	if err != nil {
		return nil, cli.BadInput(err)
	}

	progress.Describe("solving")
	if o.fundamental {
		a, err := o.matricesAlone(ctx, m)
		return a, explain(err, m.paths)
	}
	a, err := o.steadyState(ctx, m)
	if errors.As(err, new(*qbd.UnstableError)) && o.matrices {
		a, _ = o.matricesAlone(ctx, m)
	}
	return a, explain(err, m.paths)
}

func (o *options) steadyState(ctx context.Context, m model) (*answer, error) {
	res, notes, err := m.solve(ctx, &o.settings)
	if err != nil {
		return nil, err
	}
	r := newReport(res, o)
	r.Warnings = append(r.Warnings, notes...)
	if o.sojourn {
		moments, err := res.SojournMoments(ctx, o.moments)
		if err != nil {
			return nil, err
		}
		r.Sojourn = &sojourn{Times: o.sojournOver}
		for _, moment := range moments {
			r.Sojourn.Moments = append(r.Sojourn.Moments, output.Number(moment))
		}
		if r.Sojourn.Tail, err = res.SojournTail(ctx, o.sojournOver); err != nil {
			return nil, err
		}
	}
	return &answer{r.write, partsOf(res), res.Estimate}, nil
}

func (m model) solve(ctx context.Context, s *qbd.Settings) (res *qbd.Result, notes []string, err error) {
	if chain, ok := qbd.ChainOf(m.boundary, m.repeating); ok {
		res, err = qbd.Solve(ctx, chain, s)
		// Level 1 may fall at other rates than those above, as in M/M/2.
		e, ok := errors.AsType[*qbd.BlockError](err)
		if !ok || e.Fault != qbd.BadRowSum || !slices.Contains(e.Blocks, "R10") || e.Mismatch < roundingMismatch {
			return res, nil, err
		}
		notes = append(notes, fmt.Sprintf("Row %d of R10 has another sum than that of A2, so level 1 gets a diagonal of its own. If that is not meant, check R10; if it is, R11.mtx says so.", e.Row+1))
	}
	res, err = qbd.SolveLevels(ctx, m.boundary, m.repeating, s)
	return res, notes, err
}
