package runner

import (
	"context"
	"io"
	"iter"
	"sync"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
)

// lookahead is how many chains each worker may finish beyond the one that holds
// up the output. It bounds the memory.
const lookahead = 32

// outcome is a row, or the failure of the input that ends the run.
type outcome struct {
	row Row
	// cut is set if the run was interrupted before the row was finished.
	cut bool
	err error
}

type task struct {
	chain    []Job
	outcomes chan outcome
}

// solveAll yields the outcomes of jobs first to last, in order. A chain that
// starts before first is solved from its start, so that a row has the same
// digits whichever shard or resumed run writes it.
func (p *Plan) solveAll(ctx context.Context, next func() ([]Job, error), first, last, workers int) iter.Seq[outcome] {
	return func(yield func(outcome) bool) {
		var running sync.WaitGroup
		defer running.Wait()
		ctx, stop := context.WithCancel(ctx)
		defer stop()

		inOrder, toSolve := make(chan task, lookahead*workers), make(chan task)
		// Nothing waits for this goroutine: it may be blocked on a silent pipe.
		go func() {
			defer close(inOrder)
			if err := cli.Guard(func() error { return feed(ctx, next, first, last, inOrder, toSolve) }); err != nil {
				failed := task{outcomes: make(chan outcome, 1)}
				failed.outcomes <- outcome{err: err}
				close(failed.outcomes)
				send(ctx, inOrder, failed)
			}
		}()
		for range workers {
			running.Go(func() {
				for t, ok := receive(ctx, toSolve); ok; t, ok = receive(ctx, toSolve) {
					p.solveChain(ctx, t, first, workers)
				}
			})
		}
		for t, ok := receive(ctx, inOrder); ok; t, ok = receive(ctx, inOrder) {
			for o := range t.outcomes {
				if !yield(o) {
					return
				}
			}
		}
	}
}

// feed hands each chain to a worker, and then to the writer. In that order, the
// writer never waits for a chain that no worker took.
func feed(ctx context.Context, next func() ([]Job, error), first, last int, inOrder, toSolve chan<- task) error {
	for first <= last {
		chain, err := next()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		start := chain[0].Number
		if start > last {
			break
		}
		if start+len(chain) <= first {
			continue
		}
		t := task{chain[:min(len(chain), last-start+1)], make(chan outcome, len(chain))}
		if !send(ctx, toSolve, t) || !send(ctx, inOrder, t) {
			break
		}
	}
	return nil
}

func send(ctx context.Context, to chan<- task, t task) bool {
	select {
	case to <- t:
		return true
	case <-ctx.Done():
		return false
	}
}

// receive prefers a task that is ready to the end of ctx, so that an interrupt
// loses no finished row.
func receive(ctx context.Context, from <-chan task) (t task, ok bool) {
	select {
	case t, ok = <-from:
	case <-ctx.Done():
		select {
		case t, ok = <-from:
		default:
		}
	}
	return t, ok
}

func (p *Plan) solveChain(ctx context.Context, t task, first, workers int) {
	defer close(t.outcomes)
	var warm *bounds.WarmStart
	if len(t.chain) > 1 {
		warm = new(bounds.WarmStart)
	}
	for _, job := range t.chain {
		row := Row{Number: job.Number, Extra: job.Extra, Key: job.key()}
		wanted := job.Number >= first
		err := job.Err
		if err == nil {
			err = cli.Guard(func() (err error) {
				adjust := func(s *bounds.Settings) { s.WarmStart, s.MaxMemory = warm, job.Scenario.Spec.Memory(workers) }
				if wanted {
					row.Record, err = record.Answer(ctx, job.Scenario, adjust, p.Simulate)
				} else {
					_, err = record.Solve(ctx, job.Scenario, adjust) // for its warm start
				}
				return err
			})
		}
		cut := ctx.Err() != nil
		if err != nil && !cut {
			row.Record, row.Error, row.Line = nil, err.Error(), job.Line
		}
		if wanted || cut {
			if !wanted {
				row = Row{}
			}
			t.outcomes <- outcome{row: row, cut: cut}
		}
		if cut {
			return
		}
	}
}
