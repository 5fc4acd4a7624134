package sim

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Lengths in horizons, the number of jobs over which the system remembers its
// state. The worst case is M/M/1, whose slowest mode decays by e in 4 horizons.
const (
	warmupHorizons  = 8
	batchHorizons   = 40
	trustedHorizons = 200
	settledHorizons = 800 // the least for stopping at a relative error
)

// Run simulates sys. If ctx ends first, it returns what has been measured with
// Stopped set, or the context's error if that is too little for an interval. It
// is safe for concurrent use.
func Run(ctx context.Context, sys System, settings *Settings) (*Result, error) {
	m, err := newModel(sys)
	if err != nil {
		return nil, err
	}
	r := &run{model: m}
	if settings != nil {
		r.Settings = *settings
	}
	if err := r.Settings.Validate(); err != nil {
		return nil, err
	}
	m.wanted = wanted{len(r.Percentiles) > 0, r.DelayOver, r.WaitOver}
	r.Confidence = cmp.Or(r.Confidence, 0.95)
	r.Workers = cmp.Or(r.Workers, runtime.GOMAXPROCS(0))
	if r.growing() {
		r.Jobs = cmp.Or(r.Jobs, MaxJobs)
	}
	r.Jobs = cmp.Or(r.Jobs, DefaultJobs)

	err = r.measure(ctx)
	if err != nil && err != ctx.Err() {
		return nil, err
	}
	result, tooFew := r.result(err != nil)
	if tooFew != nil {
		return nil, cmp.Or(err, tooFew)
	}
	return result, nil
}

// run is one call of Run.
type run struct {
	model *model
	Settings
	replications []*replication
	warmup       int64
	unsettled    bool // the pilot ended before the delay stopped growing

	mu            sync.Mutex
	done, planned int64
}

// growing reports whether the length of the run depends on what it shows.
func (r *run) growing() bool { return r.RelativeError > 0 || r.Until != nil }

func (r *run) measure(ctx context.Context) error {
	r.replications = []*replication{{engine: r.newEngine(0)}}
	if !r.growing() {
		r.planned = r.Jobs
	}
	horizon := r.model.horizon(0)
	if r.warmup = max(r.Warmup, 0); r.Warmup == 0 {
		var err error
		if horizon, err = r.pilot(ctx); err != nil {
			return err
		}
	}
	jobs, expected := r.Jobs, float64(r.Jobs)
	switch {
	case r.Until != nil:
		jobs = int64(min(expected, max(1.3*trustedHorizons*horizon, 1e4, minJobs*float64(r.Replications))))
		expected = float64(jobs)
	case r.RelativeError > 0:
		// Independent exponential delays would need (2/ε)² jobs; real ones need more.
		expected = min(expected, max(1.3*settledHorizons*horizon, math.Pow(4/r.RelativeError, 2)))
		jobs = int64(min(float64(r.Jobs), max(1.3*settledHorizons*horizon, expected/16, 1e4, minJobs*float64(r.Replications))))
	}
	count := cmp.Or(r.Replications, r.replicationsFor(expected, horizon))
	for len(r.replications) < count {
		r.replications = append(r.replications, &replication{})
	}
	for _, rep := range r.replications {
		rep.layOut(max(8, mostBatches/count), (jobs+int64(count)-1)/int64(count))
	}
	for measured := int64(0); jobs > 0; jobs = min(r.shortfall(measured), r.Jobs-measured) {
		if err := r.extend(ctx, jobs); err != nil {
			return err
		}
		measured += jobs
	}
	return nil
}

func (r *run) newEngine(index int) engine {
	return r.model.newEngine(newRand(r.Seed, index))
}

