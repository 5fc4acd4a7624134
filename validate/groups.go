package validate

// group is a named family of tasks. Each lives in a file of its own.
type group struct {
	name string
	// tasks only lists the work: it must be cheap, and give the same list each time.
	tasks func(full bool) []task
}

var groups = []group{
	{"threshold-chains", thresholdTasks},
	{"known-delays", referenceTasks},
	{"grid", gridTasks},
	{"bursty", burstyTasks},
	{"heavy-traffic", heavyTrafficTasks},
	{"real-pools", provenPoolTasks},
	{"small-pools", smallPoolTasks},
	{"larger-pools", largerPoolTasks},
	{"widths", widthTasks},
	{"closed-forms", closedFormTasks},
	{"exact-chains", exactChainTasks},
	{"simulated-pools", simulatedPoolTasks},
	{"published", publishedTasks},
	{"limit-tables", limitTableTasks},
	{"limits-simulated", limitSimulationTasks},
}

// Groups returns the names of the groups of checks, in the order that they run.
func Groups() []string {
	var names []string
	for _, g := range groups {
		names = append(names, g.name)
	}
	return names
}
