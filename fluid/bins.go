package fluid

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// MaxBallsPerBin is the largest Bins.BallsPerBin.
	MaxBallsPerBin = 1000
	maxBinChoices  = 1000
	// rarest is the least entry of a tail, which leaves room below it for errors.
	rarest = 1e-290
)

// Bins is the static model: balls are placed one after another and never leave.
// Each goes to the emptiest of d random bins, which is GREEDY(d):
//
//	ds_k/dt = s_{k−1}^d − s_k^d,  t the number of balls for each bin.
//
// With Left the bins are in d groups, as the servers of DLeft are.
type Bins struct {
	// Choices is d, from 1 to 1000, or with Left from 2 to MaxGroups.
	Choices int
	// BallsPerBin is above 0 and at most MaxBallsPerBin.
	BallsPerBin float64
	Left        bool
	// Shares gives the sizes of the groups from the left, in proportion. Nil is
	// equal groups.
	Shares []float64
}

// groups checks b, and returns its groups if it has any.
func (b Bins) groups() (groups, error) {
	if err := checkPositive("BallsPerBin", b.BallsPerBin, MaxBallsPerBin); err != nil {
		return nil, err
	}
	if b.Left {
		return newGroups(b.Choices, b.Shares)
	}
	if b.Shares != nil {
		return nil, &InputError{"Shares", fmt.Sprint(b.Shares), "nil without Left"}
	}
	return nil, checkCount("Choices", b.Choices, 1, maxBinChoices)
}

func (b Bins) equations() (equations, error) {
	g, err := b.groups()
	if g != nil || err != nil {
		return g.equations(1, 0), err
	}
	return equations{drift: func(_ float64, x, dx []float64) {
		before := 1.0
		for i, s := range x {
			p := power(s, b.Choices)
			dx[i], before = before-p, p
		}
	}}, nil
}

// Tail returns, at index k, the fraction of bins that end with at least k balls.
// Every entry has about six correct digits, down to the last above 1e-290.
func (b Bins) Tail(ctx context.Context) ([]float64, error) {
	eq, err := b.equations()
	if err != nil {
		return nil, err
	}
	if b.Choices == 1 {
		return poissonTail(b.BallsPerBin), nil
	}
	return b.finalTail(ctx, eq)
}

// poissonTail is the tail under one choice.
func poissonTail(mean float64) []float64 {
	tail := make([]float64, int(3*mean)+400)
	for k := len(tail) - 2; k > 0; k-- {
		tail[k] = min(tail[k+1]+distuv.Poisson{Lambda: mean}.Prob(float64(k)), 1)
	}
	tail[0] = 1
	return tail[:max(2, len(trim(tail, rarest)))]
}

// finalTail holds each coordinate's error to a fraction of its final value,
// which it learns from the pass before. Each pass is a hundred times stricter,
// and stands if it moves no level by more than 1e-4 of its value.
func (b Bins) finalTail(ctx context.Context, eq equations) ([]float64, error) {
	var scale, last []float64
	for _, tolerance := range []float64{1e-6, 1e-8, 1e-10, 1e-12, 1e-14} {
		ode := eq.integrator([]float64{1}, rarest/1e10)
		ode.Relative = tolerance
		ode.Absolute = func(i int) float64 {
			if scale == nil {
				return 1e-30
			}
			return tolerance * max(atLeast(scale, i+1), rarest)
		}
		if err := advance(ctx, ode, b.BallsPerBin); err != nil {
			return nil, err
		}
		tail := eq.tailOf(ode.X)
		tail = tail[:max(2, len(trim(tail, rarest)))]
		if slices.EqualFunc(tail, last, func(s, before float64) bool { return math.Abs(s-before) <= 1e-4*s }) {
			return tail, nil
		}
		scale, last = ode.X, tail
	}
	return nil, fmt.Errorf("%w: the far tail did not settle", ErrNoConvergence)
}

// Trajectory returns the tail after each of the given numbers of balls for each
// bin, which must not fall. Distance is measured to the tail at BallsPerBin.
func (b Bins) Trajectory(ctx context.Context, times []float64) ([]Snapshot, error) {
	eq, err := b.equations()
	if err = cmp.Or(err, checkTimes(times)); err != nil {
		return nil, err
	}
	end := eq.integrator([]float64{1}, 1e-16)
	if err := advance(ctx, end, b.BallsPerBin); err != nil {
		return nil, err
	}
	return eq.follow(ctx, []float64{1}, times, &Equilibrium{Tail: eq.tailOf(end.X)})
}

// Best returns b as a d-left scheme with the Shares that leave the fewest bins
// with at least level balls, for up to 6 groups.
func (b Bins) Best(ctx context.Context, level int) (Bins, error) {
	b.Left = true
	if err := checkCount("Level", level, 2, 2*MaxBallsPerBin); err != nil {
		return Bins{}, err
	}
	shares, err := bestShares(b.Choices, func(shares []float64) (float64, error) {
		b.Shares = shares
		eq, err := b.equations()
		if err != nil {
			return 0, err
		}
		eq.capacity = level // no level depends on a higher one
		tail, err := b.finalTail(ctx, eq)
		if err != nil {
			return 0, err
		}
		return atLeast(tail[1:], level), nil
	})
	if err != nil {
		return Bins{}, err
	}
	b.Shares = shares
	return b, nil
}

// MaxLoad predicts the fullest of n bins or servers that have the given tail. It
// returns the most probable maximum and its probability.
func MaxLoad(tail []float64, n int) (load int, probability float64) {
	law := MaxLoadLaw(tail, n)
	if len(law) == 0 {
		return 0, 0
	}
	load = floats.MaxIdx(law)
	return load, law[load]
}

// MaxLoadLaw returns at index k the probability that the fullest of n bins or servers
// with the given tail holds exactly k. It takes the n as independent, which is
// accurate for the rare levels that decide it.
func MaxLoadLaw(tail []float64, n int) []float64 {
	law := make([]float64, len(tail))
	noneAbove := func(k int) float64 { return float64(n) * math.Log1p(-atLeast(tail[1:], k+1)) }
	for k := range law {
		if atMost := noneAbove(k); !math.IsInf(atMost, -1) {
			law[k] = math.Exp(atMost) * math.Abs(math.Expm1(noneAbove(k-1)-atMost))
		}
	}
	return law
}
