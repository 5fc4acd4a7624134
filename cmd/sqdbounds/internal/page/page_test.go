package page

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/boundscmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/plancmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// With one choice each server is M/M/1, so N servers give 20 ms / (1 − 2/N).
const (
	mm1     = "choices=1&arrival-rate=100/s&service-time=20ms"
	endless = "servers=1000&rho=0.999&policy=round-robin&service=pareto:1.1"
)

func start(t *testing.T) (*server, string) {
	s := New(Options{Host: "pool.test", Timeout: time.Hour}).(*server)
	web := httptest.NewServer(s)
	t.Cleanup(web.Close)
	return s, web.URL
}

func post(ctx context.Context, t *testing.T, address, query string, files map[string]string) *http.Response {
	t.Helper()
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	for name, content := range files {
		w, _ := parts.CreateFormFile(url.PathEscape(name), name)
		io.WriteString(w, content)
	}
	parts.Close()
	request, _ := http.NewRequestWithContext(ctx, "POST", address+"/answer?"+query, &body)
	request.Header.Set("Content-Type", parts.FormDataContentType())
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { response.Body.Close() })
	return response
}

func ask(t *testing.T, address, query string, files map[string]string) (last view, all []view) {
	t.Helper()
	for lines := json.NewDecoder(post(t.Context(), t, address, query, files).Body); lines.More(); all = append(all, last) {
		last = view{}
		if err := lines.Decode(&last); err != nil {
			t.Fatal(err)
		}
	}
	return last, all
}

// accessLog has Poisson arrivals at 50/s for a minute.
func accessLog() string {
	var log strings.Builder
	random, first := rand.New(rand.NewPCG(1, 2)), time.Date(2024, 5, 1, 12, 0, 0, 0, time.UTC)
	for at := 0.0; at < 60; at += random.ExpFloat64() / 50 {
		fmt.Fprintf(&log, "[%s] \"GET / HTTP/1.1\" 200 - 0 512 20 19 \"-\" \"curl\" \"id\" \"shop\" \"10.0.0.1:80\"\n",
			first.Add(time.Duration(at*1e9)).Format("2006-01-02T15:04:05.000Z"))
	}
	return log.String()
}

func TestSearchAndChartMatchTheClosedForm(t *testing.T) {
	_, address := start(t)
	v, _ := ask(t, address, mm1+"&max-delay=0.045s", nil)
	if v.Headline != "4 servers" || v.Basis != "proven" || v.Working != "" || v.Chart == nil || v.Chart.Target != 45 || len(v.Chart.Points) < 5 {
		t.Fatalf("got %+v", v)
	}
	for _, p := range v.Chart.Points {
		if want := 20 / (1 - 2/p.X); float64(p.Lower) > want*(1+1e-12) || float64(p.Upper) < want*(1-1e-12) || math.Abs(float64(p.Asymptotic)/want-1) > 1e-6 {
			t.Errorf("%v servers: got %+v, want %v", p.X, p, want)
		}
	}
	if rows, err := csv.NewReader(strings.NewReader(v.CSV)).ReadAll(); err != nil || len(rows) != 1+len(v.Chart.Points) {
		t.Errorf("CSV: %v\n%s", err, v.CSV)
	}
	if out := clitest.Output(t, plancmd.New(), strings.TrimPrefix(v.Command, "sqdbounds plan")); !strings.Contains(out, "meet it  4 servers") {
		t.Errorf("%s gives\n%s", v.Command, out)
	}

	// The median of M/M/1 is ln 2 times its mean.
	v, _ = ask(t, address, "choices=1&N=4&service-time=20ms&percentile=50&max-delay=40ms", nil)
	if v.Headline != "130.68 jobs/s" || v.Chart.ByServers {
		t.Errorf("got %q, want the last step below %v jobs/s", v.Headline, 200*(1-math.Ln2/2))
	}
	for _, p := range v.Chart.Points {
		if want := 20 * math.Ln2 / (1 - p.X); math.Abs(float64(p.Upper)/want-1) > 0.01 || math.Abs(float64(p.Asymptotic)/want-1) > 1e-3 {
			t.Errorf("load %v: got %+v, want %v", p.X, p, want)
		}
	}
}

