package sim

import (
	"fmt"
	"slices"
)

const maxWeightRatio = 1e6

// weighting holds unequal weights in the forms that the policies draw from.
type weighting struct {
	total   float64
	servers lottery
	// A group is the servers of one weight.
	groups  [][]int32
	byGroup lottery
}

// newWeighting returns nil for equal weights.
func newWeighting(weights []float64, servers int) (*weighting, error) {
	if weights == nil {
		return nil, nil
	}
	if len(weights) != servers {
		return nil, badInput("Weights", fmt.Sprintf("%d weights", len(weights)), fmt.Sprintf("one for each of the %d servers", servers))
	}
	least, most := slices.Min(weights), slices.Max(weights)
	if !(least >= 1e-100 && most <= 1e100 && most <= maxWeightRatio*least) {
		return nil, badInput("Weights", fmt.Sprintf("from %g to %g", least, most), fmt.Sprintf("positive, and within a factor of %g", maxWeightRatio))
	}
	if least == most {
		return nil, nil
	}
	w := &weighting{total: sum(weights), servers: newLottery(weights)}
	index := map[float64]int{}
	var totals []float64
	for i, weight := range weights {
		g, seen := index[weight]
		if !seen {
			g, index[weight] = len(totals), len(totals)
			totals, w.groups = append(totals, 0), append(w.groups, nil)
		}
		totals[g] += weight
		w.groups[g] = append(w.groups[g], int32(i))
	}
	w.byGroup = newLottery(totals)
	return w, nil
}
