//go:build !linux

package scenario

import "math"

func systemMemoryLimit() int64 { return math.MaxInt }
