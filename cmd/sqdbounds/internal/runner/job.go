// Package runner solves many scenarios on all cores and writes their rows in
// order, in bounded memory. It gives "batch" and "sweep" their shared flags:
// --format, --output, --resume, --shard, --workers and --plot.
package runner

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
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

// keyVersion starts every key. Files hold keys, so what goes into them may
// change only with the version, and older versions must stay computable.
const keyVersion = "k1-"

// key is a fingerprint of what the job asks, by which --resume recognises its
// row. It leaves out the limits on time and memory, and every value at its
// default, so that a new option does not change the keys of old files.
func (j Job) key() string {
	var parts []string
	add := func(name string, value, unset float64) {
		if value != unset {
			parts = append(parts, name+"="+strconv.FormatFloat(value, 'g', -1, 64))
		}
	}
	addText := func(name, value, unset string) {
		if value != unset {
			parts = append(parts, name+"="+strconv.Quote(value))
		}
	}
	if sc := j.Scenario; sc != nil {
		add("servers", float64(sc.System.Servers), 0)
		add("choices", float64(sc.System.Choices), 0)
		// The load and the share are rounded as the first release rounded them.
		load, share := sc.System.Load, 0.0
		if spec := sc.Spec; spec.HasRate() {
			load = value.Tidy(value.Tidy(spec.ArrivalRate.Rounded*spec.ServiceTime.Seconds()) / float64(spec.Servers))
		}
		if f := sc.Spec.Fraction; f != nil {
			share = 1 - f.Float()
		}
		add("rho", load, 0)
		addText("replace", strconv.FormatBool(sc.System.Replace), "false")
		add("random-share", share, 0)
		if arrivals := sc.System.Arrivals; !arrivals.IsPoisson() {
			// The rates, since a file may change under the same name.
			d0, d1 := arrivals.Rates()
			addText("arrivals", fmt.Sprintf("%.6g %.6g", d0, d1), "")
		}
		add("service-time", sc.Spec.ServiceTime.Amount, 0)
		addText("unit", sc.Spec.ServiceTime.Unit, "")
		add("threshold", float64(sc.Spec.Threshold), 0)
		add("tail", float64(sc.Spec.Tail), 0)
		add("tol", sc.Spec.Tolerance, 0)
		add("budget", sc.Spec.Budget, 0)
		addText("no-refine", strconv.FormatBool(sc.Spec.NoRefine), "false")
		addText("solver", param.SolverName(sc.Spec.Solver), "auto")
		for _, p := range sc.Spec.Percentiles {
			add("percentile", p, 0)
		}
	}
	addText("variant", j.Variant, "")
	for _, cell := range j.Extra {
		addText("extra", cell.Text, "")
	}
	slices.Sort(parts)
	hash := sha256.New()
	for _, part := range parts {
		fmt.Fprintln(hash, part)
	}
	return fmt.Sprintf("%s%x", keyVersion, hash.Sum(nil)[:6])
}
