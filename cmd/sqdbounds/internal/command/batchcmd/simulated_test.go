package batchcmd

import (
	"encoding/csv"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Random routing makes M/M/1 and M/D/1 queues, with delays of 40 ms and 30 ms.
const mixed = "pool,replicas,rps,service_time_ms,policy,service\na,2,50,20,random,\nb,2,50,20,random,constant\n"

func TestEachFigureKeepsItsBasis(t *testing.T) {
	o := batch(mixed, "--format json --percentile 99 --jobs 1e5")
	rows := decode(t, o.Stdout)
	if a := rows[0]; o.Status != 0 || a.Basis != "proven" || a.Simulated != nil || a.Delay.Lower > 40 || a.Delay.Upper < 40 {
		t.Fatalf("got %+v", o)
	}
	b := rows[1]
	if b.Basis != "simulated" || strings.Contains(strings.Split(o.Stdout, "\n")[1], "lower") || math.Abs(float64(b.Simulated.Mean)-30) > 2*float64(b.Simulated.HalfWidth) {
		t.Errorf("got %s", o.Stdout)
	}
	if got := float64(b.Simulated.Throughput.Mean); math.Abs(got-0.05) > 0.002 {
		t.Errorf("the throughput is %v a millisecond", got)
	}

	table, err := csv.NewReader(strings.NewReader(batch(mixed, "--format csv --percentile 99 --jobs 1e5").Stdout)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"basis": "simulated", "delay_upper": "", "p99_lower": "", "certified": "", "service": "constant",
		"simulated_p99": strconv.FormatFloat(float64(b.Simulated.Percentiles[0].Mean), 'g', -1, 64),
	} {
		if i := slices.Index(table[0], name); i < 0 || table[2][i] != want {
			t.Errorf("column %s should be %q in %q", name, want, table)
		}
	}
	if text := batch(mixed, "--jobs 1e5").Stdout; strings.Count(text, "simulated: mean "+b.Simulated.String()) != 1 {
		t.Errorf("the text does not label the estimate:\n%s", text)
	}
}

func TestSimulatedRowsResume(t *testing.T) {
	for _, name := range []string{"out.csv", "out.jsonl"} {
		path := filepath.Join(t.TempDir(), name)
		flags := "--jobs 1e4 --resume --output " + path
		batch(mixed, flags)
		whole := read(t, path)
		if o := batch(mixed, flags); o.Status != 0 || read(t, path) != whole {
			t.Errorf("%s: got %+v", name, o)
		}
		if o := batch(mixed, flags+" --seed 2"); o.Status != 2 || read(t, path) != whole {
			t.Errorf("%s with another seed: got %+v", name, o)
		}
	}
}

func TestPlotLabelsSimulatedBars(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bars.svg")
	if o := batch(mixed, "--jobs 1e4 --plot "+path); o.Status != 0 || !strings.Contains(read(t, path), "≈ ") || !strings.Contains(read(t, path), "≤ 40") {
		t.Errorf("got %+v", o)
	}
}

func TestSimulatedRowMissesItsTolerance(t *testing.T) {
	if o := batch("N,rho,policy\n3,0.5,jiq\n", "--jobs 1e4 --tol 1e-4"); o.Status != 3 {
		t.Errorf("got %+v", o)
	}
}
