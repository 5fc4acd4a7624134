package param

import (
	"math"
	"testing"
)

func TestMemoryStaysWithinTheSystemsLimit(t *testing.T) {
	const MiB = 1 << 20
	defer func(f func() int64) { allowedMemory = f }(allowedMemory)
	for _, c := range []struct {
		allowed, flag int64
		solves        int
		want          int64
	}{
		{math.MaxInt64, 0, 8, 2048 * MiB},
		{math.MaxInt64, 8192 * MiB, 1, 8192 * MiB},
		{544 * MiB, 0, 1, 256 * MiB},
		{544 * MiB, 0, 4, 64 * MiB},
		{544 * MiB, 400 * MiB, 1, 400 * MiB},
		{544 * MiB, 8192 * MiB, 1, 512 * MiB},
		{0, 0, 1, MiB},
	} {
		allowedMemory = func() int64 { return c.allowed }
		if got := (Spec{MaxMemory: c.flag}).Memory(c.solves); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
