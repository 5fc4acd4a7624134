package dense

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Cores is the most goroutines that one operation may use.
type Cores int

const (
	// All stands for GOMAXPROCS.
	All Cores = 0
	// One keeps the work on the caller's goroutine.
	One Cores = 1
)

// workPerCore is the number of multiply-adds that pays for waking a thread.
const workPerCore = 2e6

// workers returns the number of goroutines for a·b·c multiply-adds.
func (c Cores) workers(a, b, k int) int {
	useful := float64(a) * float64(b) * float64(k) / workPerCore
	if c == One || useful < 2 {
		return 1
	}
	if c == All {
		c = Cores(runtime.GOMAXPROCS(0))
	}
	return int(min(float64(c), useful))
}

// share runs the tasks on the given number of goroutines, the caller's among them.
func share(workers, tasks int, run func(task int)) {
	var next atomic.Int32
	var done sync.WaitGroup
	done.Add(tasks)
	work := func() {
		for task := int(next.Add(1)); task <= tasks; task = int(next.Add(1)) {
			run(task - 1)
			done.Done()
		}
	}
	for range min(workers, tasks) - 1 {
		go work()
	}
	work()
	done.Wait()
}

// cut returns where part i starts, when n is cut at multiples of unit into
// nearly equal parts.
func cut(n, unit, parts, i int) int { return min(n, ceilDiv(n, unit)*i/parts*unit) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
