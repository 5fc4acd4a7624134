package pairs

// panel is the number of rows that the dense kernels treat together.
const panel = 4

func wholePanels(n int) int { return (n + panel - 1) / panel * panel }

// portableDots sets out[4i+j] to the product of the rows a[i·strideA:][:n] and
// b[j·strideB:][:n].
func portableDots(out *[panel * panel]float64, a []float64, strideA int, b []float64, strideB, n int) {
	b0, b1, b2, b3 := b[:n], b[strideB:][:n], b[2*strideB:][:n], b[3*strideB:][:n]
	for i := 0; i < panel; i += 2 {
		a0, a1 := a[i*strideA:][:n], a[(i+1)*strideA:][:n]
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for k, u := range a0 {
			v := a1[k]
			s0 += u * b0[k]
			t0 += v * b0[k]
			s1 += u * b1[k]
			t1 += v * b1[k]
			s2 += u * b2[k]
			t2 += v * b2[k]
			s3 += u * b3[k]
			t3 += v * b3[k]
		}
		*(*[2 * panel]float64)(out[i*panel:]) = [...]float64{s0, s1, s2, s3, t0, t1, t2, t3}
	}
}
