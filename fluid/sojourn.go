package fluid

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// maxDelayWork limits the operations that find the law of the delay, to a few seconds.
const maxDelayWork = 3e9

// delayPhases follows an arriving job by uniformisation, and returns an Equilibrium
// that has only the phases of the delay. Unless waits is set, no job waits.
func (o *occupancy) delayPhases(w *workers, waits bool) (*Equilibrium, error) {
	if w == nil {
		w = newWorkers(o.workers, nil, 0)
	}
	rate := floats.Max(o.speeds) * w.law.fastest
	if waits {
		rate *= float64(o.workers)
	}
	var survival []float64
	work, size, stages := 0.0, len(w.terms), len(w.law.start)
	for c, speed := range o.speeds {
		// Row i of ahead has the phases that a job meets with i others waiting before it.
		var ahead []float64
		admitted := 0.0
		for k, arrive := range o.arrive {
			flow := math.Exp(o.share[c][k]+arrive) / o.rate()
			if k < o.workers || !waits {
				admitted += flow
			} else if flow > clusterFloor {
				ahead = append(ahead, make([]float64, (k+1-o.workers)*size-len(ahead))...)
				if row := ahead[len(ahead)-size:]; o.phases == nil {
					row[0] = flow
				} else {
					floats.ScaleTo(row, flow, o.phases[c][k])
				}
			}
		}
		stay, step, own := identity(size), mat.NewDense(size, size, nil), identity(stages)
		step.Scale(speed/rate, w.at(o.workers).restart)
		blas64.Axpy(speed/rate, vector(w.at(o.workers).move.RawMatrix().Data), vector(stay.RawMatrix().Data))
		blas64.Axpy(speed/rate, vector(w.law.moves.RawMatrix().Data), vector(own.RawMatrix().Data))
		serving, spare, spareAhead := make([]float64, stages), make([]float64, stages), make([]float64, len(ahead))
		floats.ScaleTo(serving, admitted, w.law.start)
		for k := 0; ; k++ {
			left := serving[0]
			for i := 0; i < len(ahead); i += size {
				left += ahead[i]
			}
			if left < 1e-17 {
				break
			}
			if k == len(survival) {
				survival = append(survival, 0)
			}
			survival[k] += left
			if work += float64(len(ahead)*(2*size+10) + stages*stages + 300); work > maxDelayWork {
				return nil, fmt.Errorf("%w: the delay spans too many time scales for its percentiles", ErrNoConvergence)
			}
			blas64.Gemv(blas.Trans, 1, own.RawMatrix(), vector(serving), 0, vector(spare))
			serving, spare = spare, serving
			if rows := len(ahead) / size; rows > 0 {
				matrix := func(rows int, data []float64) blas64.General {
					return blas64.General{Rows: rows, Cols: size, Stride: size, Data: data}
				}
				floats.AddScaled(serving, mat.Dot(mat.NewVecDense(size, ahead[:size]), step.ColView(0)), w.law.start)
				blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, matrix(rows, ahead), stay.RawMatrix(), 0, matrix(rows, spareAhead))
				blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, matrix(rows-1, ahead[size:]), step.RawMatrix(), 1, matrix(rows-1, spareAhead))
				ahead, spareAhead = spareAhead[:len(ahead)], ahead
				if math.Abs(ahead[len(ahead)-size]) < windowFloor {
					ahead = ahead[:len(ahead)-size]
				}
			}
		}
	}
	floats.Scale(1/survival[0], survival)
	return &Equilibrium{phases: survival, phaseRate: rate}, nil
}
