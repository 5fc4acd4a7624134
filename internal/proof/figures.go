package proof

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// The figures in this file follow from the quantities by Little's law. Delays are
// those of the jobs that are served.

var probability = Interval{Upper: 1}

// Loss brackets the share of jobs that are lost.
func (l *Ledger) Loss() Interval {
	if l.pool.Buffer() == 0 {
		return Interval{}
	}
	return l.Known(Quantity{Kind: Lost}).Intersect(one.Sub(l.served()))
}

// served brackets the share of jobs that are served.
func (l *Ledger) served() Interval {
	if l.pool.Buffer() == 0 {
		return one
	}
	most := Interval{Upper: min(1, one.Div(l.pool.Load).Upper)}
	return most.Intersect(l.Known(Quantity{Kind: Served})).Intersect(one.Sub(l.Known(Quantity{Kind: Lost})))
}

// Throughput brackets the rate at which jobs are served.
func (l *Ledger) Throughput() Interval { return l.served().Mul(l.pool.Rate()) }

// part narrows one class's part of a total by what is known of the others.
func (l *Ledger) part(class int, total Interval, of func(class int) Interval) Interval {
	for other := range l.pool.Classes {
		if other != class {
			total = total.Sub(of(other))
		}
	}
	return of(class).Intersect(total)
}

// servedBy brackets the share of all jobs that a class serves.
func (l *Ledger) servedBy(class int) Interval {
	return l.part(class, l.served(), func(i int) Interval {
		most := l.pool.Capacity(l.pool.Classes[i]).Div(l.pool.TotalCapacity()).Div(l.pool.Load)
		return l.Known(Quantity{Kind: Served, Class: i + 1}).Intersect(Interval{Upper: most.Upper})
	})
}

func (l *Ledger) share(class int) Interval {
	if len(l.pool.Classes) == 1 {
		return one
	}
	return l.servedBy(class).Div(l.served()).Intersect(probability)
}

// service brackets the mean time in service: that of any one class, and what the others add.
func (l *Ledger) service() Interval {
	all := one.Div(l.pool.Speeds())
	for i, base := range l.pool.Classes {
		time := one.Div(base.Speed)
		for j, class := range l.pool.Classes {
			if j != i {
				time = time.Add(one.Div(class.Speed).Sub(one.Div(base.Speed)).Mul(l.share(j)))
			}
		}
		all = all.Intersect(time)
	}
	return all
}

// longestWait bounds the mean wait at any class: a server with jobs in its queue
// has all its workers busy, and at most K − C such jobs.
func (l *Ledger) longestWait() Interval {
	if p := &l.pool; p.Buffer() > 0 {
		return Interval{Upper: outward.Count(p.Buffer() - p.Workers()).Mul(l.closed.perWorker).Upper}
	}
	return outward.Positive()
}

// Wait brackets the mean time in the queue.
func (l *Ledger) Wait() Interval {
	var classes Interval
	for i := range l.pool.Classes {
		classes = classes.Add(l.Known(Quantity{Kind: Queued, Class: i + 1}))
	}
	wait := l.Known(Quantity{Kind: Queued}).Intersect(classes).Div(l.served())
	return wait.Intersect(l.longestWait()).Intersect(l.Known(Quantity{Kind: Jobs}).Div(l.served()).Sub(l.service()))
}

// Delay brackets the mean time in the pool.
func (l *Ledger) Delay() Interval {
	return l.service().Add(l.Wait()).Intersect(l.Known(Quantity{Kind: Jobs}).Div(l.served()))
}

// Jobs brackets the mean number of jobs at a server.
func (l *Ledger) Jobs() Interval {
	served := l.served()
	jobs := l.service().Mul(served).Add(l.Known(Quantity{Kind: Queued})).Intersect(l.Delay().Mul(served))
	return jobs.Intersect(l.Known(Quantity{Kind: Jobs})).Mul(l.rateEach())
}

func (l *Ledger) rateEach() Interval {
	return l.pool.Load.Mul(l.pool.TotalCapacity().Div(outward.Count(l.pool.Servers())))
}

// Class brackets a class's share of the jobs served, the share of its workers
// that are busy, and its jobs' mean delay.
func (l *Ledger) Class(class int) (share, utilization, delay Interval) {
	p, served := &l.pool, l.servedBy(class)
	wait := l.Wait()
	if len(p.Classes) > 1 {
		queued := l.part(class, wait.Mul(l.served()), func(i int) Interval { return l.Known(Quantity{Kind: Queued, Class: i + 1}) })
		wait = queued.Div(served).Intersect(l.longestWait())
	}
	utilization = served.Mul(p.Rate()).Div(p.Capacity(p.Classes[class])).Intersect(probability)
	return l.share(class), utilization, one.Div(p.Classes[class].Speed).Add(wait)
}

