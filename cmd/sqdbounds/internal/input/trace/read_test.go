package trace

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// The sample runs across midnight, on a date that shows which number is the day.
var (
	sampleTimes = []float64{0, 0.125, 1.5, 2, 2.25, 7, 7.875, 9, 12.5, 13, 13.125, 20}
	sampleStart = time.Date(2024, 5, 13, 23, 59, 55, 0, time.UTC)
)

// logOf writes a line for each request. In it {i} is the request's number, {t}
// its start in seconds, and {s} and {ms} its duration. {start LAYOUT} and {end
// LAYOUT} are its two ends, where the layouts unix and unixms count from 1970.
func logOf(line string) string {
	var b strings.Builder
	for i, t := range sampleTimes {
		ms := 125 * (1 + i*i%7)
		at := map[string]time.Time{"start": sampleStart.Add(seconds(t)), "end": sampleStart.Add(seconds(t + float64(ms)/1000))}
		text := strings.NewReplacer("{i}", fmt.Sprint(i), "{t}", fmt.Sprint(t), "{ms}", fmt.Sprint(ms), "{s}", fmt.Sprintf("%.3f", float64(ms)/1000)).Replace(line)
		for which, at := range at {
			for strings.Contains(text, "{"+which+" ") {
				before, rest, _ := strings.Cut(text, "{"+which+" ")
				layout, after, _ := strings.Cut(rest, "}")
				stamp, ok := map[string]string{
					"unix": fmt.Sprintf("%.3f", float64(at.UnixMilli())/1000), "unixms": fmt.Sprint(at.UnixMilli()),
					"iso": at.Format("2006-01-02T15:04:05.000Z"), "clf": at.Format("02/Jan/2006:15:04:05 -0700"),
				}[layout]
				if !ok {
					stamp = at.Format(layout)
				}
				text = before + stamp + after
			}
		}
		fmt.Fprintln(&b, text)
	}
	return b.String()
}

func read(text, options string) (*Trace, error) {
	return Read(strings.NewReader(text), "file", options)
}

const (
	combined  = `192.0.2.{i} - - [{end clf}] "GET /a,b?rt=9 HTTP/1.1" 200 5 "-" "Mozilla/5.0 (X11; \"a b\")"`
	envoyLine = `[{start iso}] "GET / HTTP/1.1" 200 - 0 178 {ms} {ms} "-" "curl/8" "id" "shop" "10.0.0.1:80"`
	albLine   = `https {end iso} app/demo/01 192.0.2.1:5000 10.0.0.1:80 0.000 {s} 0.000 200 200 120 800 "GET https://example.com:443/ HTTP/1.1" "a b" - - arn "Root=1" "-" "-" 0 {start iso} "forward" "-" "-"`
)

type logCase struct {
	text, options, column, stamps string
	skipped                       int
}

