//go:build !purego

package pairs

import "golang.org/x/sys/cpu"

var hasFMA = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// panelDots is portableDots for an n that is a multiple of 4.
func panelDots(out *[panel * panel]float64, a []float64, strideA int, b []float64, strideB, n int) {
	if !hasFMA || n == 0 {
		portableDots(out, a, strideA, b, strideB, n)
		return
	}
	_, _ = a[3*strideA+n-1], b[3*strideB+n-1] // the assembly checks no index
	fusedDots(&out[0], &a[0], strideA, &b[0], strideB, n)
	fusedDots(&out[2*panel], &a[2*strideA], strideA, &b[0], strideB, n)
}

// fusedDots writes the eight products of two rows of a and four of b.
//
//go:noescape
func fusedDots(out, a *float64, strideA int, b *float64, strideB, n int)
