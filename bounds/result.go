package bounds

// Interval is a closed interval that holds a quantity of the real system.
type Interval struct{ Lower, Upper float64 }

// Gap returns Upper/Lower − 1.
func (i Interval) Gap() float64 { return i.Upper/i.Lower - 1 }

// Status says why Solve stopped. The bracket is proven under every status.
type Status int

const (
	// Converged means that the gap is within the tolerance.
	Converged Status = iota
	// NotRefined means that Settings.NoRefine left the gap above the tolerance.
	NotRefined
	// BudgetSpent means that the work budget ended first.
	BudgetSpent
	// MemoryLimit means that a narrower bracket needs more than MaxMemory.
	MemoryLimit
	// OutOfReach means that no method can reach the tolerance for this system.
	OutOfReach
	// Stopped means that the context ended, or that Progress returned false.
	Stopped
)

// String returns a short fixed name, such as "converged" or "budget-spent".
func (s Status) String() string {
	names := [...]string{"converged", "not-refined", "budget-spent", "memory-limit", "out-of-reach", "stopped"}
	if s < 0 || int(s) >= len(names) {
		return "unknown"
	}
	return names[s]
}

// Result is what Solve has proven. Times are in mean service times.
type Result struct {
	// Delay holds the mean time in the system, service included. It is the best
	// bracket of all methods, and speaks of the jobs that are served. Its upper end
	// is finite, except for some pools with unequal speeds, service in phases or
	// several workers that no method reaches; a warning then says so.
	Delay Interval
	// LowerMethod and UpperMethod name the method behind each end of Delay.
	LowerMethod, UpperMethod string
	// Certified is true if solver error and rounding are bounded and included
	// in every Interval.
	Certified bool
	// Status says why Solve stopped.
	Status Status

	// Wait holds the mean time in the queue, and Jobs the mean number of jobs at a server.
	Wait, Jobs Interval
	// Loss holds the share of jobs that are lost, and Throughput the rate at which the pool serves jobs.
	Loss, Throughput Interval
	// Classes has one entry for each of System.Speeds.
	Classes []ClassResult
	// LoadLimit is the load below which the pool is stable, to about 15 digits, if
	// slow servers make that less than 1. Otherwise it is 0.
	LoadLimit float64

	// Late and WaitLate have one share for each of Settings.Deadlines and WaitDeadlines.
	Late, WaitLate []Interval
	// Percentiles has one entry for each of Settings.Percentiles.
	Percentiles []Percentile
	// WaitProbability holds the probability that a job finds all its server's workers busy.
	WaitProbability Interval
	// Tail[k] holds the mean share of servers with at least k jobs; Tail[0] is 1.
	Tail []Interval

	// Threshold is nil unless Settings.Threshold was set and its chains were
	// solved before the context ended.
	Threshold *ThresholdResult

	// Shapes is the size of the largest set of shapes that was solved.
	Shapes int
	// Warnings are whole sentences for the user.
	Warnings []string
}

// ClassResult describes the servers of one speed.
type ClassResult struct {
	// Share is of the jobs served, Utilization is the share of the workers that are
	// busy, and Delay is the mean time in the system.
	Share, Utilization, Delay Interval
}

// Percentile brackets the delay that P percent of jobs do not exceed.
type Percentile struct {
	P     float64
	Delay Interval
}

// ThresholdResult describes the two chains at a fixed threshold. Lower and
// Upper are the chains' delays as solved, with no allowance for solver error;
// Result.Delay takes in their certified counterparts.
type ThresholdResult struct {
	// T is the threshold, and BlockSize the number of states on each level.
	T, BlockSize int
	// Lower and Upper are the mean delays. Upper is +Inf if its chain is unstable.
	Lower, Upper float64
	// UpperLoadLimit is the load below which the upper chain is stable. It is 0
	// if it was not searched for: with NoRefine, while the chain is stable.
	UpperLoadLimit float64
	// Sigma is σ: the lower chain's level probabilities decay as σ^N.
	Sigma float64
	// LowerShortcut is the lower chain's delay by the scalar shortcut
	// p(q+1) = σ^N p(q). It is an estimate, not a bound; 0 if not computed.
	LowerShortcut float64
	// Solver is the method that was used.
	Solver Solver
	// Residual is the larger of the two solutions' residuals.
	Residual float64
}
