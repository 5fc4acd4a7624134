package limitview

import (
	"io"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
)

// Report is a result that can be shown in every format. It is its own JSON.
type Report interface {
	Text() string
	Table() Table
	Figure() figure.Figure
}

// Write prints r in --format, and then saves its --plot.
func (o *Options) Write(w io.Writer, r Report) (err error) {
	switch o.Format {
	case output.JSON:
		err = output.Document(w).Encode(r)
	case output.CSV:
		err = r.Table().WriteCSV(w)
	default:
		_, err = io.WriteString(w, r.Text())
	}
	if err != nil || o.Plot == "" {
		return err
	}
	return r.Figure().Save(o.Plot)
}
