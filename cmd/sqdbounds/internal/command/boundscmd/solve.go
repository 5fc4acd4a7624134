package boundscmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// solve shows the bracket as it narrows, and each warning as soon as it is known.
func solve(cmd *cobra.Command, sc *param.Scenario) (*record.Record, error) {
	progress := cli.NewProgress(cmd.ErrOrStderr(), 0)
	defer progress.Close()
	progress.Describe("solving")
	said := map[string]bool{}
	show := func(r *bounds.Result) bool {
		progress.Describe(fmt.Sprintf("delay %v (gap %s); Ctrl-C stops here",
			record.Scale(r.Delay, sc.Spec.ExactScale()), output.Gap(r.Delay.Gap())))
		for _, note := range r.Warnings {
			said[note] = said[note] || progress.Note(output.Paragraph("Note: ", note))
		}
		return true
	}
	return record.Solve(cmd.Context(), sc, func(s *bounds.Settings) { s.Progress = show })
}
