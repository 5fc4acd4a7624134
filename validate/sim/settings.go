package sim

import (
	"fmt"
	"math"
)

const (
	// DefaultJobs is the length of a run with none of Jobs, RelativeError and Until.
	DefaultJobs = 10_000_000
	// MaxJobs limits Jobs and Warmup. Counts up to it are exact in a float64.
	MaxJobs = 1_000_000_000_000_000
	// NoWarmup, as Settings.Warmup, measures from the first job on.
	NoWarmup = -1

	minJobs         = 100
	maxReplications = 1024
)

// Settings are the options of Run. The zero value, like a nil *Settings, measures
// DefaultJobs jobs after an automatic warm-up.
type Settings struct {
	// Jobs is the number of arrivals to measure, over all replications: at
	// least 100. With RelativeError or Until it is a limit.
	Jobs int64
	// RelativeError, if positive, runs until the half-width of the mean delay is
	// at most that share of it, and the run is long enough for its load.
	RelativeError float64
	// Warmup is the number of jobs that each replication discards first. Zero
	// takes it from a pilot run.
	Warmup int64
	// Seed selects the random numbers.
	Seed uint64
	// Confidence is the level of all intervals. Zero is 0.95.
	Confidence float64
	// Percentiles of the delay to estimate, each above 0 and below 100.
	Percentiles []float64
	// DelayOver and WaitOver are times. The run estimates the share of jobs
	// whose delay, or wait, exceeds each.
	DelayOver, WaitOver []float64
	// Until, if not nil, is shown the result once the run is long enough for its
	// load, and again each time it has doubled, until it returns true. There are
	// at most 1 + log₂(Jobs/10⁴) looks before the last, and a caller that stops on
	// an interval should raise Confidence to allow for them.
	Until func(*Result) bool

	// Replications is the number of independent runs. Zero takes as many, up to
	// 64, as keep the warm-ups under a tenth of the work.
	Replications int
	// Workers limits the replications that run at once; zero is GOMAXPROCS. It
	// has no effect on the result.
	Workers int
	// Progress, if not nil, is told how many jobs have run, warm-up included,
	// and how many are planned so far. Calls never overlap.
	Progress func(done, planned int64)
}

// Validate reports the first field that is out of range, as an *InputError.
func (s Settings) Validate() error {
	switch {
	case s.Jobs != 0 && (s.Jobs < minJobs || s.Jobs > MaxJobs):
		return badInput("Jobs", s.Jobs, fmt.Sprintf("from %d to %g", minJobs, float64(MaxJobs)))
	case s.RelativeError != 0 && !(s.RelativeError >= 1e-6 && s.RelativeError < 1):
		return badInput("RelativeError", s.RelativeError, "at least 1e-6 and below 1")
	case s.Warmup < NoWarmup || s.Warmup > MaxJobs:
		return badInput("Warmup", s.Warmup, fmt.Sprintf("from 0 to %g", float64(MaxJobs)))
	case s.Confidence != 0 && !(s.Confidence >= 0.5 && s.Confidence <= 1-1e-9):
		return badInput("Confidence", s.Confidence, "from 0.5 to 0.999999999")
	case s.Replications < 0 || s.Replications > maxReplications:
		return badInput("Replications", s.Replications, fmt.Sprintf("from 1 to %d", maxReplications))
	case s.Jobs > 0 && int64(s.Replications) > s.Jobs/minJobs:
		return badInput("Replications", s.Replications, fmt.Sprintf("at most %d, for %d jobs in each", s.Jobs/minJobs, minJobs))
	case s.Workers < 0:
		return badInput("Workers", s.Workers, "0 or more")
	}
	for i, times := range [][]float64{s.DelayOver, s.WaitOver} {
		for _, time := range times {
			if !(time >= 0 && time <= math.MaxFloat64) {
				return badInput([]string{"DelayOver", "WaitOver"}[i], time, "finite, and 0 or more")
			}
		}
	}
	for _, p := range s.Percentiles {
		if !(p > 0 && p < 100) {
			return badInput("Percentiles", p, "above 0 and below 100")
		}
	}
	return nil
}