// Tail brackets the mean share of servers with at least k jobs, for each k below length.
func (l *Ledger) Tail(length int) []Interval {
	tail, decays := []Interval{one}, l.decays()
	for k := 1; k < length; k++ {
		count := l.Known(Quantity{Kind: AtLeast, Count: k}).Intersect(l.closed.atLeast(k))
		for _, e := range decays {
			count.Upper = min(count.Upper, e.over(e.held, k))
		}
		if k == 1 && l.pool.Workers() == 1 { // the busy servers
			count = count.Intersect(l.service().Mul(l.served()))
		}
		most := tail[k-1].Upper
		if k > l.pool.Workers() && len(l.pool.Classes) == 1 {
			most = outward.Upper.Mul(most, l.closed.theta)
		}
		tail = append(tail, count.Mul(l.rateEach()).Intersect(Interval{Upper: most}))
	}
	for k := length - 2; k >= 0; k-- {
		tail[k].Lower = max(tail[k].Lower, tail[k+1].Lower)
	}
	return tail
}

// Beyond brackets the share of served jobs whose delay, for the kind Late, or
// whose wait exceeds t. It falls with t, by Markov's inequality and exponentially.
func (l *Ledger) Beyond(kind Kind, t float64) Interval {
	mean := l.Delay()
	if kind == WaitLate {
		mean = l.Wait()
	}
	share := probability
	if t > 0 {
		share.Upper = min(1, mean.Div(outward.Around(t)).Upper)
		for _, e := range l.decays() {
			share.Upper = min(share.Upper, e.beyond(kind, outward.Around(t)))
		}
	}
	l.each(kind, func(time float64, known Interval) {
		if time >= t {
			share.Lower = max(share.Lower, known.Lower)
		}
		if time <= t {
			share.Upper = min(share.Upper, known.Upper)
		}
	})
	return share
}

func (l *Ledger) each(kind Kind, visit func(t float64, known Interval)) {
	l.mu.RLock()
	defer l.mu.RUnlock()
	for q, known := range l.known {
		if q == (Quantity{Kind: kind, Time: q.Time}) {
			visit(q.Time, known)
		}
	}
}

// Percentile brackets the delay that p percent of the served jobs do not exceed,
// for any p that rounds to the one given.
func (l *Ledger) Percentile(p float64) Interval {
	pool, hundred := &l.pool, outward.Exact(100)
	late := hundred.Sub(outward.Around(p)).Div(hundred).Intersect(probability)
	// fall is the time in which a tail of that rate falls from start to late.
	fall := func(start float64, rate Interval) Interval { return outward.Exact(start).Div(late).Log().Div(rate) }
	hazard := outward.Exact(pool.Hazard())
	bracket := Interval{Lower: max(0, fall(1, hazard).Lower), Upper: l.Delay().Div(late).Upper}
	for _, e := range l.decays() {
		bracket.Upper = min(bracket.Upper, outward.Upper.Add(e.shift, fall(e.factor, outward.Exact(e.rate)).Upper))
	}

	// With one worker, a geometric law of the jobs found makes the delay exponential.
	if c := l.closed; c.balanced && pool.Workers() == 1 {
		rate := func(ratio Interval) Interval { return one.Sub(ratio).Mul(pool.Speeds()) }
		pooled := outward.Exact(c.pooled).Mul(one.Sub(pool.Load)).Div(outward.Count(pool.Servers())).Lower
		least := max(fall(1, rate(outward.Exact(c.ratio))).Lower, fall(pooled, rate(pool.Load.Pow(pool.Servers()))).Lower)
		if c.theta < 1 {
			bracket = bracket.Intersect(Interval{Upper: fall(1, rate(outward.Exact(c.theta))).Upper})
		}
		bracket = bracket.Intersect(Interval{Lower: least, Upper: math.Inf(1)})
	}
	// The tail falls strictly, and no faster than the hazard: a time that is proven
	// to be on one side with room to spare proves a nearer one too.
	l.each(Late, func(t float64, known Interval) {
		if known.Lower >= late.Upper {
			bracket.Lower = max(bracket.Lower, outward.Lower.Add(t, max(0, fall(known.Lower, hazard).Lower)))
		}
		if known.Upper <= late.Lower {
			bracket.Upper = min(bracket.Upper, outward.Upper.Add(t, min(0, fall(max(known.Upper, 1e-300), hazard).Upper)))
		}
	})
	return bracket
}
