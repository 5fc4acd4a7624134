package simulatecmd

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// estimate is a record.Estimate that prints its mean only to the digits that count.
type estimate record.Estimate

func scaled(e sim.Estimate, by float64) estimate { return estimate(record.Scaled(e, by)) }

type percentile struct {
	P float64 `json:"p"`
	estimate
}

// class is what the servers of one speed did.
type class struct {
	Count       int      `json:"count"`
	Speed       float64  `json:"speed"`
	Share       estimate `json:"share"`
	Utilization estimate `json:"utilization"`
	Delay       estimate `json:"delay"`
}

// input is the system that was simulated. Keys that do not apply are left out.
type input struct {
	N       int     `json:"n"`
	D       int     `json:"d,omitempty"`
	Rho     float64 `json:"rho,omitempty"`
	Replace bool    `json:"replace"`
	Policy  string  `json:"policy"`
	// Options holds the other flags of the system, as they were typed.
	Options     map[string]string `json:"options,omitempty"`
	Service     string            `json:"service"`
	Arrivals    string            `json:"arrivals,omitempty"`
	Buffer      int               `json:"buffer,omitempty"`
	PoolSize    int               `json:"pool_size,omitempty"`
	Population  int               `json:"population,omitempty"`
	ServiceTime float64           `json:"service_time"`
	Unit        string            `json:"unit"`
	Seed        int64             `json:"seed"`
}

// report is the command's result, with times in the unit of --service-time.
type report struct {
	Input           input        `json:"input"`
	Delay           estimate     `json:"delay"`
	Wait            estimate     `json:"waiting_time"`
	BalancerWait    *estimate    `json:"balancer_wait,omitempty"`
	WaitProbability estimate     `json:"wait_probability"`
	Percentiles     []percentile `json:"percentiles"`
	JobsPerServer   estimate     `json:"jobs_per_server"`
	Tail            []estimate   `json:"tail"`
	LongestQueue    estimate     `json:"longest_queue"`
	PeakQueue       int          `json:"peak_queue"`
	Loss            estimate     `json:"loss"`
	Throughput      estimate     `json:"throughput"`
	Classes         []class      `json:"classes,omitempty"`
	Messages        estimate     `json:"messages_per_job"`
	Jobs            int64        `json:"jobs"`
	Warmup          int64        `json:"warmup"`
	Replications    int          `json:"replications"`
	Batches         int          `json:"batches"`
	Confidence      float64      `json:"confidence"`
	TooShort        bool         `json:"too_short"`
	Stopped         bool         `json:"stopped"`
	Warnings        []string     `json:"warnings"`

	setup *setup
	shown int // entries of the tail in text and CSV
	lossy bool
}

func (o *options) newInput(s *setup) input {
	spec, sc := o.spec, s.scenario
	in := input{
		N: sc.Servers, D: s.Choices, Rho: s.System.Load, Replace: sc.Replace, Policy: sc.Policy, Options: map[string]string{},
		Service: cmp.Or(spec.Text("service"), "exponential"), Buffer: spec.Buffer, PoolSize: spec.Concurrency, Population: spec.Population,
		ServiceTime: spec.Scale(), Unit: spec.Unit(), Seed: spec.Seed(),
	}
	if spec.Population == 0 {
		in.Arrivals = cmp.Or(spec.Text("arrivals"), "poisson")
	}
	own := []string{"servers", "concurrency", "buffer", "service-time", "service", "rho", "arrival-rate", "arrivals", "population", "choices", "replace", "policy"}
	for _, name := range append(param.Names(param.Pool, param.Traffic, param.Balancing, param.Detail), "threshold") {
		if spec.Given(name) && !slices.Contains(own, name) {
			in.Options[name] = spec.Text(name)
		}
	}
	return in
}

func (o *options) newReport(s *setup, res *sim.Result) *report {
	unit := o.spec.Scale()
	r := &report{
		Input: o.newInput(s),
		Delay: scaled(res.Delay, unit), Wait: scaled(res.Wait, unit), WaitProbability: scaled(res.WaitProbability, 1),
		JobsPerServer: scaled(res.QueueLength, 1/float64(max(1, o.spec.Concurrency))),
		LongestQueue:  scaled(res.LongestQueue, 1), PeakQueue: res.PeakQueue,
		Loss: scaled(res.Loss, 1), Throughput: scaled(res.Throughput, 1/unit), Messages: scaled(res.Messages, 1),
		Jobs: res.Jobs, Warmup: res.Warmup, Replications: res.Replications, Batches: res.Batches, Confidence: res.Confidence,
		TooShort: res.TooShort, Stopped: res.Stopped,
		Warnings: append([]string{}, slices.Concat(s.scenario.Warnings, s.Warnings, res.Warnings)...),
		setup:    s, shown: o.spec.Tail, lossy: o.spec.Lossy(),
	}
	canWait := !o.spec.Blocking && (o.spec.Buffer != max(1, o.spec.Concurrency) || o.spec.BalancerQueue != 0)
	r.warnIfRare(canWait, res.WaitProbability.Mean*(1-res.Loss.Mean), "waited")
	r.warnIfRare(r.lossy, res.Loss.Mean, "were lost")
	for _, p := range res.Percentiles {
		r.Percentiles = append(r.Percentiles, percentile{p.P, scaled(p.Delay, unit)})
	}
	if o.spec.BalancerQueue != 0 {
		r.BalancerWait = new(scaled(res.BalancerWait, unit))
	}
	for k, c := range res.Classes {
		r.Classes = append(r.Classes, class{c.Count, c.Speed, scaled(c.Share, 1), scaled(c.Utilization, 1), scaled(c.Delay, unit)})
		r.warnIfRare(true, c.Share.Mean*(1-res.Loss.Mean), fmt.Sprintf("went to class %d", k+1))
	}
	for _, share := range res.Tail {
		r.Tail = append(r.Tail, scaled(share, 1))
	}
	return r
}

// warnIfRare says so if a possible event was seen too seldom for an interval,
// which then has little or no width.
func (r *report) warnIfRare(possible bool, share float64, event string) {
	if count := share * float64(r.Jobs); possible && count < 100 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("Of the jobs measured, %.0f %s: too few to estimate how often that happens.", count, event))
	}
}

func (r *report) write(w io.Writer, format string) error {
	return output.Write(w, format, r, r.writeCSV, r.writeText)
}
