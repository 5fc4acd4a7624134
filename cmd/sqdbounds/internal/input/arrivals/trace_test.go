package arrivals

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// The sample runs across midnight, on a date that shows which number is the day.
var (
	sampleTimes = []float64{0, 0.125, 1.5, 2, 2.25, 7, 7.875, 9, 12.5, 13, 13.125, 20}
	sampleStart = time.Date(2024, 5, 13, 23, 59, 55, 0, time.UTC)
)

func sampleLines(line func(i int, seconds float64, at time.Time) string) string {
	var b strings.Builder
	for i, s := range sampleTimes {
		fmt.Fprintln(&b, line(i, s, sampleStart.Add(time.Duration(s*1e9))))
	}
	return b.String()
}

func sampleNumbers(format string) string {
	return sampleLines(func(i int, s float64, _ time.Time) string { return fmt.Sprintf(format, i, s) })
}

func sampleDates(format, layout string) string {
	return sampleLines(func(i int, _ float64, at time.Time) string { return fmt.Sprintf(format, i, at.Format(layout)) })
}

func readFirstColumn(r *textin.Reader) (*Process, error) { return readTrace(r, "") }

var goodTraces = map[string]string{
	"numbers":       sampleNumbers("%[2]v"),
	"exponents":     "# NumPy\n" + sampleNumbers("%.18[2]e"),
	"units":         sampleNumbers("%[2]ve3 ms"),
	"pandas":        ",timestamp\n" + sampleNumbers("%d,%v"),
	"spaces":        "id time\n" + sampleNumbers("%d   %v"),
	"decimal comma": "Export\r\n\r\nid;Arrival time (s)\r\n" + strings.ReplaceAll(sampleNumbers("%d;%v\r"), ".", ","),
	"title":         "Arrivals\nts,peer\n" + sampleNumbers("%[2]v,192.0.2.1:80"),
	"beside text":   sampleNumbers("GET,%[2]v,/index"),
	"epoch":         sampleLines(func(_ int, s float64, _ time.Time) string { return fmt.Sprintf("%.3f", 1715644795+s) }),
	"RFC 3339":      sampleDates("%[2]s", time.RFC3339Nano),
	"two zones": sampleLines(func(i int, _ float64, at time.Time) string {
		return at.In(time.FixedZone("", 3600*(i%2))).Format("2006-01-02 15:04:05.999-07")
	}),
	"Python logging": "asctime\n" + sampleDates("%[2]s", "2006-01-02 15:04:05,000"),
	"with duration":  "time,when\n" + sampleDates("%d,%s", "2006-01-02 15:04:05.000"),
	"month first":    sampleDates("%[2]s", "1/2/2006 3:04:05.000 PM"),
	"day first":      sampleDates("%d;%s", "02/01/2006 15:04:05,000"),
	"dotted":         sampleDates("%[2]s", "02.01.2006 15:04:05.000"),
	"time of day":    sampleDates("%[2]s", "15:04:05.000"),
	"Envoy":          sampleDates(`[%[2]s] "GET / HTTP/1.1" 200 - 0 %[1]d`, "2006-01-02T15:04:05.000Z"),
	"NGINX":          sampleDates(`192.0.2.%d - - [%s] "GET /a,b HTTP/1.1" 200 5 "-" "x; y"`, "02/Jan/2006:15:04:05.000 -0700"),
	"HAProxy":        "Proxy web started.\n" + sampleDates("May 13 lb haproxy[1]: 192.0.2.1:%d [%s] web app/s1", "02/Jan/2006:15:04:05.000"),
}

func TestTraceLayouts(t *testing.T) {
	for name, text := range goodTraces {
		p, err := fromText(text, readFirstColumn)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !floats.EqualApprox(p.Trace.Times, sampleTimes, 1e-12) || p.Notes != nil {
			t.Errorf("%s: got %v, %v", name, p.Trace.Times, p.Notes)
		}
	}
}

