package param

import (
	"fmt"
	"math"
	"os"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// systemMemoryLimit returns the least of the cgroup's limit and of what is left
// under ulimit -v and ulimit -d.
func systemMemoryLimit() int64 {
	limit := uint64(math.MaxInt)
	if bytes, err := memlimit.FromCgroup(); err == nil {
		limit = min(limit, bytes)
	}
	var mapped, data, other uint64 // in pages
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &mapped, &other, &other, &other, &other, &data)
	}
	// The runtime takes address space an arena at a time and never returns it, and so
	// may the C library for each new thread. So only half of what is left counts.
	const arena = 64 << 20
	for resource, pages := range map[int]uint64{unix.RLIMIT_AS: mapped, unix.RLIMIT_DATA: data} {
		var r unix.Rlimit
		if unix.Getrlimit(resource, &r) == nil {
			limit = min(limit, (r.Cur-min(r.Cur, pages*uint64(os.Getpagesize())+arena))/2)
		}
	}
	return int64(limit)
}
