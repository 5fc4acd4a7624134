package fluid

import "gonum.org/v1/gonum/mat"

func (m Cluster) equations(replace bool) equations {
	if special := m.special(); special != nil {
		return special.equations(replace)
	}
	c, _ := m.resolve()
	if stageCount(c.service) > 1 {
		return equations{}
	}
	return c.equations(replace)
}

// equations are for exponential service. With n classes, x[(k−1)n + c] is the
// fraction of all servers that are of class c and hold at least k jobs.
func (c cluster) equations(replace bool) equations {
	n, rate := len(c.shares), c.rate()
	leave := func(x []float64, i int) float64 {
		return c.speeds[i%n] * float64(min(i/n+1, c.workers)) * (x[i] - atLeast(x, i+n+1))
	}
	eq := equations{
		width: n, degree: c.choices,
		drift: func(_ float64, x, dx []float64) {
			for first, before := 0, c.shares; first < len(x); first, before = first+n, x[first:] {
				upper, lower := 0.0, 0.0
				for i := range n {
					upper, lower = upper+before[i], lower+x[first+i]
				}
				slope, _ := chord(upper, lower, c.choices)
				for i := range n {
					dx[first+i] = rate*(c.random+(1-c.random)*slope)*(before[i]-x[first+i]) - leave(x, first+i)
				}
			}
		},
		noise: func(x []float64) *mat.Dense {
			return balancedNoise(len(x), func(i int) float64 { return leave(x, i) })
		},
		served: func(x []float64) (sum float64) {
			for i := range x {
				sum += leave(x, i)
			}
			return sum
		},
		embed: func(tail []float64) (x []float64) {
			for _, s := range tail[1:] {
				for _, share := range c.shares {
					x = append(x, share*s)
				}
			}
			return x
		},
		tail: func(x []float64) []float64 {
			tail := resized([]float64{1}, 1+len(x)/n)
			for i, s := range x {
				tail[1+i/n] += s
			}
			return tail
		},
	}
	if c.buffer <= MaxCapacity {
		eq.capacity = c.buffer
	}
	if !replace {
		eq.draw = func(x []float64, i, j int) float64 {
			if i%n != j%n {
				return -x[i] * x[j]
			}
			return x[max(i, j)] - x[i]*x[j]
		}
	}
	return eq
}
