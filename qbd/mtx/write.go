package mtx

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"
)

// Write writes a after a comment: a *sparse.CSR in the coordinate format, and any other
// matrix as an array. Each number has the fewest digits that read back to the same bits.
func Write(w io.Writer, comment string, a mat.Matrix) error {
	comment = strings.NewReplacer("\r\n", "\n% ", "\n", "\n% ", "\r", "\n% ").Replace(comment)
	if a, ok := a.(*sparse.CSR); ok {
		return writeCoordinates(w, comment, a)
	}
	return writeArray(w, comment, a)
}

func writeCoordinates(w io.Writer, comment string, a *sparse.CSR) error {
	out := bufio.NewWriter(w)
	rows, cols := a.Dims()
	fmt.Fprintf(out, "%s\n%% %s\n%d %d %d\n", coordinateBanner, comment, rows, cols, a.NNZ())
	a.DoNonZero(func(i, j int, v float64) {
		line := strconv.AppendInt(out.AvailableBuffer(), int64(i+1), 10)
		line = strconv.AppendInt(append(line, ' '), int64(j+1), 10)
		out.Write(appendValue(append(line, ' '), v))
	})
	return out.Flush()
}

func writeArray(w io.Writer, comment string, a mat.Matrix) error {
	out := bufio.NewWriter(w)
	rows, cols := a.Dims()
	fmt.Fprintf(out, "%%%%MatrixMarket matrix array real general\n%% %s\n%d %d\n", comment, rows, cols)
	for j := range cols {
		for i := range rows {
			out.Write(appendValue(out.AvailableBuffer(), a.At(i, j)))
		}
	}
	return out.Flush()
}

func appendValue(line []byte, v float64) []byte {
	return append(strconv.AppendFloat(line, v, 'g', -1, 64), '\n')
}
