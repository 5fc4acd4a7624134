package record

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// sample is a made-up result for six servers at load 0.9, with every part filled.
func sample(t *testing.T, flags ...string) *Record {
	t.Helper()
	spec := param.Spec{Servers: 6, Load: exact.Decimal(0.9)}
	for _, flag := range flags {
		name, text, _ := strings.Cut(flag, "=")
		if err := spec.Set(name, text); err != nil {
			t.Fatal(err)
		}
	}
	sc, err := spec.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	return New(sc, &bounds.Result{
		Delay:           bounds.Interval{Lower: 4, Upper: 5},
		Wait:            bounds.Interval{Lower: 3, Upper: 4},
		Jobs:            bounds.Interval{Lower: 3.625, Upper: 4.5},
		Status:          bounds.BudgetSpent,
		Percentiles:     []bounds.Percentile{{P: 99, Delay: bounds.Interval{Lower: 10, Upper: 12}}},
		WaitProbability: bounds.Interval{Lower: 0.5, Upper: 0.75},
		Tail:            []bounds.Interval{{Lower: 1, Upper: 1}, {Lower: 0.875, Upper: 1}},
		Threshold:       &bounds.ThresholdResult{T: 3, BlockSize: 56, Lower: 2.5, Upper: math.Inf(1), UpperLoadLimit: 0.835459, Sigma: 0.9},
	})
}

func TestText(t *testing.T) {
	var b strings.Builder
	if err := sample(t, "service-time=20ms", "arrivals=erlang:2").WriteText(&b); err != nil {
		t.Fatal(err)
	}
	text := strings.Join(strings.Fields(b.String()), " ")
	for _, want := range []string{
		"270 jobs/s", "with Erlang arrivals", "not certified",
		"80.00 to 100.0 ms (gap 25%)", "Mean wait 60.00 to 80.00 ms", "99th percentile of delay 200.0 to 240.0 ms",
		"Jobs per server 3.625 to 4.500", "Probability of waiting 0.5000 to 0.7500",
		"assuming Poisson arrivals", "52.28 ms, at least 34% too low", // 2.614 against 4
		"unstable", "a load below 0.8355", "--budget",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the text lacks %q:\n%s", want, b.String())
		}
	}
}

func TestJSONRoundTrip(t *testing.T) {
	r := sample(t)
	data, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	var back Record
	if err := json.Unmarshal(data, &back); err != nil || !reflect.DeepEqual(&back, r) {
		t.Errorf("%s came back as %+v, %v", data, back, err)
	}
	for _, want := range []string{`"lower":2.5,"upper":null`, `"warnings":[]`, `"inside_bracket":false`} {
		if !strings.Contains(string(data), want) {
			t.Errorf("%s lacks %s", data, want)
		}
	}
}

func TestCSV(t *testing.T) {
	columns := Columns{Percentiles: []float64{50, 99}, Tail: 2}
	cells := map[string]string{}
	for i, cell := range columns.Row(sample(t)) {
		cells[columns.Header()[i]] = cell
	}
	for name, want := range map[string]string{
		"n": "6", "delay_upper": "5", "p50_lower": "", "p99_lower": "10", "tail1_lower": "0.875", "tail2_upper": "", "threshold_upper": "inf",
	} {
		if got, ok := cells[name]; !ok || got != want {
			t.Errorf("column %s is %q (present: %t), want %q", name, got, ok, want)
		}
	}
}

func TestOrdinal(t *testing.T) {
	for p, want := range map[float64]string{1: "1st", 12: "12th", 92: "92nd", 99: "99th", 91.5: "91.5th"} {
		if got := Ordinal(p); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
