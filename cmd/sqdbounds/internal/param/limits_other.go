//go:build !linux

package param

import "math"

func systemMemoryLimit() int64 { return math.MaxInt }