func TestBracketNarrowsToThatOfTheCommand(t *testing.T) {
	_, address := start(t)
	v, all := ask(t, address, "N=4&rho=0.8&max-delay=3", nil)
	var brackets []string
	for _, step := range all {
		if step.Headline != "" {
			brackets = append(brackets, step.Headline)
		}
	}
	if len(slices.Compact(brackets)) < 2 || !strings.HasSuffix(v.Sentence, "meets the target of 3.") {
		t.Errorf("got %q, and %q", brackets, v.Sentence)
	}
	var want struct {
		Delay struct{ Lower, Upper float64 }
	}
	if err := json.Unmarshal([]byte(clitest.Output(t, boundscmd.New(), strings.TrimPrefix(v.Command, "sqdbounds bounds")+" --format json")), &want); err != nil {
		t.Fatal(err)
	}
	var lower, upper float64
	fmt.Sscanf(v.Headline, "%g to %g", &lower, &upper)
	if lower > want.Delay.Lower || upper < want.Delay.Upper || upper > 1.01*lower {
		t.Errorf("the page has %s, but the command gives %v", v.Headline, want)
	}
}

func TestEstimateIsNeverCalledProven(t *testing.T) {
	_, address := start(t)
	v, all := ask(t, address, "N=2&rho=0.3&policy=round-robin", nil)
	if v.Basis != "simulated" || !strings.HasPrefix(v.Command, "sqdbounds simulate") {
		t.Fatalf("got %+v", v)
	}
	for _, step := range all {
		if text := fmt.Sprint(step.Sentence, step.Basis, step.Figures, step.SVG); strings.Contains(strings.ToLower(text), "proven") {
			t.Fatalf("got %s", text)
		}
	}
}

func TestProblemsNameTheirField(t *testing.T) {
	_, address := start(t)
	for query, want := range map[string]string{
		"N=four&rho=x":                      "rho servers",
		"N=1&" + mm1:                        "arrival-rate",
		mm1 + "&max-delay=3":                "max-delay",
		mm1 + "&max-loss=1%25":              "max-loss",
		"N=4&rho=0.5&concurency=8":          "concurency",
		"N=4&servers=5&rho=0.5":             "servers",
		"N=4&rho=0.5&percentile=50,99":      "percentile",
		"N=4&rho=0.5&budget=1000":           "budget",
		"N=4&rho=0.5&tol=1e-9&max-memory=1": "max-memory tol",
	} {
		var fields []string
		v, _ := ask(t, address, query, nil)
		for _, p := range v.Problems {
			fields = append(fields, p.Field)
		}
		if got := strings.Join(fields, " "); got != want || v.Headline != "" {
			t.Errorf("%s: got %+v, want problems of %s", query, v.Problems, want)
		}
	}
}