var goodLogs = map[string]logCase{
	"numbers":          {logOf("{t}"), "", "1", start, 0},
	"units":            {"# NumPy\n" + logOf("{t}e3 ms"), "", "1", start, 0},
	"pandas":           {",timestamp\n" + logOf("{i},{t}"), "", "timestamp", start, 0},
	"spaces":           {"id time\n" + logOf("{i}   {t}"), "", "time", start, 0},
	"decimal comma":    {"Export\r\n\r\nid;Arrival time (s)\r\n" + strings.ReplaceAll(logOf("{i};{t}\r"), ".", ","), "", "Arrival time (s)", start, 0},
	"title":            {"Arrivals\nts,peer\n" + logOf("{t},192.0.2.1:80"), "", "ts", start, 0},
	"beside text":      {logOf("GET,{t},/index"), "", "2", start, 0},
	"epoch":            {logOf("{i},{start unixms},{ms}"), "", "2", start, 0},
	"beside duration":  {"time,when\n" + logOf("{ms},{start iso}"), "", "when", start, 0},
	"row numbers":      {"id,received\n" + logOf("{i},{start 20060102T150405.000Z}"), "", "received", start, 0},
	"date and time":    {"Date;Time\n" + logOf("{start 02.01.2006};{start 15:04:05.000}"), "", "Time", start, 0},
	"line break":       {"time,path\n" + strings.Replace(logOf("{t},home"), "home", "\"first\nsecond\"", 1), "", "time", start, 0},
	"by number":        {"a,Seen At\n" + logOf("{i},{t}"), "2", "Seen At", start, 0},
	"by plain name":    {"a,Seen At\n" + logOf("{i},{t}"), "seen_at", "Seen At", start, 0},
	"ends by name":     {"finished_at,duration_ms\n" + logOf("{end iso},{ms}"), "", "finished_at", end, 0},
	"ends by option":   {"a,b\n" + logOf("{end unix},{ms}"), "end=a,duration=b:ms", "a", end, 0},
	"units and total":  {"id,time,size\n,ms,[kB]\n" + logOf("{i},{t}e3,5") + "Total,90000,60\n", "", "time", start, 2},
	"colours":          {logOf("\x1b[32m{start 2006-01-02\u00a015:04:05.000}\x1b[0m INFO done"), "", "timestamp", start, 0},
	"Kibana":           {"\"@timestamp\",status\n" + logOf(`"{start Jan 2, 2006 @ 15:04:05.000}",200`), "", "@timestamp", start, 0},
	"Wireshark":        {"No.,Time,Source,Destination\n" + logOf("{i},{t},00:00:5e:00:53:01,Broadcast"), "", "Time", start, 0},
	"Python logging":   {logOf("{start 2006-01-02 15:04:05,000} INFO request done"), "", "timestamp", start, 0},
	"level first":      {logOf("INFO {start 2006-01-02 15:04:05,000} done, at last"), "", "timestamp", start, 0},
	"brackets":         {"started\n" + logOf("May 13 lb app[1]: [{start 02/Jan/2006:15:04:05.000}] web"), "", "timestamp", start, 1},
	"inner brackets":   {logOf(`a[1] "x [y] at[{start 02/Jan/2006:15:04:05.000 -0700}]z"`), "", "timestamp", start, 0},
	"wrapped":          {logOf(`{"message":"192.0.2.1 - - [{start 02/Jan/2006:15:04:05.000}] \"GET /\" 200 5"}`), "", "timestamp", start, 0},
	"Docker":           {logOf(`{"log":"[{start iso}] \"GET / HTTP/1.1\" 200 - 0 178 {ms} {ms}\n","stream":"stdout","time":"{end iso}"}`), "", "start_time", start, 0},
	"pair in a cell":   {logOf("a=b,{t}"), "", "2", start, 0},
	"start is no time": {"timestamp,start,end\n" + logOf("{t},{ms},soon"), "", "timestamp", start, 0},
	"logfmt":           {"ts=2024-05-13T10:00:00Z msg=up\n" + logOf(`level=info ts={start iso} msg="a ts=1" status=200`), "", "ts", start, 1},
	"logfmt ends":      {logOf(`at={end unix} took={ms}ms`), "end=at", "at", end, 0},
	"NGINX timed":      {logOf(combined + " rt={s} urt={s} msec={end unix}"), "", "msec", end, 0},
	"NGINX unnamed":    {logOf(combined + " {end unix} rt={s}"), "", "16", end, 0},
	"NGINX as awk":     {strings.Replace(logOf(combined+" {start unix} {s}"), "Mozilla/5.0 ", "", 1), "15", "15", end, 0},
	"NGINX from end":   {logOf(combined + " {end unix} {s}"), "end=-2,duration=-1:s", "16", end, 0},
	"NGINX JSON":       {logOf(`{"time_local":"{end clf}","msec":"{end unix}","status":"200","request_time":"{s}"}`), "", "msec", end, 0},
	"NGINX JSON time":  {logOf(`{"@timestamp":"{end iso}","status":200,"request_time":{s}}`), "", "@timestamp", end, 0},
	"ingress-nginx":    {logOf(combined + " 78 {s} [web-80] [] 10.0.0.1:80 5 {s} 200 4f2a {end unix}"), "", "25", end, 0},
	"Apache":           {logOf(`192.0.2.1 - bob [{start 02/Jan/2006:15:04:05.000 -0700}] "GET / HTTP/1.1" 304 -`), "", "time", start, 0},
	"Apache JSON":      {logOf(`{"time":"[{start 02/Jan/2006:15:04:05.000 -0700}]","remoteIP":"192.0.2.1","status":"200"}`), "", "time", start, 0},
	"Envoy":            {strings.Repeat("[2024-05-13 06:00:00.000][1][info][main] [source/s.cc:1] start\n", 500) + logOf(envoyLine), "", "start_time", start, 500},
	"Envoy in a pod":   {logOf("2024-05-14T00:00:30Z stdout F " + envoyLine), "", "start_time", start, 0},
	"Istio":            {logOf(`[{start iso}] "GET / HTTP/1.1" 200 - via_upstream - "-" 0 178 {ms} {ms} "-" "curl/8"`), "", "start_time", start, 0},
	"Envoy JSON":       {"starting\n" + `{"level":"info","time":"2024-05-13T06:00:00Z"}` + "\n" + logOf(`{"duration":{ms},"response_code":200,"start_time":"{start iso}"}`) + `{"start_time":"2024-05`, "", "start_time", start, 3},
	"nested JSON":      {logOf(`{"a":{"b.c":{"sent":{start unixms}}},"n":{ms}}`), "a.b.c.sent", "a.b.c.sent", start, 0},
	"JSON array":       {"[\n" + logOf(`  {"request":{"startTime":"{start iso}"}},`) + "]\n", "", "request.startTime", start, 2},
	"Caddy":            {logOf(`{"ts":{end unix},"logger":"http.log.access","request":{"uri":"/"},"duration":{s},"status":200}`), "", "ts", end, 0},
	"HAProxy":          {"Proxy web started.\n" + logOf(`May 13 23:59:59 lb haproxy[1]: 192.0.2.1:80 [{start 02/Jan/2006:15:04:05.000}] web app/s1 0/0/0/{ms}/{ms} 200 141`) + "192.0.2.1:80 [14/May/2024:01:00:00.000] web/1: SSL handshake failure\n", "", "request_date", start, 2},
	"HAProxy TCP":      {logOf(`192.0.2.1:80 [{start 02/Jan/2006:15:04:05.000}] web app/s1 0/0/{ms} 212 --`), "", "accept_date", start, 0},
	"ALB":              {logOf(albLine), "", "request_creation_time", start, 0},
	"ALB by number":    {logOf(albLine), "22", "request_creation_time", start, 0},
	"classic ELB":      {logOf(`{start iso} demo 192.0.2.1:5000 10.0.0.1:80 0.000 {s} 0.000 200 200 0 800 "GET / HTTP/1.1" "a" - -`), "", "time", start, 0},
	"IIS":              {"#Version: 1.0\n#Fields: date time cs-method time-taken\n" + logOf("{end 2006-01-02 15:04:05.000} GET {ms}"), "", "time", end, 0},
	"CloudFront":       {"#Fields: date time cs-method time-taken\n" + logOf("{end 2006-01-02\t15:04:05.000}\tGET\t{s}"), "", "time", end, 0},
	"k6":               {"metric_name,timestamp,metric_value\n" + logOf("http_reqs,{end unixms},1\nhttp_req_duration,{end unixms},{ms}\nvus,{start unixms},3"), "", "timestamp", end, 24},
	"k6 JSON": {`{"type":"Metric","data":{"name":"http_req_duration"},"metric":"http_req_duration"}` + "\n" +
		logOf(`{"metric":"http_reqs","type":"Point","data":{"time":"{end iso}","value":1}}`+"\n"+`{"metric":"http_req_duration","type":"Point","data":{"time":"{end iso}","value":{ms}}}`), "", "data.time", end, 13},
	"JMeter": {"timeStamp,elapsed,label,responseMessage\n" + logOf("{start unixms},{ms},home,OK\n{start unixms},9,all,\"Number of samples in transaction : 1, number of failing samples : 0\""), "", "timeStamp", start, 12},
}

