package sim

// Estimate is a simulated value. Mean ± HalfWidth is its confidence interval.
type Estimate struct{ Mean, HalfWidth float64 }

// Percentile estimates the delay, and the wait, that P percent of jobs do not exceed.
type Percentile struct {
	P     float64
	Delay Estimate
	Wait  Estimate
}

// ClassResult is what one class of servers did. In a network it counts visits.
type ClassResult struct {
	Class
	// Share is its part of the jobs served, Utilization the part of the time that
	// its workers were busy, and Delay that of its jobs, or 0 if it served none.
	Share, Utilization, Delay Estimate
}

// Result is what Run measured. Times are in mean service times at speed 1.
type Result struct {
	// Delay is the mean time in the system, service included, and Wait the part
	// of it spent waiting. Lost jobs count in neither, nor in WaitProbability.
	// Under processor sharing, the wait is the delay beyond the job's service time.
	Delay, Wait Estimate
	// BalancerWait is the part of Wait that was spent in the balancer's queue.
	BalancerWait Estimate
	// WaitProbability is the share of jobs that could not start at once.
	WaitProbability Estimate
	// Percentiles has one entry for each of Settings.Percentiles.
	Percentiles []Percentile
	// DelayOver and WaitOver have the share of the jobs served that exceeded each
	// of the times in the Settings. A share that was never seen is 0 ± 0.
	DelayOver, WaitOver []Estimate
	// Throughput is the number of jobs served in a unit of time.
	Throughput Estimate
	// Classes has one entry for each of Fleet.Speeds.
	Classes []ClassResult
	// Loss is the share of arrivals that were discarded.
	Loss Estimate
	// Messages is the number of control messages for each arrival.
	Messages Estimate

	// QueueLength is the mean number of jobs in a queue, those in service included.
	QueueLength Estimate
	// Tail[k] is the mean share of queues with at least k jobs. Tail[0] is 1, and
	// it ends at the longest queue seen, or after 1024 entries.
	Tail []Estimate
	// LongestQueue is the length of the longest queue, averaged over time, and
	// PeakQueue the greatest length seen.
	LongestQueue Estimate
	PeakQueue    int

	// Jobs is the number of arrivals measured, and Warmup the number that each
	// of the Replications discarded first.
	Jobs, Warmup int64
	Replications int
	// Confidence is the level of the intervals, which come from the spread
	// between Batches nearly independent parts of the run.
	Confidence float64
	Batches    int
	// TooShort is true if the run or its warm-up was too short for the load, so
	// that the intervals cannot be trusted. Warnings then says what would do.
	TooShort bool
	// Stopped is true if the context ended before the run did.
	Stopped bool
	// Warnings are whole sentences for the user.
	Warnings []string
}
