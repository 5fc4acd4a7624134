package qbdcmd

import (
	"context"
	"fmt"
	"io"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/qbd"
)

// fundamentalReport is the JSON object of --fundamental. Its keys are those of report,
// and "stable".
type fundamentalReport struct {
	Stable     bool          `json:"stable"`
	Residual   float64       `json:"residual"`
	Time       string        `json:"time"`
	BlockSize  int           `json:"block_size"`
	Solver     string        `json:"solver"`
	Iterations int           `json:"iterations"`
	UpRate     output.Number `json:"up_rate"`
	DownRate   output.Number `json:"down_rate"`
	Drift      output.Number `json:"drift"`

	G [][]float64 `json:"g,omitempty"`
	R [][]float64 `json:"r,omitempty"`
	U [][]float64 `json:"u,omitempty"`

	parts []part
}

func (o *options) matricesAlone(ctx context.Context, m model) (*answer, error) {
	f, err := qbd.Fundamental(ctx, m.repeating.Up, m.repeating.Local, m.repeating.Down, &o.settings)
	if err != nil {
		return nil, err
	}
	r := &fundamentalReport{
		Stable: f.Stable, Residual: max(f.Residuals.G, f.Residuals.R), Time: f.Time.String(), BlockSize: f.G.RawMatrix().Rows,
		Solver: f.Method.String(), Iterations: f.Iterations,
		UpRate: output.Number(f.Up), DownRate: output.Number(f.Down), Drift: output.Number(f.Up - f.Down),
	}
	parts := matrixParts(f.G, f.R, f.U)
	// Matrices that are saved are shown only on request.
	if o.export == "" || o.matrices {
		r.G, r.R, r.U, r.parts = rowsOf(f.G), rowsOf(f.R), rowsOf(f.U), parts
	}
	return &answer{write: r.write, parts: parts}, nil
}

func (r *fundamentalReport) write(w io.Writer, format string) error {
	if format == output.JSON {
		return output.Document(w).Encode(r)
	}
	stable := "yes"
	if !r.Stable {
		stable = "no, so there is no steady state from every phase"
	}
	fmt.Fprintf(w, "Repeating blocks of size %s, in %s time\n\n", output.Count(int64(r.BlockSize)), r.Time)
	return writeTables(w, [][][]string{{
		{"Stable", stable},
		driftRow(r.UpRate, r.DownRate),
		{"Solver", r.Solver + steps(r.Iterations)},
		{"Residual", fmt.Sprintf("%.1e", r.Residual)},
	}}, r.parts, nil)
}
