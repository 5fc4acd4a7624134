package arrivals

import (
	"strings"
	"testing"
)

func TestFitSaysWhatItMisses(t *testing.T) {
	for want, gap := range map[string]func(int) float64{
		"smoother than the fit": func(int) float64 { return 0.1 },
		"burstier than the fit": func(i int) float64 { return 1 + float64(i)/2000 },
	} {
		trace := &Trace{Times: []float64{0}}
		for i := range 5000 {
			trace.Times = append(trace.Times, trace.Times[i]+gap(i))
		}
		fit, _, err := fitTrace(trace)
		if err != nil {
			t.Fatal(err)
		}
		if text := strings.Join(fit.Sentences(), " "); !strings.Contains(text, want) || !strings.Contains(text, "proof is for the fitted process") {
			t.Errorf("no %q in %s", want, text)
		}
	}
}