func TestNoValueOpensAFile(t *testing.T) {
	_, address := start(t)
	dir := t.TempDir()
	file := filepath.Join(dir, "numbers.txt")
	if err := os.WriteFile(file, []byte("0 1\n1 2\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	forms := map[string][]string{"arrivals": {"trace", "gaps", "counts", "map"}, "service": {"samples"}, "graph": {"file"}}
	for _, p := range param.Table {
		if p.Kind == param.File && forms[p.Name] == nil {
			t.Errorf("%s may name a file: add its forms to this test", p.Name)
		}
		for _, form := range forms[p.Name] {
			for _, path := range []string{file, dir, "-"} {
				v, _ := ask(t, address, "N=3&rho=0.5&"+p.Name+"="+url.QueryEscape(form+":"+path), nil)
				if len(v.Problems) != 1 || v.Problems[0].Field != p.Name || !strings.Contains(v.Problems[0].Text, "was uploaded") {
					t.Errorf("%s:%s: got %+v", form, path, v.Problems)
				}
			}
		}
	}
}

func TestLogKeepsItsNameAsText(t *testing.T) {
	_, address := start(t)
	const name = `=1+1 <b>"&.log`
	v, _ := ask(t, address, "speeds=2x1&chart=rho&service-time=10ms&arrivals="+url.QueryEscape("trace:"+name), map[string]string{name: accessLog()})
	if v.Basis != "proven for the fit" || v.Traffic == nil || !strings.Contains(fmt.Sprint(v.Figures), replayBasis) {
		t.Fatalf("got %+v", v)
	}
	var mean float64
	for _, rate := range v.Traffic.Rates {
		mean += rate / float64(len(v.Traffic.Rates))
	}
	if math.Abs(mean-50) > 3 || !strings.Contains(v.Command, "'trace:"+name+"'") {
		t.Errorf("got the rate %v, and %s", mean, v.Command)
	}
	rows, err := csv.NewReader(strings.NewReader(v.CSV)).ReadAll()
	if err != nil || !slices.Contains(rows[1], "trace:"+name) {
		t.Errorf("CSV: %v\n%s", err, v.CSV)
	}
	_, svg, err := new(chart).files(param.Spec{}, name)
	var picture struct {
		Texts []string `xml:"g>text"`
	}
	if err != nil || xml.Unmarshal([]byte(svg), &picture) != nil || !slices.Contains(picture.Texts, "This pool: "+name) {
		t.Errorf("SVG: %v\n%s", err, svg)
	}
}

func TestUploadLimits(t *testing.T) {
	s, address := start(t)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write(bytes.Repeat([]byte("1\n"), 1<<19))
	w.Close()
	if got := post(t.Context(), t, address, mm1, map[string]string{"a.gz": strings.Repeat(packed.String(), maxUnpacked>>20+1)}); got.StatusCode != http.StatusRequestEntityTooLarge {
		t.Errorf("a file that unpacks to too much: got %s", got.Status)
	}
	for _, length := range []int64{maxUpload + 1, -1} {
		body := io.MultiReader(strings.NewReader("--b\r\nContent-Disposition: form-data; name=a\r\n\r\n"), bytes.NewReader(make([]byte, maxUpload)))
		request, reply := httptest.NewRequest("POST", address+"/answer?"+mm1, body), httptest.NewRecorder()
		request.ContentLength = length
		request.Header.Set("Content-Type", "multipart/form-data; boundary=b")
		if s.ServeHTTP(reply, request); reply.Code != http.StatusRequestEntityTooLarge {
			t.Errorf("a body of stated length %d: got %d", length, reply.Code)
		}
	}
}

func TestSolvesAreLimitedAndEndWithTheirRequests(t *testing.T) {
	s, address := start(t)
	s.turnWait = time.Second
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for range MaxSolves {
		post(ctx, t, address, endless, nil)
	}
	if got := post(t.Context(), t, address, "N=4&"+mm1, nil); got.StatusCode != http.StatusServiceUnavailable {
		t.Errorf("one question too many: got %s", got.Status)
	}
	cancel()
	for range MaxSolves {
		select {
		case s.solves <- struct{}{}:
		case <-time.After(20 * time.Second):
			t.Fatal("a solve outlives its request")
		}
	}
}

func TestTimeLimit(t *testing.T) {
	s, address := start(t)
	s.Timeout = 50 * time.Millisecond
	if v, _ := ask(t, address, endless, nil); !strings.Contains(fmt.Sprint(v.Problems, v.Notes), "time limit") {
		t.Errorf("got %+v", v)
	}
}

func TestHostAndOrigin(t *testing.T) {
	s, _ := start(t)
	for _, c := range []struct {
		host, origin string
		want         int
	}{
		{"127.0.0.1:80", "", 200}, {"[::1]:81", "http://[::1]:81", 200}, {"localhost:82", "", 200}, {"pool.test", "", 200},
		{"other.test", "", 403}, {"localhost.other.test:80", "", 403}, {"192.0.2.1", "", 403}, {"", "", 403},
		{"localhost:82", "http://other.test", 403}, {"localhost:82", "http://localhost:83", 403}, {"localhost:82", "null", 403},
	} {
		request, reply := httptest.NewRequest("GET", "/", nil), httptest.NewRecorder()
		request.Host = c.host
		request.Header.Set("Origin", c.origin)
		if s.ServeHTTP(reply, request); reply.Code != c.want || !strings.HasPrefix(reply.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%+v: got %d, %v", c, reply.Code, reply.Header())
		}
	}
}

func TestFormHasEveryParameterOfASystem(t *testing.T) {
	reply := httptest.NewRecorder()
	serveForm(reply, httptest.NewRequest("GET", "/?speeds="+url.QueryEscape(`"><b>`), nil))
	html := reply.Body.String()
	for _, p := range param.Table {
		if n := strings.Count(html, ` name="`+p.Name+`"`); p.OfSystem() && n != 1 {
			t.Errorf("%s has %d fields", p.Name, n)
		}
	}
	if strings.Contains(html, "<b>") || !strings.HasSuffix(html, "</html>\n") {
		t.Errorf("got\n%s", html)
	}
}
