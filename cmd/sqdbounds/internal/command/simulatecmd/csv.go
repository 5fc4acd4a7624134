package simulatecmd

import (
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// writeCSV writes a header and one row. The columns depend only on --percentile,
// --tail and the number of classes, so the rows of several runs can be stacked.
func (r *report) writeCSV(w io.Writer) error {
	var header, row []string
	add := func(name, cell string) { header, row = append(header, name), append(row, cell) }
	count := func(name string, n int64) { add(name, strconv.FormatInt(n, 10)) }
	optional := func(name string, x float64) {
		if add(name, output.Cell(x)); x == 0 {
			row[len(row)-1] = ""
		}
	}
	measure := func(name string, e estimate) {
		add(name, output.Cell(float64(e.Mean)))
		add(name+"_half_width", output.Cell(float64(e.HalfWidth)))
	}
	in := r.Input
	var options []string
	for _, name := range slices.Sorted(maps.Keys(in.Options)) {
		options = append(options, name+"="+in.Options[name])
	}
	count("n", int64(in.N))
	optional("d", float64(in.D))
	optional("rho", in.Rho)
	add("replace", strconv.FormatBool(in.Replace))
	add("policy", in.Policy)
	add("options", strings.Join(options, " "))
	add("service", in.Service)
	add("arrivals", in.Arrivals)
	optional("buffer", float64(in.Buffer))
	optional("pool_size", float64(in.PoolSize))
	optional("population", float64(in.Population))
	add("service_time", output.Cell(in.ServiceTime))
	add("unit", in.Unit)
	count("seed", in.Seed)

	measure("delay", r.Delay)
	measure("waiting_time", r.Wait)
	measure("wait_probability", r.WaitProbability)
	for _, p := range r.Percentiles {
		measure("p"+output.Cell(p.P), p.estimate)
	}
	measure("jobs_per_server", r.JobsPerServer)
	tail := append(slices.Clone(r.Tail), make([]estimate, r.shown)...)
	for k := 1; k <= r.shown; k++ {
		measure("tail_"+strconv.Itoa(k), tail[k])
	}
	measure("longest_queue", r.LongestQueue)
	count("peak_queue", int64(r.PeakQueue))
	measure("loss", r.Loss)
	measure("messages_per_job", r.Messages)
	count("jobs", r.Jobs)
	add("confidence", output.Cell(r.Confidence))
	add("too_short", strconv.FormatBool(r.TooShort))
	add("warnings", strings.Join(r.Warnings, " "))
	measure("throughput", r.Throughput)
	for k, c := range r.Classes {
		name := "class" + strconv.Itoa(k+1)
		measure(name+"_share", c.Share)
		measure(name+"_utilization", c.Utilization)
		measure(name+"_delay", c.Delay)
	}
	return output.WriteCSV(w, header, row)
}
