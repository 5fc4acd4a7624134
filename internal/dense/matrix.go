package dense

// Matrix is a row-major view: entry (i, j) is Data[i*Stride+j]. It converts to
// and from gonum's blas64.General. Either size may be zero.
type Matrix struct {
	Rows, Cols int
	Data       []float64
	Stride     int
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix {
	return Matrix{rows, cols, make([]float64, rows*cols), cols}
}

// At returns entry (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set sets entry (i, j).
func (m Matrix) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Row returns row i, which shares m's storage.
func (m Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Cols]
}

// View returns rows [row, endRow) of columns [col, endCol), which share m's storage.
func (m Matrix) View(row, endRow, col, endCol int) Matrix {
	if row < 0 || endRow < row || m.Rows < endRow || col < 0 || endCol < col || m.Cols < endCol {
		panic("dense: view out of range")
	}
	return Matrix{endRow - row, endCol - col, m.Data[min(row*m.Stride+col, len(m.Data)):], m.Stride}
}

// Clone returns a copy with storage of its own.
func (m Matrix) Clone() Matrix {
	out := New(m.Rows, m.Cols)
	out.CopyFrom(m)
	return out
}

// Zero sets every entry to zero.
func (m Matrix) Zero() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// CopyFrom sets m to src.
func (m Matrix) CopyFrom(src Matrix) {
	mustMatch(m.Rows == src.Rows && m.Cols == src.Cols)
	for i := range m.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// TransposeFrom sets m to the transpose of src, which it must not overlap.
func (m Matrix) TransposeFrom(src Matrix) {
	mustMatch(m.Rows == src.Cols && m.Cols == src.Rows)
	i := 0
	for ; i+4 <= src.Rows; i += 4 {
		r0 := src.Row(i)
		r1, r2, r3 := src.Row(i + 1)[:len(r0)], src.Row(i + 2)[:len(r0)], src.Row(i + 3)[:len(r0)]
		for j, v := range r0 {
			to := (*[4]float64)(m.Data[j*m.Stride+i:])
			to[0], to[1], to[2], to[3] = v, r1[j], r2[j], r3[j]
		}
	}
	for ; i < src.Rows; i++ {
		for j, v := range src.Row(i) {
			m.Set(j, i, v)
		}
	}
}

// check panics unless Data holds all of m, for the assembly checks no index.
func (m Matrix) check() {
	mustMatch(m.Rows >= 0 && m.Cols >= 0)
	if m.Rows > 0 && m.Cols > 0 {
		mustMatch(m.Stride >= m.Cols && len(m.Data) >= (m.Rows-1)*m.Stride+m.Cols)
	}
}

func mustMatch(ok bool) {
	if !ok {
		panic("dense: sizes do not match")
	}
}