// pilot warms the first replication up until it has run for warmupHorizons, by
// the largest delay that it has shown. The others then discard as many jobs.
func (r *run) pilot(ctx context.Context) (horizon float64, err error) {
	first := r.replications[0]
	limit := max(r.Jobs, 20_000_000, int64(400*r.model.rate*r.model.unit))
	delay := 0.0
	for step := max(2000, int64(4*r.model.rate*r.model.unit)); ; {
		var t tally
		r.planned += step
		if err := r.advance(ctx, first, step, &t); err != nil {
			return 0, err
		}
		r.warmup += step
		if t.done > 0 {
			delay = max(delay, t.delay/t.done)
		}
		horizon = r.model.horizon(delay)
		missing := warmupHorizons*horizon - float64(r.warmup)
		if missing <= 0 || r.warmup >= limit {
			first.warm, r.unsettled = true, missing > float64(r.warmup)
			return horizon, nil
		}
		step = min(max(int64(min(missing, float64(r.warmup))), r.warmup/8), limit-r.warmup)
	}
}

// replicationsFor returns a power of two, which divides evenly among most
// numbers of cores. It also keeps all the engines' memory in check.
func (r *run) replicationsFor(jobs, horizon float64) int {
	cost := max(float64(r.warmup), warmupHorizons*horizon, minJobs)
	size := r.model.size()
	count := 1
	for count < 64 && 2*float64(count)*cost <= jobs/10 && 2*count*size <= 8*MaxServers {
		count *= 2
	}
	return count
}

// shortfall returns how many more jobs the run calls for.
func (r *run) shortfall(measured int64) int64 {
	if r.Until != nil {
		// A look costs the caller confidence, so there is none at a run too short to trust.
		if res, err := r.result(false); err == nil && (!res.TooShort || r.unsettled) && r.Until(res) {
			return 0
		}
		if r.RelativeError > 0 && r.forRelativeError(measured) == 0 {
			return 0
		}
		return measured
	}
	if r.RelativeError == 0 {
		return 0
	}
	return r.forRelativeError(measured)
}

// forRelativeError aims a little past the target: each further look is a chance
// to stop on a lucky variance, and leave an interval that is too narrow.
func (r *run) forRelativeError(measured int64) int64 {
	s, err := r.summarize()
	if err != nil {
		return max(0, DefaultJobs-measured) // nearly every job is being lost
	}
	delay, jobs := s.delay(), float64(measured)
	needed := max(jobs*math.Pow(delay.HalfWidth/(r.RelativeError*delay.Mean), 2), settledHorizons*r.model.horizon(delay.Mean))
	if needed <= jobs {
		return 0
	}
	return int64(min(1.3*needed-jobs, 15*jobs, MaxJobs))
}

// extend measures that many more jobs, shared equally among the replications.
func (r *run) extend(ctx context.Context, jobs int64) error {
	if r.growing() {
		r.planned += jobs
	}
	for _, rep := range r.replications {
		if !rep.warm {
			r.planned += r.warmup
		}
	}
	count := int64(len(r.replications))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(r.Workers)
	for i, rep := range r.replications {
		group.Go(func() error { return r.extendOne(ctx, i, rep, jobs/count+int64(bit(int64(i) < jobs%count))) })
	}
	return group.Wait()
}

func (r *run) extendOne(ctx context.Context, index int, rep *replication, jobs int64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if rep.engine == nil {
		rep.engine = r.newEngine(index)
	}
	if !rep.warm {
		if err := r.advance(ctx, rep, r.warmup, &tally{}); err != nil {
			return err
		}
		rep.warm = true
	}
	for jobs > 0 {
		batch, room := rep.open()
		step := min(jobs, room)
		if err := r.advance(ctx, rep, step, batch); err != nil {
			return err
		}
		jobs -= step
	}
	if !r.growing() {
		rep.engine = nil // it will not be extended
	}
	return nil
}

// advance runs a replication in chunks, between which it can be stopped. The end
// of a chunk costs time for each server, so chunks grow with the system.
func (r *run) advance(ctx context.Context, rep *replication, jobs int64, t *tally) error {
	chunk := int64(max(1<<15, r.model.Servers*r.model.banks*len(r.model.dispatcher)/4, r.model.Population/4))
	for jobs > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		step := min(jobs, chunk)
		if err := rep.engine.advance(step, t); err != nil {
			return err
		}
		jobs -= step
		if r.Progress != nil {
			r.mu.Lock()
			r.done += step
			r.Progress(r.done, r.planned)
			r.mu.Unlock()
		}
	}
	return nil
}
