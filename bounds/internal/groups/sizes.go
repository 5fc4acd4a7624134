package groups

import (
	"math"
	"sort"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
)

const (
	// firstWork is about the work for one server, and sizeWork the factor by which each
	// further step multiplies it.
	firstWork, sizeWork = 1e6, 3
	// maxGroup is above the reach of every method that needs groups.
	maxGroup = 1 << 15
)

// growing steps up by a half while that is cheap, and then by a fifth.
func (m *method) growing(work float64) (now, finally int) {
	last, servers, spent := m.groups[len(m.groups)-1], m.pool.Servers(), 0.0
	if m.done {
		return 0, 0
	}
	if last.method == nil && (m.exact || !m.pool.Arrivals.IsPoisson()) {
		now, finally = 1, 1
	}
	for _, g := range m.groups {
		spent += g.work
	}
	work = min(share*(work+spent), 8*schedule.DefaultWork) - spent
	for n, need := last.servers, max(last.work, firstWork); !m.exact; {
		step := max(1, n/5)
		if need < work/60 {
			step, need = max(1, n/2), sizeWork*need
		}
		if n, need = n+step, sizeWork*need; n >= servers || need > 1.5*work {
			break
		}
		// Prefer a size that nearly divides N.
		if finally = max(finally+1, last.servers+1, servers/((servers+n/2)/n)); finally >= servers {
			return now, finally - 1
		}
		if now == 0 {
			now = finally
		}
	}
	return now, finally
}

// largest finds the inner method's reach, and below it a size that leaves few servers over.
func (m *method) largest(work float64) (now, finally int) {
	servers := m.pool.Servers()
	takes := func(method schedule.Method) bool {
		return method != nil && !math.IsInf(method.Forecast(work, m.memory), 1)
	}
	if m.done || m.exact || servers < 200 || takes(m.inner(m.ledger, m.memory)) {
		return 0, 0
	}
	const grain = 32
	reach := grain * sort.Search(min(servers, maxGroup)/grain, func(i int) bool {
		g := m.ledger.Group((i + 1) * grain)
		return g == nil || !takes(m.inner(g, m.memory))
	})
	least := math.Inf(1)
	for n := max(2, reach/2); n <= reach; n++ {
		if loss := m.penalty(n) + m.groups[0].wait()*float64(servers%n)/float64(servers); loss < least {
			now, least = n, loss
		}
	}
	if 2*now < 3*m.groups[len(m.groups)-1].servers {
		return 0, 0
	}
	return now, now
}

// split returns how many of each group make the pool with the least wait. It is
// the knapsack problem; the first group has one server.
func split(groups []group, servers int) []int {
	counts, waits, best := make([]int, len(groups)), make([]float64, len(groups)), 0
	for i := range groups {
		if waits[i] = groups[i].wait(); waits[i] < waits[best] {
			best = i
		}
	}
	// All but the last few groups are of the best size.
	counts[best] = max(0, servers/groups[best].servers-16)
	rest := servers - counts[best]*groups[best].servers
	total, choice := make([]float64, rest+1), make([]int, rest+1)
	for n := 1; n <= rest; n++ {
		total[n] = math.Inf(1)
		for i, g := range groups {
			if g.servers <= n && total[n-g.servers]+float64(g.servers)*waits[i] < total[n] {
				total[n], choice[n] = total[n-g.servers]+float64(g.servers)*waits[i], i
			}
		}
	}
	for ; rest > 0; rest -= groups[choice[rest]].servers {
		counts[choice[rest]]++
	}
	return counts
}
