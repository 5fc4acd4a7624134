package sim

import (
	"fmt"
	"math"
)

// warn adds what the user must know before trusting the intervals.
func (r *run) warn(res *Result) {
	say := func(text string) { res.Warnings = append(res.Warnings, text) }
	horizon, jobs := r.model.horizon(res.Delay.Mean), float64(res.Jobs)
	if res.Stopped {
		say(fmt.Sprintf("The run was stopped after %d jobs.", res.Jobs))
	} else if r.RelativeError > 0 && res.Jobs >= r.Jobs && res.Delay.HalfWidth > r.RelativeError*res.Delay.Mean {
		say(fmt.Sprintf("The limit of %d jobs came before the relative error of %g.", res.Jobs, r.RelativeError))
	}
	// In a long enough replication, even a cold start is lost in the noise.
	cold := float64(r.warmup) < 3*horizon && jobs/float64(res.Replications) < horizon*math.Sqrt(jobs/horizon)*10
	switch {
	case r.unsettled:
		res.TooShort = true
		say("The queues had not settled when the warm-up reached its limit, so the delay is probably too low. The system may be unstable; if it is not, run many more jobs.")
	case cold:
		res.TooShort = true
		say(fmt.Sprintf("The warm-up was too short for this load, so the delay is probably too low; discard at least %s jobs.", roundUp(warmupHorizons*horizon)))
	}
	if jobs < trustedHorizons*horizon && !r.unsettled {
		res.TooShort = true
		say(fmt.Sprintf("The run was too short for this load and size, so the intervals may be too narrow; run at least %s jobs.", roundUp(2*trustedHorizons*horizon)))
	}
	for _, p := range res.Percentiles {
		if beyond := jobs * (1 - res.Loss.Mean) * min(p.P, 100-p.P) / 100; beyond < 1000 {
			say(fmt.Sprintf("Only about %.0f jobs lie beyond percentile %g, too few to trust its interval.", beyond, p.P))
		}
	}
	if caveat := r.model.service.caveat; caveat != "" {
		say(caveat)
	}
}

// roundUp writes a number of jobs to one digit, in a form that can be typed back.
func roundUp(jobs float64) string {
	power := math.Floor(math.Log10(jobs))
	digit := math.Ceil(jobs / math.Pow(10, power))
	if digit == 10 {
		digit, power = 1, power+1
	}
	return fmt.Sprintf("%.0fe%.0f", digit, power)
}
