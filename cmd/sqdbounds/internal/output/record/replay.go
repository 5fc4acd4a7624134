package record

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// Replay is a simulation of the files themselves: of a trace's arrivals, and of
// measured service times. It shows what the fits behind the bounds have lost.
type Replay struct {
	Delay       Replayed   `json:"delay"`
	Percentiles []Replayed `json:"percentiles"`
	Loss        *Replayed  `json:"loss,omitempty"`
	Jobs        int64      `json:"jobs"`
	// Differs is set if a figure lies far outside its bounds.
	Differs bool `json:"differs"`
}

// Replayed is a mean with its 95% confidence interval. P is set for a percentile.
type Replayed struct {
	P float64 `json:"p,omitempty"`
	Estimate
}

func (e Replayed) String() string {
	return output.Short(float64(e.Mean), 4) + " ± " + output.Short(float64(e.HalfWidth), 2)
}

const (
	replayJobs = 2_400_000
	// differsMuch is the ratio between a replay and its bounds that earns the first lines.
	differsMuch = 1.25
	// slightLoss is a share of jobs too small for a replay to check.
	slightLoss = 1e-4
)

func replay(ctx context.Context, sc *param.Scenario) (*Replay, error) {
	m, err := sc.Simulation()
	if err != nil {
		return nil, err
	}
	result, err := m.Replay(ctx, replayJobs)
	if err != nil {
		return nil, err
	}
	scale := sc.Spec.Scale()
	r := &Replay{Delay: Replayed{0, Scaled(result.Delay, scale)}, Percentiles: []Replayed{}, Jobs: result.Jobs}
	for _, p := range result.Percentiles {
		r.Percentiles = append(r.Percentiles, Replayed{p.P, Scaled(p.Delay, scale)})
	}
	if sc.Spec.Lossy() {
		r.Loss = &Replayed{0, Scaled(result.Loss, 1)}
	}
	return r, nil
}

// startReplay replays the files of sc, if it has any, while the bounds are sought.
// The function that it returns waits for the replay and adds it to the record.
func startReplay(ctx context.Context, sc *param.Scenario) (finish func(*Record) *Record) {
	if !sc.Spec.Recorded() {
		return func(r *Record) *Record { return r }
	}
	var group errgroup.Group
	var result *Replay
	group.Go(func() (err error) {
		result, err = replay(ctx, sc)
		return err
	})
	return func(r *Record) *Record {
		switch err := group.Wait(); {
		case errors.Is(err, sim.ErrBacklog):
			r.alert = "In a replay of the file, millions of jobs pile up. The bounds are for the fit, and say nothing of that."
		case err != nil && ctx.Err() != nil:
			r.alert = "The replay was stopped, so the fit behind these bounds is not checked against the file."
		case err != nil:
			r.alert = fmt.Sprintf("The fit behind these bounds is not checked against the file, since the replay failed: %v.", err)
		default:
			r.Replay = result
			r.alert = r.disagreement()
			result.Differs = r.alert != ""
		}
		if r.alert != "" {
			r.Warnings = slices.Insert(r.Warnings, 0, r.alert)
		}
		return r
	}
}

// replayedFigure is a figure of the replay beside its bounds, if it has any.
type replayedFigure struct {
	name, unit string
	Replayed
	bounds *Interval
}

func (r *Record) replayedFigures() []replayedFigure {
	unit := " " + r.Input.Unit
	figures := []replayedFigure{{"Mean delay", unit, r.Replay.Delay, &r.Delay.Interval}}
	for _, p := range r.Replay.Percentiles {
		figures = append(figures, replayedFigure{Ordinal(p.P) + " percentile of delay", unit, p, r.Percentile(p.P)})
	}
	if r.Replay.Loss != nil {
		figures = append(figures, replayedFigure{"Share of jobs lost", "", *r.Replay.Loss, &r.Loss})
	}
	return figures
}

// disagreement returns a sentence on the figure that the bounds miss most, a
// replay above them first, or "" if none is far from them.
func (r *Record) disagreement() (text string) {
	worst := differsMuch
	for _, above := range []bool{true, false} {
		for _, f := range r.replayedFigures() {
			if f.bounds == nil || f.unit == "" && max(f.Mean, f.bounds.Lower) < slightLoss {
				continue
			}
			ratio, way := float64((f.Mean-f.HalfWidth)/f.bounds.Upper), "too low"
			if !above {
				ratio, way = float64(f.bounds.Lower/(f.Mean+f.HalfWidth)), "too high"
			}
			if ratio > worst && !math.IsInf(ratio, 0) {
				worst, text = ratio, fmt.Sprintf("The fit and the replay differ much. %s: %v%s for the fit, but %v%[3]s in a replay of the file. The bounds hold for the fit, and are %[5]s for the file.",
					f.name, f.bounds, f.unit, f.Replayed, way)
			}
		}
		if text != "" {
			break
		}
	}
	return text
}

func (r *Record) replayRows() [][]string {
	if r.Replay == nil {
		return nil
	}
	rows := [][]string{{"Replay of the file (simulated, 95% confidence)"}}
	for _, f := range r.replayedFigures() {
		rows = append(rows, []string{"  " + f.name, f.String() + f.unit})
	}
	return rows
}

// replaySentences gives the replay to a layout that has no columns for it.
func (r *Record) replaySentences() (sentences []string) {
	if r.Replay != nil {
		for _, f := range r.replayedFigures() {
			sentences = append(sentences, fmt.Sprintf("%s in a replay of the file: %v%s.", f.name, f.Replayed, f.unit))
		}
	}
	return sentences
}
