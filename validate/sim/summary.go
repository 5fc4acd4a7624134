package sim

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// An interval rests on fewestBatches to mostBatches batches, or on one for each
// replication if those are more.
const fewestBatches, mostBatches = 5, 32

var errTooFew = errors.New("sim: too few jobs were served to estimate anything; run more jobs")

// summary is a run cut into batches that are long enough to be nearly independent.
type summary struct {
	total    tally
	batches  []*tally
	quantile float64 // of Student's t
	// overlap is the factor by which correlation between batches hides variance.
	overlap      float64
	replications int // that have measured anything
}

func (r *run) summarize() (*summary, error) {
	s := &summary{}
	var measured [][]*tally
	for _, rep := range r.replications {
		var own []*tally
		for _, t := range rep.batches {
			if t.arrived > 0 {
				s.total.add(t)
				own = append(own, t)
			}
		}
		if own != nil {
			measured = append(measured, own)
		}
	}
	if s.total.done == 0 || s.total.time == 0 {
		return nil, errTooFew
	}
	s.replications = len(measured)
	horizons := s.total.arrived / r.model.horizon(s.total.delay/s.total.done)
	wanted := int(min(max(horizons/batchHorizons, fewestBatches), mostBatches))
	for _, own := range measured {
		s.batches = append(s.batches, regroup(own, (wanted+len(measured)-1)/len(measured))...)
	}
	if len(s.batches) < 2 {
		return nil, errTooFew
	}
	// In M/M/1, the worst case, each cut within a replication hides as much
	// variance as about three horizons of the run have.
	s.overlap = 1 + min(1, 3*float64(len(s.batches)-len(measured))/horizons)
	s.quantile = distuv.StudentsT{Sigma: 1, Nu: float64(len(s.batches) - 1)}.Quantile((1 + r.Confidence) / 2)
	return s, nil
}

// regroup merges consecutive tallies into at most count of nearly equal size.
func regroup(tallies []*tally, count int) []*tally {
	count = min(count, len(tallies))
	groups := make([]*tally, count)
	for i, t := range tallies {
		g := i * count / len(tallies)
		if groups[g] == nil {
			groups[g] = &tally{}
		}
		groups[g].add(t)
	}
	return groups
}

// ratio estimates Σx/Σy. Its variance is that of the residuals x − ratio·y over
// the batches, which is the usual batch-means formula when every y is the same.
//
// Queues are skewed: a run that misses the rare long excursions shows both a low
// mean and a low variance. The first Cornish–Fisher term moves the t quantile by
// γ(2t²+1)/6, γ the skewness of the mean, and the interval takes the wider side.
func (s *summary) ratio(of func(*tally) (x, y float64)) Estimate {
	x, y := of(&s.total)
	if y == 0 {
		return Estimate{}
	}
	mean := x / y
	var squares, cubes float64
	for _, t := range s.batches {
		bx, by := of(t)
		residual := (bx - mean*by) / y
		squares += residual * residual
		cubes += residual * residual * residual
	}
	if squares == 0 {
		return Estimate{Mean: mean}
	}
	n, t := float64(len(s.batches)), s.quantile
	skewness := math.Abs(cubes) / squares / math.Sqrt(squares)
	halfWidth := (t + skewness*(2*t*t+1)/6) * math.Sqrt(s.overlap*squares*n/(n-1))
	if halfWidth < 1e-12*mean {
		halfWidth = 0 // rounding, in a quantity that does not vary
	}
	return Estimate{mean, halfWidth}
}

func (s *summary) delay() Estimate {
	return s.ratio(func(t *tally) (x, y float64) { return t.delay, t.done })
}

func (r *run) result(stopped bool) (*Result, error) {
	s, err := r.summarize()
	if err != nil {
		return nil, err
	}
	res := &Result{
		Delay:           s.delay(),
		Wait:            s.ratio(func(t *tally) (x, y float64) { return t.wait, t.done }),
		BalancerWait:    s.ratio(func(t *tally) (x, y float64) { return t.held, t.done }),
		WaitProbability: s.ratio(func(t *tally) (x, y float64) { return t.waited, t.done }),
		Loss:            s.ratio(func(t *tally) (x, y float64) { return t.lost, t.arrived }),
		Messages:        s.ratio(func(t *tally) (x, y float64) { return t.messages, t.arrived }),
		QueueLength:     s.ratio(func(t *tally) (x, y float64) { return t.jobs, t.time }),
		LongestQueue:    s.ratio(func(t *tally) (x, y float64) { return t.longest, t.longestTime }),
		PeakQueue:       s.total.peak,
		Tail:            []Estimate{{Mean: 1}},
		Jobs:            int64(s.total.arrived),
		Warmup:          r.warmup,
		Replications:    s.replications,
		Confidence:      r.Confidence,
		Batches:         len(s.batches),
		Stopped:         stopped,
	}
	// A network can lose, in a short run, jobs that arrived before it began.
	res.Loss.Mean = min(res.Loss.Mean, 1)
	for k := range s.total.tail {
		share := s.ratio(func(t *tally) (x, y float64) { return at(t.tail, k), t.time })
		share.Mean = min(share.Mean, res.Tail[k].Mean) // but for rounding it is so already
		res.Tail = append(res.Tail, share)
	}
	// In an open system the arrival rate is known, and only the loss is not.
	res.Throughput = Estimate{r.model.rate * (1 - res.Loss.Mean), r.model.rate * res.Loss.HalfWidth}
	if r.model.Population > 0 {
		res.Throughput = s.ratio(func(t *tally) (x, y float64) { return t.done, t.time })
	}
	delay, wait := s.distributions(r.model)
	for _, p := range r.Percentiles {
		res.Percentiles = append(res.Percentiles, Percentile{p, s.percentile(p, delay), s.percentile(p, wait)})
	}
	res.DelayOver = s.over(r.DelayOver, r.model, delay, func(t *tally) []float64 { return t.delayOver })
	res.WaitOver = s.over(r.WaitOver, r.model, wait, func(t *tally) []float64 { return t.waitOver })
	res.Classes = s.classes(r.model)
	r.warn(res)
	return res, nil
}

// over returns the share of jobs beyond each time. The fast loop has no times to
// count, and gives it from its distribution.
func (s *summary) over(times []float64, m *model, d distribution, counts func(*tally) []float64) (shares []Estimate) {
	for i, time := range times {
		if m.markovian() {
			shares = append(shares, s.shareBeyond(d, time))
		} else {
			shares = append(shares, s.ratio(func(t *tally) (x, y float64) { return at(counts(t), i), t.done }))
		}
	}
	return shares
}

func (s *summary) classes(m *model) (classes []ClassResult) {
	visits := map[*tally]float64{}
	for _, t := range append(s.batches, &s.total) {
		for _, c := range t.classes {
			visits[t] += c.done
		}
	}
	for k, class := range m.Fleet.Speeds {
		workers := float64(class.Count * m.PoolSize * m.banks)
		c := ClassResult{
			Class:       class,
			Share:       s.ratio(func(t *tally) (x, y float64) { return at(t.classes, k).done, visits[t] }),
			Utilization: s.ratio(func(t *tally) (x, y float64) { return at(t.classes, k).busy, workers * t.time }),
			Delay:       s.ratio(func(t *tally) (x, y float64) { return at(t.classes, k).delay, at(t.classes, k).done }),
		}
		// A service counts whole when it ends, even if it began before the run.
		c.Utilization.Mean = min(c.Utilization.Mean, 1)
		classes = append(classes, c)
	}
	return classes
}
