// Package runner solves many scenarios on all cores and writes their rows in
// order, in bounded memory. It gives "batch" and "sweep" their shared flags:
// --format, --output, --resume, --shard, --workers and --plot.
package runner

import (
	"fmt"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// Job is one scenario to solve, or one row that could not be read.
type Job struct {
	// Number counts the jobs of the whole run, from 1, whatever the shard.
	Number int
	// Scenario is nil if Err is set.
	Scenario *param.Scenario
	Err      error
	// Line is where the input has the job, or 0.
	Line  int
	Extra Extra
	// Variant describes anything else that the result depends on.
	Variant string
}

// key is the fingerprint by which --resume recognises the job's row.
func (j Job) key() string {
	key := j.Scenario.Key()
	key.Add("variant", j.Variant)
	for _, cell := range j.Extra {
		key.Add("extra", cell.Text)
	}
	return key.String()
}

// Variant returns what a simulation adds to a job's key, or "" if all is at its default.
func Variant(spec param.Spec, always bool) string {
	if !always && spec.Jobs == 0 && spec.Seed() == 1 {
		return ""
	}
	return fmt.Sprintf("simulate jobs=%d seed=%d", spec.Jobs, spec.Seed())
}
