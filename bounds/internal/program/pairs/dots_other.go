//go:build !amd64 || purego

package pairs

func panelDots(out *[panel * panel]float64, a []float64, strideA int, b []float64, strideB, n int) {
	portableDots(out, a, strideA, b, strideB, n)
}
