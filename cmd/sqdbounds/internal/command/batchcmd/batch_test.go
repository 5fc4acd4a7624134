package batchcmd

import (
	"bufio"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/boundscmd"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// batch runs the command on standard input, with the closed forms only.
func batch(stdin, flags string) clitest.Outcome {
	return clitest.RunWith(context.Background(), New(), stdin, strings.Fields("--no-refine "+flags)...)
}

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func decode(t *testing.T, lines string) (rows []runner.Row) {
	t.Helper()
	for line := range strings.Lines(lines) {
		var row runner.Row
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err)
		}
		rows = append(rows, row)
	}
	return rows
}

func TestRowIsTheBoundsObject(t *testing.T) {
	o := clitest.RunWith(context.Background(), New(), "N,rho,T,percentile\n3,0.6,2,99\n", "--format", "json")
	single := clitest.Output(t, boundscmd.New(), "-N 3 -rho 0.6 -T 2 --percentile 99 --format json")
	var got, want map[string]json.RawMessage
	json.Unmarshal([]byte(o.Stdout), &got)
	json.Unmarshal([]byte(single), &want)
	for key, value := range want {
		if compact, _ := json.Marshal(value); string(compact) != string(must(json.Marshal(got[key]))) {
			t.Errorf("%s is %s, but bounds gives %s", key, got[key], compact)
		}
	}
	if len(want) == 0 || len(got) != len(want)+2 {
		t.Errorf("got %d keys, want row, key and the %d of bounds", len(got), len(want))
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func inUTF16(text string) string {
	data := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	return string(data)
}

func TestEveryFormOfAFileGivesTheSameResult(t *testing.T) {
	const clean = "pool,N,rho,service-time,percentile\ncafé,4,0.9,1.5ms,99.9\nb,3,0.5,20ms,\"50,99\"\n"
	want := batch(clean, "--format csv")
	if want.Status != 0 || strings.Count(want.Stdout, "\n") != 3 {
		t.Fatalf("the clean file gives %+v", want)
	}
	for _, c := range []struct{ data, flags string }{
		{data: "\ufeffPools;;\r\n;;\r\npool; SERVERS ;Load;Service Time;Percentiles\r\ncafé;4,0;90 %;1,5 ms;99,9\r\n;;;;\r\nb;3;0,5;20ms;50 99\r\n"},
		{data: inUTF16("pool\tServers (N)\tLoad (%)\tService time [ms]\tpercentile\rcafé\t4\t90\t1.5\t99.9%\rb\t3\t50\t20\t50|99")},
		{data: "pool,n,ρ,service_time_ms,percentile\ncafé,4,0.9,1.5,p99.9\npool,n,ρ,service_time_ms,percentile\n# b:\nb,3,.5,20,50; 99\n"},
		{strings.Replace(clean, "é", "\xe9", 1), "--encoding windows-1252"},
		{data: `{"pool":"café","N":4,"rho":0.9,"service_time":"1.5ms","percentile":99.9,"d":null}` + "\n\n" +
			`{"pool":"b","N":"3","Rho":"50%","service-time":"20ms","percentiles":[50,99]}`},
		{data: "[\n" + `{"pool":"caf\u00e9","N":4,"rho":0.9,` + "\n" + `"service_time":"1.5ms","percentile":99.9},` + "\n" +
			`{"pool":"b","N":3,"rho":0.5,"service-time":"20ms","percentile":"50,99"}]`},
	} {
		for _, got := range []clitest.Outcome{batch(c.data, "--format csv "+c.flags), batch("", write(t, "f", c.data)+" --format csv "+c.flags)} {
			if got != want {
				t.Errorf("%q:\n got %+v\nwant %+v", c.data, got, want)
			}
		}
	}
}

func TestBadRowIsReportedAndTheOthersRun(t *testing.T) {
	for data, mention := range map[string]string{
		"N,rho\n3,0.5\n3,1.5\n4,0.5\n":                                            "--rho 1.5",
		"N,rho\n3,0.5\n3,0,5\n4,0.5\n":                                            "3 fields",
		"N,rho\n3,0.5\n#N/A,0.5\n4,0.5\n":                                         "#N/A",
		"N,rho\n3,0.5\n\"3,0.5\n4,0.5\n":                                          "closing quote",
		"N,rho,x\n3,0.5\n3,0.5,\xe9\n4,0.5\n":                                     "--encoding",
		"N;rho\n3;50%\n1.200;50%\n4;50%\n":                                        "--decimal",
		"N;rho;percentile\n3;0,5\n3;0,5;50,99\n4;0,5\n":                           "one percentile or two",
		"\n{\"N\":3,\"rho\":0.5}\n{\"N\":3,\n{\"N\":4,\"rho\":0.5}":               "not valid JSON",
		"\n{\"N\":3,\"rho\":0.5}\n{\"N\":3,\"servers\":4}\n{\"N\":4,\"rho\":0.5}": "second time",
		"[\n{\"N\":3,\"rho\":0.5},\n{\n},\n{\"N\":4,\"rho\":0.5}]":                "-N is missing",
	} {
		o := batch(data, "--format json")
		rows := decode(t, o.Stdout)
		if o.Status != cli.StatusFailed || len(rows) != 3 || !strings.Contains(o.Stderr, "standard input, line 3: ") {
			t.Fatalf("%q: got %+v", data, o)
		}
		if bad := rows[1]; bad.Record != nil || bad.Line != 3 || !strings.Contains(bad.Error, mention) || rows[0].Input.N != 3 || rows[2].Input.N != 4 {
			t.Errorf("%q: got %s", data, o.Stdout)
		}
	}
}

func TestFlagsAreDefaults(t *testing.T) {
	rows := decode(t, batch("d,arrival-rate,replace\n3,,\n#4,,\n,100/s,no\n", "-N 5 -d 4 -rho 0.9 --service-time 10ms --balancer envoy --format json").Stdout)
	var got []string
	for _, r := range rows {
		got = append(got, fmt.Sprint(r.Input.N, r.Input.D, r.Input.Rho, r.Input.Replace))
	}
	if want := []string{"5 3 0.9 true", "5 4 0.2 false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEachRowHasItsOwnArrivals(t *testing.T) {
	rows := decode(t, batch("arrivals\nerlang:2\npoisson\nerlang:2\nerlang:0\n", "-N 3 -rho 0.5 --arrivals h2:4 --format json").Stdout)
	if len(rows) != 4 || rows[0].Key != rows[2].Key || rows[0].Key == rows[1].Key ||
		rows[1].Input.Arrivals != "poisson" || rows[2].Input.Arrivals != "erlang:2" || !strings.Contains(rows[3].Error, "--arrivals erlang:0") {
		t.Errorf("got %+v", rows)
	}
}

func TestOtherColumnsStayText(t *testing.T) {
	const data = "=x,status,N,rho,,status\n=1+1,<b>&,3,0.5,-2,\"a\n\x1b[0m\"\n"
	plot := filepath.Join(t.TempDir(), "f.svg")
	table, err := csv.NewReader(strings.NewReader(batch(data, "--format csv --title <i> --plot "+plot).Stdout)).ReadAll()
	want := [][]string{{"row", "'=x", "input_status", "column_5", "status_6"}, {"1", "'=1+1", "<b>&", "-2", "a\n\x1b[0m"}}
	if err != nil || !slices.Equal(table[0][:5], want[0]) || !slices.Equal(table[1][:5], want[1]) {
		t.Errorf("got %q, %v", table, err)
	}
	if svg := read(t, plot); !strings.Contains(svg, ">=1+1<") || !strings.Contains(svg, ">&lt;i&gt;<") {
		t.Error("the plot lacks the row's name or the escaped title")
	}
	if text := batch(data, "").Stdout; strings.Contains(text, "\x1b") || !strings.Contains(text, "=1+1  <b>&") {
		t.Errorf("the text is %q", text)
	}
	const extra = `{"id":12345678901234567890,"tags":["a",{"b":null}]`
	if got := batch(extra+`,"N":3,"rho":0.5}`, "--format json").Stdout; !strings.Contains(got, `"extra":`+extra+"}") {
		t.Errorf("JSON values did not pass through as they were: %s", got)
	}
}

func TestMisspeltColumnGetsANote(t *testing.T) {
	if o := batch("name,N,rho,choises\na,3,0.5,3\n", ""); strings.Count(o.Stderr, "\n") != 1 || !strings.Contains(o.Stderr, "--choices") {
		t.Errorf("got %q", o.Stderr)
	}
}

func TestRefusals(t *testing.T) {
	for data, mention := range map[string]string{
		"":                         "empty",
		"[]":                       "no scenarios",
		"N,rho\n":                  "no scenarios",
		"6,2,0.9\n":                "N,d,rho",
		"d,rho\n2,0.9\n":           "no column N",
		"N,servers,rho\n1,1,0.5\n": "both set --servers",
		"[{\"N\":3},\n{,}]":        "line 2: not valid JSON",
		"N,rho\n3,0.5\n" + strings.Repeat("x", textin.MaxLine+1):                                  "line 3: the line is longer",
		"[{\"a\":\n" + strings.Repeat(strings.Repeat("[", 9)+strings.Repeat(" ", 2000)+"\n", 600): "longer than the limit",
	} {
		clitest.Refuses(t, New(), write(t, "f", data), mention)
	}
	input := write(t, "f.csv", "N,rho\n3,0.5\n")
	for flags, mention := range map[string]string{
		"--shard 0/4": "from 1 to 4", "--shard 3": "2/8", "--resume": "needs --output", "--encoding ebcdic": "unknown encoding",
		"--plot f.gif": ".svg", "--overwrite -o " + input: "is the input", "-o " + write(t, "old.csv", "x"): "--overwrite",
	} {
		clitest.Refuses(t, New(), input+" "+flags, mention)
	}
}

func TestResultsStreamWhileThePipeIsOpen(t *testing.T) {
	for _, format := range []string{"json", "csv", "text"} {
		stdin, feed := io.Pipe()
		results, stdout := io.Pipe()
		ctx, interrupt := context.WithCancel(context.Background())
		status := make(chan int)
		go func() {
			status <- cli.Run(ctx, New(), []string{"--no-refine", "--format", format}, stdin, stdout, io.Discard)
		}()
		go io.WriteString(feed, "name,N,rho\nfirst,3,0.5\n")
		for lines := bufio.NewScanner(results); lines.Scan() && !strings.Contains(lines.Text(), "first"); {
		}
		go io.Copy(io.Discard, results)
		interrupt()
		if got := <-status; got != cli.StatusFailed {
			t.Errorf("%s: the status after an interrupt is %d", format, got)
		}
		feed.Close()
		stdout.Close()
	}
}

func FuzzInput(f *testing.F) {
	f.Add("name;N;rho (%);percentile\n\"a\nb\";3;90,5;99,9\n")
	f.Add("[{\"N\":3,\n\"rho\":\"90%\",\"percentile\":[50]}]")
	f.Add("{\"N\":3,\"x\":{}}\n{")
	f.Fuzz(func(t *testing.T, data string) {
		rows, err := new(options).openRows(strings.NewReader(data), "f")
		for line := 0; err == nil; {
			var e entry
			if e, err = rows.next(); err == nil && e.line < max(line, 1) {
				t.Fatalf("line %d follows line %d", e.line, line)
			}
			if _, err := json.Marshal(e.extra); err != nil {
				t.Fatal(err)
			}
			line = e.line
		}
	})
}

func TestSettingIsAppliedOrFails(t *testing.T) {
	rows := decode(t, batch("Servers,Utilization,choice_count,service\n6,85%,4,checkout\n", "--format json").Stdout)
	if in := rows[0].Input; in.Rho != 0.85 || in.D != 4 || rows[0].Error != "" {
		t.Errorf("got %+v", in)
	}
	for input, mention := range map[string]string{
		"N,rho,Buffer,pool-size\n6,0.9,3,4":                      "--pool-size 4",
		"N,rho,service\n6,0.9,lognorml:40":                       "--service",
		"N,rho,policy,choice_count\n6,0.9,round-robin,4":         "round-robin",
		"rho;speeds\n0,9;5x1,5":                                  "one number or two",
		"rho;speeds\n0,9;5x1, 1":                                 "",
		"N,rho,replicas\n6,0.9,7":                                "disagree",
		"N,rps,service_time_ms,utilization\n6,270,20,80%":        "disagree",
		"N,rho,service\n6,0.9,api:8080":                          "",
		"N,rho,replicas,rps\n6,0.9,6,270":                        "",
		"replicas,rps,service_time_ms,utilization\n6,270,20,90%": "",
		"pods,rps,utilization\n6,100,90%":                        "",
	} {
		row := decode(t, batch(input, "--format json").Stdout)[0]
		if !strings.Contains(row.Error, mention) || mention == "" && (row.Record == nil || row.Input.N != 6 || row.Input.Rho != 0.9) {
			t.Errorf("%q: got %+v", input, row)
		}
	}
}