func TestNanosecondsKeepTheirDigits(t *testing.T) {
	text := sampleLines(func(_ int, s float64, at time.Time) string { return fmt.Sprint(sampleStart.UnixNano() + int64(8*s)) })
	p, err := fromText(text, readFirstColumn)
	if err != nil || p.Trace.Seconds || p.Trace.Times[1] != 1 || p.Trace.Times[11] != 160 {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestTraceOrder(t *testing.T) {
	lines := strings.Fields(goodTraces["numbers"])
	slices.Reverse(lines)
	for notes := range 2 {
		p, err := fromText(strings.Join(lines, "\n"), readFirstColumn)
		if err != nil || !slices.Equal(p.Trace.Times, sampleTimes) || len(p.Notes) != notes {
			t.Errorf("got %+v, %v", p, err)
		}
		lines[3], lines[4] = lines[4], lines[3]
	}
	p, err := fromText("1\n1\n1\n2\n2\n3\n4\n4\n4\n5\n", readFirstColumn)
	if err != nil || len(p.Notes) != 1 || !strings.HasPrefix(p.Notes[0], "50% of the timestamps") || floats.Sum(p.Trace.Gaps()) != 9 {
		t.Errorf("ties: got %+v, %v", p, err)
	}
}

func TestNamedColumn(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log#1.csv")
	os.WriteFile(path, []byte("a,Seen At\n"+sampleNumbers("%d,%v")), 0o666)
	for _, column := range []string{"2", "seen at", "seen_at"} {
		if p, err := Parse("trace:" + path + "#" + column); err != nil || !slices.Equal(p.Trace.Times, sampleTimes) {
			t.Errorf("%s: got %+v, %v", column, p, err)
		}
	}
	for suffix, want := range map[string]string{"": "more than one column", "#b": `no column is named "b"`, "#3": "no timestamp in column 3"} {
		if _, err := Parse("trace:" + path + suffix); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", suffix, err, want)
		}
	}
}

func TestBadTracesAreNamed(t *testing.T) {
	numbers := goodTraces["numbers"]
	for text, want := range map[string]string{
		"":                                     "there are 0 timestamps",
		"1\n2\n3\n":                            "at least 10",
		strings.Repeat("5\n", 10):              "all the timestamps are the same",
		"3\n1\n4\n1\n5\n9\n2\n6\n0\n3\n5\n1\n": "neither rise nor fall",
		numbers + "NaN\n":                      `line 13: "NaN" is not a timestamp`,
		"timestamp\nn/a\n" + numbers:           `line 2: "n/a" is not`,
		"id,time\n0,NaN\n" + sampleNumbers("%d,%v"):                    `line 2: "NaN" is not`,
		sampleDates("%d,%s", "Monday 15:04:05"):                        `line 1: "Monday 23:59:55" is not`,
		numbers + "#DIV/0!\n":                                          `line 13: "#DIV/0!" is not`,
		numbers + "21  5\n":                                            "line 13",
		numbers + "21 kg\n":                                            "line 13",
		numbers + "10:00:00\n":                                         "is a time of day, but the first timestamp is a bare number",
		"-1.7e308\n" + numbers + "1.7e308\n":                           "too far apart",
		strings.Repeat("01/02/2024 10:00\n", 9) + "02/02/2024 10:00\n": "day or the month first",
		"13/02/2024 10:00\n02/14/2024 10:00\n":                         "line 2",
	} {
		if _, err := fromText(text, readFirstColumn); !errors.As(err, new(*textin.Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

// Any text is refused with its cause, or gives rising times and a finite fit.
func FuzzTrace(f *testing.F) {
	for _, text := range goodTraces {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := fromText(text, readFirstColumn)
		if err != nil {
			if !errors.As(err, new(*textin.Error)) || strings.Contains(err.Error(), "no process fits") {
				t.Fatal(err)
			}
			return
		}
		if _, err := json.Marshal(p.Fit); err != nil || !slices.IsSorted(p.Trace.Times) || p.Trace.Times[0] != 0 {
			t.Fatalf("times %v, fit %+v", p.Trace.Times, p.Fit)
		}
	})
}
