package fluid

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// maxMixtureStages limits the stages of all the branches of a law together.
const maxMixtureStages = 100

// Branch is one Erlang law in a mixture. Such mixtures come as close as one
// likes to any law of service times. The branches have at most 100 stages in all.
type Branch struct {
	// Weight is in proportion to the share of the jobs that take this branch.
	Weight float64
	// Stages is at least 1, which is an exponential law.
	Stages int
	// Mean is that of all the stages together, in any unit.
	Mean float64
}

// Hyperexponential returns the mixture of two exponential laws that bring equal
// shares of the work, with the squared coefficient of variation scv ≥ 1.
func Hyperexponential(scv float64) []Branch {
	rare := 1 / (scv + 1) / (1 + math.Sqrt((scv-1)/(scv+1)))
	return []Branch{{1 - rare, 1, 0.5 / (1 - rare)}, {rare, 1, 0.5 / rare}}
}

// diluted returns the law under which only a share of the jobs take the given one,
// and the others are exponential with the same mean.
func diluted(law []Branch, share float64) []Branch {
	weights, work := totals(law)
	return append(slices.Clone(law), Branch{weights * (1 - share) / share, 1, work / weights})
}

func totals(law []Branch) (weights, work float64) {
	for _, b := range law {
		weights, work = weights+b.Weight, work+b.Weight*b.Mean
	}
	return weights, work
}

func stageCount(law []Branch) (n int) {
	for _, b := range law {
		n += b.Stages
	}
	return n
}

func checkService(law []Branch, most int) error {
	for _, b := range law {
		if !(min(b.Weight, b.Mean) > 1e-100 && max(b.Weight, b.Mean) < 1e100) || b.Stages < 1 || b.Stages > MaxStages {
			return &InputError{"Service", fmt.Sprintf("%+v", b), fmt.Sprintf("branches with a positive weight and mean, and 1 to %d stages", most)}
		}
	}
	if n := stageCount(law); n > most {
		return &InputError{"Service", fmt.Sprint("a law of ", n, " stages"), fmt.Sprint("one of at most ", most)}
	}
	return nil
}

// phaseType is a law of mean 1: a job starts in a phase drawn from start, moves
// at the rates in moves, and ends at the rates in exit.
type phaseType struct {
	start, exit []float64
	moves       *mat.Dense
	// fastest is the largest rate at which a stage ends.
	fastest float64
}

// newPhaseType returns a law in the basis whose vector 0 is the distribution of a
// busy worker's phase. The other vectors sum to zero, so coordinate 0 is the mass.
func newPhaseType(law []Branch) phaseType {
	n := stageCount(law)
	if n <= 1 {
		return phaseType{[]float64{1}, []float64{1}, mat.NewDense(1, 1, []float64{-1}), 1}
	}
	weights, work := totals(law)
	start, exit, moves := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil), mat.NewDense(n, n, nil)
	var busy []float64
	fastest := 0.0
	for _, b := range law {
		first, rate := len(busy), float64(b.Stages)/b.Mean*work/weights
		last := first + b.Stages - 1
		start.SetVec(first, b.Weight/weights)
		exit.SetVec(last, rate)
		for i := first; i <= last; i++ {
			busy = append(busy, b.Weight/weights/rate)
			if moves.Set(i, i, -rate); i < last {
				moves.Set(i, i+1, rate)
			}
		}
		fastest = max(fastest, rate)
	}
	// Vector j is one phase less the commonest phase, and inverse holds the coordinates of the phases.
	basis, inverse, common := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil), floats.MaxIdx(busy)
	basis.SetRow(0, busy)
	for i, j := 0, 1; i < n; i++ {
		if inverse.Set(i, 0, 1); i != common {
			basis.Set(j, i, 1)
			basis.Set(j, common, -1)
			for row := range n {
				inverse.Set(row, j, -busy[i])
			}
			inverse.Set(i, j, 1-busy[i])
			j++
		}
	}
	var newStart, newExit mat.VecDense
	var newMoves mat.Dense
	newStart.MulVec(inverse.T(), start)
	newExit.MulVec(basis, exit)
	newMoves.Product(basis, moves, inverse)
	return phaseType{newStart.RawVector().Data, newExit.RawVector().Data, &newMoves, fastest}
}
