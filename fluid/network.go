package fluid

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const maxBanks = 100

// Network joins banks of equally many servers, as a Jackson network joins single
// queues. A job draws a new service time at each visit. In the limit the flows
// between the banks are Poisson, so each bank is its own model at its own load.
//
// Its Delay and Waiting run from a job's entry to its exit, and WaitProbability is
// that it waits anywhere. Tail and Jobs are over the servers of all banks. It has no
// percentiles, trajectory or terms in 1/N.
type Network struct {
	// Load is that of the busiest bank, above 0 and below 1.
	Load float64
	// Entry[i] is the weight of bank i for jobs from outside. Nil sends them all to
	// the first bank.
	Entry []float64
	// Routing[i][j] is the probability that a job goes from bank i to bank j. With
	// the rest of the probability it leaves. There are up to 100 banks.
	Routing [][]float64
	// Bank returns the model of a bank at a load. It must lose no job.
	Bank func(load float64) Model
}

// Bank is the steady state of one bank of a [Network].
type Bank struct {
	// Visits is the mean number that a job pays to this bank.
	Visits, Load float64
	// Delay is the mean time of a visit, and Tail as in [Equilibrium].
	Delay float64
	Tail  []float64
}

// FixedPoint solves the traffic equations, and then each bank.
func (m Network) FixedPoint() (*Equilibrium, error) {
	waits := make([]float64, len(m.Routing))
	visits, err := m.visits(waits)
	if err = cmp.Or(checkLoad(m.Load), err); err != nil {
		return nil, err
	}
	if m.Bank == nil {
		return nil, &InputError{"Bank", "nil", "a function that returns a bank's model"}
	}
	e, count := &Equilibrium{}, float64(len(visits))
	solved := map[float64]*Equilibrium{0: {Tail: []float64{1, 0}}}
	for i, v := range visits {
		load := m.Load * (v / floats.Max(visits))
		if solved[load] == nil {
			if solved[load], err = m.Bank(load).FixedPoint(); err != nil {
				return nil, err
			}
		}
		bank := solved[load]
		if bank.Loss > 0 {
			return nil, &InputError{"Bank", "a model that loses jobs", "one that serves them all"}
		}
		e.Banks = append(e.Banks, Bank{v, load, bank.Delay, bank.Tail})
		e.Delay, e.Waiting, e.Jobs = e.Delay+v*bank.Delay, e.Waiting+v*bank.Waiting, e.Jobs+bank.Jobs/count
		waits[i], e.Uncertainty = bank.WaitProbability, max(e.Uncertainty, bank.Uncertainty)
		e.Tail = resized(e.Tail, max(len(e.Tail), len(bank.Tail)))
		floats.AddScaled(e.Tail[:len(bank.Tail)], 1/count, bank.Tail)
	}
	if visits, err = m.visits(waits); err != nil {
		return nil, err
	}
	e.Tail[0], e.WaitProbability = 1, min(floats.Dot(visits, waits), 1)
	return e, nil
}

// visits checks the routes, and solves v = entry + v·Routing for jobs that are
// followed only until they stop, which they do at bank i with the probability stop[i].
func (m Network) visits(stop []float64) ([]float64, error) {
	n := len(m.Routing)
	if err := checkCount("len(Routing)", n, 1, maxBanks); err != nil {
		return nil, err
	}
	entry := slices.Clone(m.Entry)
	if entry == nil {
		entry = resized([]float64{1}, n)
	}
	if sum := floats.Sum(entry); len(entry) != n || !(slices.Min(entry) >= 0 && sum > 0 && sum < math.Inf(1)) {
		return nil, &InputError{"Entry", fmt.Sprint(entry), fmt.Sprintf("%d weights, none negative and not all 0", n)}
	}
	floats.Scale(1/floats.Sum(entry), entry)
	a := identity(n)
	for i, row := range m.Routing {
		if len(row) != n || !(slices.Min(row) >= 0 && floats.Sum(row) <= 1+1e-9) {
			return nil, &InputError{"Routing", fmt.Sprintf("%v in row %d", row, i+1), fmt.Sprintf("%d probabilities that sum to at most 1", n)}
		}
		for j, p := range row {
			a.Set(j, i, a.At(j, i)-p*(1-stop[i]))
		}
	}
	var v mat.VecDense
	if v.SolveVec(a, mat.NewVecDense(n, entry)) != nil || !(mat.Min(&v) > -1e-9 && mat.Max(&v) < 1e9) {
		return nil, &InputError{"Routing", "a loop that jobs do not leave", "such that every job leaves"}
	}
	visits := v.RawVector().Data
	for i, x := range visits {
		visits[i] = max(x, 0)
	}
	return visits, nil
}

func (Network) equations(bool) equations { return equations{} }
