package qbdcmd

import (
	"fmt"
	"io"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/internal/atomicfile"
	"github.com/sqdbounds/sqdbounds/qbd"
	"github.com/sqdbounds/sqdbounds/qbd/mtx"
)

// part is a matrix or a row vector of a solution.
type part struct {
	name, meaning string
	matrix        *mat.Dense
}

// partsOf returns the parts that res has.
func partsOf(res *qbd.Result) []part {
	row := func(p []float64) *mat.Dense { return mat.NewDense(1, len(p), p) }
	parts := []part{
		{"p0", "the probabilities on level 0", row(res.Boundary)},
		{"p1", "the probabilities on level 1", row(res.Level(1))},
		{"phase_sum", "the sum of p(l) over the levels above 0", row(res.PhaseSum)},
		{"phase_level_sum", "the sum of l p(l)", row(res.PhaseLevelSum)},
	}
	if res.R == nil {
		return parts
	}
	return append(parts, matrixParts(res.G, res.R, res.U)...)
}

func matrixParts(g, r, u *mat.Dense) []part {
	return []part{{"G", "the phase on first reaching the level below", g}, {"R", "p(l+1) = p(l) R above the boundary", r}, {"U", "A1 + A0 G", u}}
}

// export saves the parts in dir, unless that is empty.
func export(dir string, parts []part, estimate bool) error {
	if dir == "" {
		return nil
	}
	var files []atomicfile.File
	for _, p := range parts {
		files = append(files, atomicfile.File{Path: filepath.Join(dir, p.name+".mtx"), Write: func(w io.Writer) error {
			comment := p.name + ": " + p.meaning
			if estimate {
				comment += " (an estimate, by the scalar shortcut)"
			}
			return mtx.Write(w, comment, p.matrix)
		}})
	}
	if err := atomicfile.Save(files...); err != nil {
		return fmt.Errorf("--export: %w", err)
	}
	return nil
}

// rowsOf returns the rows of a, or nil if a is nil.
func rowsOf(a *mat.Dense) (rows [][]float64) {
	for i := 0; a != nil && i < a.RawMatrix().Rows; i++ {
		rows = append(rows, a.RawRowView(i))
	}
	return rows
}
