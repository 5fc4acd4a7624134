package simulatecmd

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// String shows the half-width to two digits, and the mean to the same place.
func (e estimate) String() string {
	mean, halfWidth := float64(e.Mean), float64(e.HalfWidth)
	if halfWidth == 0 {
		return output.Short(mean, 6)
	}
	places := max(0, 1-int(math.Floor(math.Log10(halfWidth))))
	if places > 8 {
		return output.Near(mean, 3) + " ± " + output.Near(halfWidth, 2)
	}
	return strconv.FormatFloat(mean, 'f', places, 64) + " ± " + strconv.FormatFloat(halfWidth, 'f', places, 64)
}

func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return output.Count(n) + " " + noun
}

// system describes the servers and their traffic in one line.
func (r *report) system() string {
	in := r.Input
	text := counted(int64(in.N), "server")
	if in.PoolSize > 1 {
		text += " of " + counted(int64(in.PoolSize), "worker")
	}
	sc := r.setup.scenario
	if sc.Speeds != nil {
		text += " with speeds " + sc.Speeds.String()
	}
	if network := r.setup.System.Network; network != nil {
		text = counted(int64(len(network.Routing)), "bank") + " of " + text + ", the busiest"
	}
	if in.Population > 0 {
		text += " closed with " + counted(int64(in.Population), "client")
		if think := r.setup.System.ThinkTime; think > 0 {
			text += " who think for " + output.Short(think*in.ServiceTime, 6) + " " + in.Unit
		}
	} else {
		text += " at load " + output.Short(in.Rho, 8) + ", " + strings.Replace(in.Arrivals, "poisson", "Poisson", 1) + " arrivals"
	}
	text += ", " + in.Service + " service"
	if sc.Spec.ProcessorSharing {
		text += ", processor sharing"
	}
	if in.Buffer > 0 {
		text += ", at most " + counted(int64(in.Buffer), "job") + " in a server"
	}
	if held := sc.Spec.BalancerQueue; held > 0 {
		text += " and " + output.Count(int64(held)) + " at the balancer"
	} else if held != 0 {
		text += " and the rest at the balancer"
	}
	return text
}

// throughput is for each second, if times have a unit.
func (r *report) throughput() string {
	spec := r.setup.scenario.Spec
	if !spec.Given("service-time") {
		return r.Throughput.String() + " jobs in a service time"
	}
	units := output.Number(spec.Scale() / spec.ServiceTime.Seconds())
	return estimate{r.Throughput.Mean * units, r.Throughput.HalfWidth * units}.String() + " jobs/s"
}

func (r *report) writeClasses(w io.Writer) error {
	rows := [][]string{{"", "Servers", "Speed", "Share of jobs", "Utilization", "Mean delay"}}
	for _, c := range r.Classes {
		rows = append(rows, []string{"", output.Count(int64(c.Count)), output.Cell(c.Speed), c.Share.String(), c.Utilization.String(), c.Delay.String() + " " + r.Input.Unit})
	}
	return output.WriteTable(w, rows...)
}

func (r *report) writeText(w io.Writer) error {
	var b strings.Builder
	b.WriteString(output.Paragraph("System: ", r.system()))
	b.WriteString(output.Paragraph("Policy: ", r.setup.Policy))
	b.WriteString(output.Paragraph("Run:    ", fmt.Sprintf("%s, %s, warm-up %s each, seed %d",
		counted(r.Jobs, "job"), counted(int64(r.Replications), "replication"), output.Count(r.Warmup), r.Input.Seed)))
	fmt.Fprintf(&b, "\nEstimates with %s%% confidence intervals (not bounds)\n", output.Short(100*r.Confidence, 10))

	var rows [][]string
	add := func(label, text string) { rows = append(rows, []string{"", label, text}) }
	unit := " " + r.Input.Unit
	add("Mean delay (wait + service)", r.Delay.String()+unit)
	add("Mean wait", r.Wait.String()+unit)
	if r.BalancerWait != nil {
		add("Mean wait at the balancer", r.BalancerWait.String()+unit)
	}
	for _, p := range r.Percentiles {
		add("Percentile "+output.Cell(p.P)+" of the delay", p.String()+unit)
	}
	add("Probability of waiting", r.WaitProbability.String())
	if r.lossy {
		add("Share of jobs lost", r.Loss.String())
	}
	add("Throughput", r.throughput())
	add("Messages per job", r.Messages.String())
	if r.Input.PoolSize > 1 {
		add("Jobs per worker", r.JobsPerServer.String())
	} else {
		add("Jobs per server", r.JobsPerServer.String())
	}
	add("Longest queue", fmt.Sprintf("%v on average, %d at the peak", r.LongestQueue, r.PeakQueue))
	for k := 1; k <= r.shown && k < len(r.Tail); k++ {
		add("Queues with "+counted(int64(k), "job")+" or more", r.Tail[k].String())
	}
	if err := output.WriteTable(&b, rows...); err != nil {
		return err
	}
	if r.Classes != nil {
		b.WriteString("\n")
		if err := r.writeClasses(&b); err != nil {
			return err
		}
	}
	if len(r.Warnings) > 0 {
		b.WriteString("\n")
	}
	for _, warning := range r.Warnings {
		b.WriteString(output.Paragraph("Warning: ", warning))
	}
	_, err := io.WriteString(w, b.String())
	return err
}
