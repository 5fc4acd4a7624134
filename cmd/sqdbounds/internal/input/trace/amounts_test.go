package trace

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
)

func TestGaps(t *testing.T) {
	var bare, table string
	for i := 1; i < len(sampleTimes); i++ {
		gap := sampleTimes[i] - sampleTimes[i-1]
		bare, table = bare+fmt.Sprintf("   %e\n", gap), table+fmt.Sprintf("%d;%v\n", i, 1000*gap)
	}
	for _, c := range [][2]string{{bare, ""}, {bare, "unit=s"}, {"n;gap (ms)\n" + table, ""}, {table, "2,unit=ms"}} {
		got, err := ReadGaps(strings.NewReader(c[0]), "file", c[1])
		if err != nil || !floats.EqualApprox(got.Times, sampleTimes, 1e-12) || got.Seconds != (c != [2]string{bare, ""}) {
			t.Errorf("%.20q#%s: got %+v, %v", c[0], c[1], got, err)
		}
	}
	for text, want := range map[string]string{
		bare + "-1\n": "line 12", logOf("{t}"): "look like timestamps", strings.Repeat("0\n", 20): "add up to 0", bare + "5ms\n": "some have none", "1\n": "at least",
	} {
		if _, err := ReadGaps(strings.NewReader(text), "file", ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	}
}

func TestCounts(t *testing.T) {
	counts := []float64{30, 0, 45, 300, 15, 30}
	rows := func(line string, scale float64) (text string) {
		for i, n := range counts {
			text += fmt.Sprintf(line+"\n", sampleStart.Add(time.Duration(15*i)*time.Second).Format(time.DateTime), n*scale)
		}
		return text
	}
	series := "Time,requests\n" + rows("%s,%v", 1)
	for _, c := range [][2]string{
		{series, ""}, {"Time,rps\n" + rows("%s,%v", 1.0/15), ""}, {rows("%s;%v", 1), ""}, {rows("%[2]v", 1), "tick=15s"},
		{"a,b,c\n" + rows("%s,7,%v", 1), "c,time=a"}, {strings.Replace(series, "2024-05-14 00:00:10,0\n", "", 1), ""},
	} {
		got, err := ReadCounts(strings.NewReader(c[0]), "file", c[1])
		if err != nil {
			t.Errorf("%.20q: %v", c[0], err)
			continue
		}
		found := make([]float64, len(counts))
		for _, at := range got.Times {
			found[int((at+firstOffset(t, series))/15)]++
		}
		if !slices.Equal(found, counts) || !got.Seconds || got.Tick != 15 {
			t.Errorf("%.20q: got %v, %+v", c[0], found, got.Reading)
		}
	}
	if got, err := read(series, ""); err != nil || len(got.Times) != 420 || got.Column != "requests" {
		t.Errorf("as a trace: got %+v, %v", got, err)
	}
	for text, want := range map[string]string{
		"5\n-1\n": "negative", "1e9\n1\n": "more than 50,000,000", logOf("{i}00"): "running total", "rps\n5\n50\n": "#tick=15s", "1\n2\n": "at least 10",
	} {
		if _, err := ReadCounts(strings.NewReader(text), "file", ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	}
}

// firstOffset returns how far into the first interval the first request was placed.
func firstOffset(t *testing.T, series string) float64 {
	got, err := ReadCounts(strings.NewReader(series), "file", "")
	if err != nil {
		t.Fatal(err)
	}
	return got.Start.Sub(sampleStart).Seconds()
}

func TestSamples(t *testing.T) {
	var want []float64
	for i := range sampleTimes {
		want = append(want, 0.125*float64(1+i*i%7))
	}
	for _, c := range []struct {
		text, options string
		warns         bool
	}{
		{logOf("{ms}ms"), "", false}, {logOf("{ms}"), "unit=ms", false}, {"t,service_ms,client_ms\n" + logOf("{t},{ms},9"), "", false},
		{"t,service_ms,client_ms\n" + logOf("{t},9,{ms}"), "client_ms", true},
		{logOf(combined+" rt=9.000 urt={s}") + strings.Replace(logOf(combined+" rt=9.000 urt=-"), "192", "193", 1), "", true},
		{goodLogs["Envoy"].text, "", true}, {goodLogs["Istio"].text, "", true}, {goodLogs["Envoy JSON"].text, "", true}, {goodLogs["HAProxy"].text, "", true},
		{goodLogs["ALB"].text, "", true}, {goodLogs["k6"].text, "", true}, {goodLogs["JMeter"].text, "", true}, {goodLogs["IIS"].text, "", true},
	} {
		got, err := ReadSamples(strings.NewReader(c.text), "file", c.options)
		if err != nil || !floats.EqualApprox(got.Times, want, 1e-12) || !got.Seconds || strings.Contains(strings.Join(got.Notes, ""), "includes the wait") != c.warns {
			t.Errorf("%.60q: got %+v, %v", c.text, got, err)
		}
	}
	if _, err := ReadSamples(strings.NewReader(logOf(combined)), "file", ""); err == nil || !strings.Contains(err.Error(), "no one column") {
		t.Errorf("a log with no durations: got %v", err)
	}
}

func TestBusiestStretch(t *testing.T) {
	// Two hours at one request a second, with three a second from 01:00 to 01:10.
	day := &Trace{Seconds: true, Start: time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC)}
	for at := 0.0; at < 7200; at++ {
		if day.Times = append(day.Times, at); at >= 3600 && at < 4200 {
			day.Times = append(day.Times, at+0.25, at+0.5)
		}
	}
	if offer := day.Peak(); !strings.Contains(offer, "--busiest 10min") || !strings.Contains(offer, "2.6 times") {
		t.Errorf("got %q", offer)
	}
	part, err := day.Busiest(10 * time.Minute)
	if err != nil || math.Abs(3*part.MeanGap()-1) > 0.002 || part.Start.Format("15:04") != "01:00" || part.Peak() != "" {
		t.Errorf("got %+v, %v", part, err)
	}
	if rates := day.Rates(12); math.Abs(rates[6]-3) > 0.01 || math.Abs(rates[0]-1) > 0.01 {
		t.Errorf("rates %v", rates)
	}
	if _, err := day.Busiest(time.Second); err == nil {
		t.Error("a stretch of four requests was taken")
	}
}
