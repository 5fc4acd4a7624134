package fluid

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"

	"golang.org/x/sync/errgroup"
)

const (
	// MaxBins is the most bins that Throw accepts; each takes two bytes.
	MaxBins = 100_000_000
	// MaxThrows is the most throws that Throws accepts.
	MaxThrows = 10_000
	// maxDraws keeps them to a few minutes.
	maxDraws = 1e10
)

// Throw places n·BallsPerBin balls, rounded, into n bins, and returns at index k
// the number of bins with at least k balls. Its last index is the maximum load.
// A seed always gives the same outcome.
func (b Bins) Throw(ctx context.Context, n int, seed uint64) ([]int, error) {
	all, err := b.Throws(ctx, n, 1, seed)
	if err != nil {
		return nil, err
	}
	return all[0], nil
}

// Throws returns the outcomes of independent throws, of which the first is Throw's.
// They run on all cores, as far as MaxBins allows, with the same result on any number.
func (b Bins) Throws(ctx context.Context, n, throws int, seed uint64) ([][]int, error) {
	g, err := b.groups()
	if err = cmp.Or(err, checkCount("Bins", n, 1, MaxBins), checkCount("Throws", throws, 1, MaxThrows)); err != nil {
		return nil, err
	}
	balls := math.Round(float64(n) * b.BallsPerBin)
	draws := max(balls*float64(b.Choices), float64(n))
	if draws > maxDraws {
		return nil, &InputError{"Bins", fmt.Sprint(n), fmt.Sprintf("small enough that balls times choices is at most %g", float64(maxDraws))}
	}
	if err := checkCount("Throws", throws, 1, int(min(maxDraws/draws, MaxThrows))); err != nil {
		return nil, err
	}
	// Choice c is drawn from the size[c] bins that begin at first[c].
	first, size := make([]int, b.Choices), make([]int, b.Choices)
	for c, sum := 0, 0.0; c < b.Choices; c++ {
		size[c] = n
		if g != nil {
			first[c] = int(math.Round(sum * float64(n)))
			sum += g[c]
			size[c] = int(math.Round(sum*float64(n))) - first[c]
		}
		if size[c] == 0 {
			return nil, &InputError{"Bins", fmt.Sprint(n), "large enough for every group to get a bin"}
		}
	}
	outcomes := make([][]int, throws)
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), MaxBins/n))
	for i := 0; i < throws && ctx.Err() == nil; i++ {
		group.Go(func() (err error) {
			outcomes[i], err = throw(ctx, n, int64(balls), first, size, rand.New(rand.NewPCG(seed, uint64(i))))
			return err
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	return outcomes, nil
}

func throw(ctx context.Context, n int, balls int64, first, size []int, random *rand.Rand) ([]int, error) {
	loads := make([]uint16, n)
	for ball := range balls {
		if ball%(1<<16) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		// The first of tied choices is the leftmost, or without groups a random one.
		best := random.IntN(size[0])
		for c := 1; c < len(size); c++ {
			if bin := first[c] + random.IntN(size[c]); loads[bin] < loads[best] {
				best = bin
			}
		}
		loads[best]++
	}
	var counts []int
	for _, load := range loads {
		for int(load) >= len(counts) {
			counts = append(counts, 0)
		}
		counts[load]++
	}
	for k := len(counts) - 2; k >= 0; k-- {
		counts[k] += counts[k+1]
	}
	return counts, nil
}
