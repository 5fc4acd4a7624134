package dense

import "unsafe"

// The largest tile. Each is a multiple of what any kernel holds in registers.
const tileRows, tileCols = 24, 24

// A tile is one call of a kernel: C = alpha·A·B + beta·C, with A of rows × depth
// and B of depth × cols, none of them zero. With beta = 0, C is not read.
// The generator knows the order of the fields.
type tile struct {
	a, b, c *float64
	// A(i, k) is a[i*rowA+k*stepA], B(k, j) is b[k*stepB+j], and C(i, j) is c[i*rowC+j].
	rowA, stepA, stepB, rowC int
	depth, rows, cols        int
	alpha, beta              float64
}

// A kernel is a form of the innermost loop.
type kernel int

const (
	portable kernel = iota
	avx2
	avx512
)

// active is the fastest kernel that this processor has.
var active = bestKernel()

// width is the most columns that the kernel takes in one call.
func (k kernel) width() int {
	if k == avx2 {
		return 8
	}
	return tileCols
}

// portable takes two rows and four columns at a time. An odd last row is
// summed twice and stored once.
func (t *tile) portable() {
	a := unsafe.Slice(t.a, (t.rows-1)*t.rowA+(t.depth-1)*t.stepA+1)
	b := unsafe.Slice(t.b, (t.depth-1)*t.stepB+t.cols)
	c := unsafe.Slice(t.c, (t.rows-1)*t.rowC+t.cols)
	for i := 0; i < t.rows; i += 2 {
		a0, a1 := a[i*t.rowA:], a[min(i+1, t.rows-1)*t.rowA:]
		for j := 0; j < t.cols; j += 4 {
			var sum [2][4]float64
			if j+4 <= t.cols {
				sum = sumFour(a0, a1, b[j:], t.stepA, t.stepB, t.depth)
			} else {
				for l := range t.cols - j {
					for k := range t.depth {
						sum[0][l] += a0[k*t.stepA] * b[k*t.stepB+j+l]
						sum[1][l] += a1[k*t.stepA] * b[k*t.stepB+j+l]
					}
				}
			}
			for r := range min(2, t.rows-i) {
				row := c[(i+r)*t.rowC+j:][:min(4, t.cols-j)]
				for l := range row {
					v := t.alpha * sum[r][l]
					if t.beta != 0 {
						v += t.beta * row[l]
					}
					row[l] = v
				}
			}
		}
	}
}

func sumFour(a0, a1, b []float64, stepA, stepB, depth int) [2][4]float64 {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for p, q := 0, 0; depth > 0; p, q, depth = p+stepA, q+stepB, depth-1 {
		x, y, row := a0[p], a1[p], b[q:q+4:q+4]
		s0, s1, s2, s3 = s0+x*row[0], s1+x*row[1], s2+x*row[2], s3+x*row[3]
		t0, t1, t2, t3 = t0+y*row[0], t1+y*row[1], t2+y*row[2], t3+y*row[3]
	}
	return [2][4]float64{{s0, s1, s2, s3}, {t0, t1, t2, t3}}
}