func TestEveryFormatGivesTheSameStarts(t *testing.T) {
	for name, c := range goodLogs {
		got, err := read(c.text, c.options)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !floats.EqualApprox(got.Times, sampleTimes, 1e-9) || got.Column != c.column || got.Stamps != c.stamps || got.Skipped != c.skipped {
			t.Errorf("%s: got %v, %+v", name, got.Times, got.Reading)
		} else if !got.Start.IsZero() && got.Start.Sub(sampleStart).Abs() > time.Microsecond {
			t.Errorf("%s: starts at %v", name, got.Start)
		}
	}
}

func TestDateSpellings(t *testing.T) {
	for _, layout := range []string{
		time.RFC3339Nano, "2006-01-02 15:04:05,000", "2006-1-2 15:04:05.999 -0700 MST", "2006/01/02 15:04:05.000 UTC", "20060102150405.000",
		"1/2/2006 3:04:05.000 PM", "1/2/06, 3:04:05.000\u202fpm", "02/01/2006 15:04:05,000", "2-1-2006 15:04:05.000", "02.01.2006 15:04:05.000", "15:04:05.000",
		"2-Jan-06 15:04:05.000", "Mon, 2 Jan 2006 15:04:05.000 GMT", "January 2, 2006 at 3:04:05.000 PM", "Jan _2 15:04:05.000", "Mon Jan _2 15:04:05.000 2006",
		"2006年1月2日 15:04:05.000",
	} {
		got, err := read("when\n"+logOf(`"{start `+layout+`}"`), "")
		if err != nil || !floats.EqualApprox(got.Times, sampleTimes, 1e-9) || !got.Seconds {
			t.Errorf("%s: got %+v, %v", layout, got, err)
		}
	}
	// Package time is the reference for zones and for the calendar.
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		at := time.Unix(rng.Int64N(4e9), 0).In(time.FixedZone("", 900*(rng.IntN(100)-48)))
		for _, layout := range []string{time.RFC3339, time.RFC1123Z, "02/Jan/2006:15:04:05 -0700", "20060102T150405Z0700", "2006-01-02 3:04:05 PM GMT-07:00"} {
			if got, ok := instant(at.Format(layout)); !ok || got != float64(at.Unix()) {
				t.Fatalf("%s: got %v, want %v", at.Format(layout), got, at.Unix())
			}
		}
	}
}

