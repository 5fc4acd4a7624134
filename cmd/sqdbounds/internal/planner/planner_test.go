package planner

import (
	"slices"
	"testing"
)

func TestRunWithoutTheCommand(t *testing.T) {
	r := Request{MaxDelay: "45ms"}
	for name, text := range map[string]string{"d": "1", "arrival-rate": "270/s", "service-time": "20ms"} {
		if err := r.Spec.Set(name, text); err != nil {
			t.Fatal(err)
		}
	}
	var steps []string
	report, err := Run(t.Context(), r, func(text string) { steps = append(steps, text) })
	if err != nil {
		t.Fatal(err)
	}
	// M/M/1 gives 20 ms/(1 − 5.4/N).
	const want = "With 10 servers, the target (mean delay at most 45 ms) is proven to be met; with 9 servers it is proven to be missed."
	if got := report.Sentence(); got != want || !slices.Contains(steps, "trying 10 servers") {
		t.Errorf("got %q after %q", got, steps)
	}
}