func TestMillisecondsCutOffByAComma(t *testing.T) {
	got, err := read(strings.Replace(logOf("{start 2006-01-02 15:04:05,000},INFO"), ",125", ",062", 1), "")
	if err != nil || math.Abs(got.Times[1]-0.062) > 1e-9 {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err = read("time,status\n"+logOf("{start 2006-01-02 15:04:05},20{i} OK"), "tick=0"); err != nil || got.Times[2] != 1 {
		t.Errorf("a status: got %+v, %v", got, err)
	}
}

func TestNanosecondsKeepTheirDigits(t *testing.T) {
	var text string
	for _, s := range sampleTimes {
		text += fmt.Sprintln(sampleStart.UnixNano() + int64(8*s))
	}
	if got, err := read(text, ""); err != nil || !got.Seconds || got.Times[1] != 1e-9 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestPackedFiles(t *testing.T) {
	var zipped, packed bytes.Buffer
	z, _ := zstd.NewWriter(&packed)
	for _, w := range []io.WriteCloser{gzip.NewWriter(&zipped), z} {
		io.WriteString(w, logOf(envoyLine))
		w.Close()
	}
	for _, text := range []string{zipped.String(), packed.String()} {
		if got, err := read(text, ""); err != nil || !slices.Equal(got.Times, sampleTimes) {
			t.Errorf("got %+v, %v", got, err)
		}
		if got, err := read(text[:len(text)-6], ""); err == nil {
			t.Errorf("a cut file gave %+v", got)
		}
	}
}

func TestOrder(t *testing.T) {
	lines := strings.Fields(logOf("{t}"))
	slices.Reverse(lines)
	for notes := 1; notes <= 2; notes++ {
		got, err := read(strings.Join(lines, "\n"), "")
		if err != nil || !slices.Equal(got.Times, sampleTimes) || len(got.Notes) != notes {
			t.Errorf("got %+v, %v", got, err)
		}
		lines[3], lines[4] = lines[4], lines[3]
	}
}

// poissonLog writes n requests at 50 a second.
func poissonLog(n int, line func(at time.Time) string) string {
	var b strings.Builder
	rng, at := rand.New(rand.NewPCG(1, 2)), sampleStart
	for range n {
		at = at.Add(seconds(rng.ExpFloat64() / 50))
		fmt.Fprintln(&b, line(at))
	}
	return b.String()
}

func combinedLine(at time.Time) string {
	return `192.0.2.1 - - [` + at.Format("02/Jan/2006:15:04:05 -0700") + `] "GET /index.html HTTP/1.1" 200 512 "-" "Mozilla/5.0 (X11; Linux x86_64) Gecko/20100101 Firefox/128.0"`
}

func TestCoarseClockKeepsPoissonTraffic(t *testing.T) {
	text := poissonLog(10_000, combinedLine)
	got, err := read(text, "")
	if err != nil {
		t.Fatal(err)
	}
	notes := strings.Join(got.Notes, " ")
	if scv := stat.Variance(got.Gaps(), nil); math.Abs(scv-1) > 0.06 || got.Tick != 1 || !strings.Contains(notes, "assumes no bursts") || !strings.Contains(notes, "ends are smoother") {
		t.Errorf("SCV %v, %+v: %s", scv, got.Reading, notes)
	}
	if again, _ := read(text, ""); !slices.Equal(again.Times, got.Times) {
		t.Error("a second reading differs")
	}
	exact, _ := read(text, "tick=0")
	if scv := stat.Variance(exact.Gaps(), nil); scv < 45 || !slices.Equal(exact.Gaps(), got.LoggedGaps()) {
		t.Errorf("with an exact clock the SCV is %v", scv)
	}
}

func TestFinerStampsLeaveTheLoggedGaps(t *testing.T) {
	plain, _ := read(poissonLog(500, combinedLine), "")
	timed, err := read(poissonLog(500, func(at time.Time) string {
		return combinedLine(at) + fmt.Sprintf(" rt=0.029 msec=%.3f", float64(at.UnixMilli())/1e3)
	}), "")
	if err != nil || timed.Column != "msec" || !slices.Equal(timed.LoggedGaps(), plain.LoggedGaps()) {
		t.Errorf("got %+v, %v", timed, err)
	}
}

func TestTornLines(t *testing.T) {
	torn := strings.Replace(combinedLine(sampleStart), "May", "Mxy", 1) + "\n"
	if got, err := read(poissonLog(5000, combinedLine)+torn, ""); err != nil || got.Skipped != 1 || len(got.Times) != 5000 {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := read(poissonLog(50, combinedLine)+torn, ""); err == nil || !strings.Contains(err.Error(), "line 51") {
		t.Errorf("got %v", err)
	}
}

func TestBadTracesAreNamed(t *testing.T) {
	numbers := logOf("{t}")
	for _, c := range [][3]string{
		{"", "", "there are 0 timestamps"},
		{"1\n2\n3\n", "", "at least 10"},
		{strings.Repeat("5\n", 10), "", "all the timestamps are the same"},
		{"3\n1\n4\n1\n5\n9\n2\n6\n0\n3\n5\n1\n", "", "gaps:FILE"},
		{numbers + "NaN\n", "", `line 13: "NaN" is not a timestamp`},
		{"timestamp\nn/a\n" + numbers, "", `line 2: "n/a" is not`},
		{"id,time\n0,NaN\n" + logOf("{i},{t}"), "", `line 2: "NaN" is not`},
		{logOf("{i},{start Monday 15:04:05}"), "", `line 1: "Monday 23:59:55" is not`},
		{"id,when\n" + logOf("{i},day{t}"), "", "row numbers are not times"},
		{"id\n" + logOf("{i}"), "", "row numbers are not times"},
		{"a,b\n" + logOf("{i},{t}"), "", "more than one column"},
		{"a,b\n" + logOf("{i},{t}"), "c", `no column is named "c"`},
		{"a,b\n" + logOf("{i},{t}"), "3", "no timestamp in column 3"},
		{"a,b\n" + logOf("{end unix},{ms}"), "end=a,duration=b", "duration=b:ms"},
		{"a,b\n" + logOf("{t},{ms}"), "end=a,duration=b:ms", "has no unit"},
		{numbers, "start=1,duration=2", "taken off an end"},
		{numbers, "colour=red", "is no option"},
		{numbers, "unit=kg", "must be ns"},
		{numbers, "tick=5", "such as 15s"},
		{numbers + "#DIV/0!\n", "", `line 13: "#DIV/0!" is not`},
		{numbers + "21  5\n", "", "line 13"},
		{numbers + "21 kg\n", "", "line 13"},
		{numbers + "10:00:00\n", "", "is a time of day, but the first timestamp is a bare number"},
		{"-1.7e308\n" + numbers + "1.7e308\n", "", "too far apart"},
		{strings.Repeat("01/02/2024 10:00\n", 9) + "02/02/2024 10:00\n", "", "day or the month first"},
		{"13/02/2024 10:00\n02/14/2024 10:00\n", "", "line 2"},
		{"2023-02-29 10:00\n", "", "not a timestamp"},
		{"[\n  {\n    \"time\": 1\n  }\n]\n", "", "jq -c"},
		{"Time,web\n" + logOf("2024-05-01 {i}:00:00,{ms}"), "", "counts:FILE"},
	} {
		if _, err := read(c[0], c[1]); !errors.As(err, new(*textin.Error)) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.40q#%s: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

// Any text is refused with its cause, or gives rising, finite times.
func FuzzRead(f *testing.F) {
	for _, c := range goodLogs {
		f.Add(c.text[max(0, len(c.text)-3000):], c.options)
	}
	f.Fuzz(func(t *testing.T, text, options string) {
		for _, read := range []func(io.Reader, string, string) (*Trace, error){Read, ReadGaps} {
			got, err := read(strings.NewReader(text), "file", options)
			if err == nil && (!slices.IsSorted(got.Times) || got.Times[0] != 0 || !(got.Span() > 0) || math.IsInf(got.Span(), 0)) {
				t.Fatalf("times %v", got.Times)
			}
		}
		if got, err := ReadSamples(strings.NewReader(text), "file", options); err == nil && !(slices.Min(got.Times) >= 0) {
			t.Fatalf("samples %v", got.Times)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	const n = 200_000
	iso := func(at time.Time) string { return at.Format("2006-01-02T15:04:05.000Z") }
	for name, line := range map[string]func(time.Time) string{
		"nginx": combinedLine,
		"timed": func(at time.Time) string {
			return combinedLine(at) + fmt.Sprintf(" rt=0.029 urt=0.030 msec=%.3f", float64(at.UnixMilli())/1e3)
		},
		"envoy": func(at time.Time) string {
			return "[" + iso(at) + `] "GET /a HTTP/1.1" 200 - 0 178 16 16 "-" "probe/1.0" "id-0" "shop" "10.0.0.0:80"`
		},
		"json": func(at time.Time) string {
			return `{"authority":"shop","bytes_sent":178,"duration":16,"method":"GET","response_code":200,"start_time":"` + iso(at) + `","upstream_host":"10.0.0.1:80"}`
		},
		"csv": func(at time.Time) string { return iso(at) + ",GET,/index.html,200,0.016,192.0.2.1" },
	} {
		b.Run(name, func(b *testing.B) {
			text := poissonLog(n, line)
			for b.Loop() {
				if _, err := read(text, ""); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/n, "ns/line")
		})
	}
}
