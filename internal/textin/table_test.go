package textin

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"unicode/utf8"
)

var (
	withHeader = Layout{Comments: "#", Spaces: true, KnownColumns: func(names []string) int {
		known := 0
		for _, name := range names {
			if name == "N" || name == "rho" {
				known++
			}
		}
		return known
	}}
	series = Layout{Comments: "#", IsData: func(fields []string) bool { return IsNumber(fields[0]) }}
	matrix = Layout{Comments: "#%", Spaces: true, SeveralColumns: true}
)

// render shows a table as "header / row / row", with numbers as they were read.
func render(data string, layout Layout) string {
	r, err := NewReader(strings.NewReader(data), "f", Options{})
	if err != nil {
		return err.Error()
	}
	table, err := NewTable(r, layout)
	if err != nil {
		return err.Error()
	}
	rows := []string{strings.Join(table.Header, "|")}
	for {
		fields, err := table.Next()
		if err != nil && !Confined(err) {
			return strings.Join(rows, " / ")
		}
		for i, field := range fields {
			if IsNumber(field) {
				var x float64
				if x, err = table.Float(field); err != nil {
					break
				}
				fields[i] = fmt.Sprint(x)
			}
		}
		if e, ok := errors.AsType[*Error](err); ok {
			fields = []string{fmt.Sprint("error at ", e.Line)}
		}
		rows = append(rows, strings.Join(fields, "|"))
	}
}

func TestSpreadsheetFormsReadLikeTheCleanFile(t *testing.T) {
	const want = "name|N|rho / é b|1200|0.9 / c|6|0.75"
	for _, data := range []string{
		"name,N,rho\né b,1200,0.9\nc,6,0.75\n",
		"name;N;rho\ne\u0301 b;1.200;0,9\nc;6;0,75\n",
		"name;N;rho\né b;1\u00a0200;0,9\nc;6;7,5E-01\n",
		"name\tN\trho\t\né b\t1.200\t0,9\t\nc\t6\t0,75\t\n\t\t\n",
		"name,N,rho\né b,\"1,200\",0.9\nc,6.0,.75\n",
		"name,N,rho\né b,\"1.200\",\"0,9\"\nc,6,\"0,75\"\n",
		"sep=|\nname|N|rho\né b|1200|０．９\nc|6|0.75\n",
		"Pools, by N; draft\n,,\nRows,2\n\nname , N , rho\n \"é b\" , 1200, 0.9\n  \n,,\n# note\nc,6,0.75",
		"N\nExported,today\nname,N,rho\né b,1200,0.9\nc,6,0.75\n",
		"```csv\n\"name\",\"N\",\"rho\"\n\"é b\",\"1200\",\"0.9\"\nc,6,0.75\n```\n",
		"# N and rho\nname   N     rho\n\"é b\"  1200  0.9\nc      6     0.75\n",
	} {
		if got := render(data, withHeader); got != want {
			t.Errorf("%q:\n got %s\nwant %s", data, got, want)
		}
	}
}

func TestTables(t *testing.T) {
	for _, c := range []struct {
		layout     Layout
		data, want string
	}{
		{withHeader, "rho\n0,5\n0,6\n", "rho / 0.5 / 0.6"},
		{withHeader, "x,N\n\"a\r\n\"\"b\"\"\",1\n#2,2\n", "x|N / a\n\"b\"|1 / #2|2"},
		{withHeader, "x,N\n\"a,1\nb,2\n\"c\",3\n", "x|N / error at 2 / b|2 / c|3"},
		{withHeader, "x,N\n\"a\"b,1\ncaf\xe9,2\n5\" disk,3\n", "x|N / error at 2 / error at 3 / 5\" disk|3"},
		{withHeader, "x;N\na;1.200\n", "x|N / error at 2"},
		{withHeader, "x;N\na;1.200\nb;0,5\n", "x|N / a|1200 / b|0.5"},
		{withHeader, "x,N\na,\"1,200\"\n", "x|N / error at 2"},
		{withHeader, "x,N\na,1.200\n", "x|N / a|1.2"},
		{withHeader, "a,b\n1,2\n", "f: no row names the columns"},
		{withHeader, "\n \n", "f: the file is empty"},
		{series, "1.125\n2.250\n", " / 1.125 / 2.25"},
		{series, "My trace, day 1\n\ntime\n0,5\n1,5\n", "time / 0.5 / 1.5"},
		{series, "0,5\n1\n1,5\n", " / 0.5 / 1 / 1.5"},
		{series, "time,size\n0,5\n1,5\n", "time|size / 0|5 / 1|5"},
		{series, "0.5,5\n1,5\n", " / 0.5|5 / 1|5"},
		{series, "sep=;\n0,5\n1,5\n", " / 0.5 / 1.5"},
		{matrix, "0,5\n1,5\n", " / 0|5 / 1|5"},
		{matrix, "% D0\n-1,5  1\n 0,5 -2\n", " / -1.5|1 / 0.5|-2"},
		{matrix, "-1.5, 1\n0.5, \u22122\n", " / -1.5|1 / 0.5|-2"},
		{matrix, "1 2\t3\n4\t\t5 6\n", " / 1|2|3 / 4|5|6"},
		{matrix, "1,2\n#REF!,2\n#NODES,2\n####\n3,4\n", " / 1|2 / #REF!|2 / 3|4"},
		{series, "0.5\n#N/A\n1.5\n", " / 0.5 / #N/A / 1.5"},
		{matrix, "a b\nb c\n", " / a|b / b|c"},
	} {
		if got := render(c.data, c.layout); got != c.want {
			t.Errorf("%q:\n got %s\nwant %s", c.data, got, c.want)
		}
	}
	if got := render("0,5\n1,5\n", series); !strings.Contains(got, `line 1: "0,5" may be one number`) {
		t.Errorf("an ambiguous comma: got %s", got)
	}
}

// idle stands for a pipe whose writer has nothing more to say yet.
type idle struct{ t *testing.T }

func (i idle) Read([]byte) (int, error) {
	i.t.Error("read past the row that was asked for")
	return 0, io.EOF
}

func TestRowOfAPipeIsServedAtOnce(t *testing.T) {
	r, _ := NewReader(io.MultiReader(strings.NewReader("N,rho\r6,0.9\r"), idle{t}), "f", Options{})
	table, err := NewTable(r, withHeader)
	if err != nil {
		t.Fatal(err)
	}
	if fields, err := table.Next(); err != nil || len(fields) != 2 {
		t.Errorf("got %q, %v", fields, err)
	}
}

func TestNumbers(t *testing.T) {
	for field, want := range map[string]string{
		"1.234,5 ms": "1234.5ms", "1,234.5": "1234.5", "1'234": "1234", "1,234,567": "1234567", "90 %": "90%",
		"0,123": "0.123", "1234,567": "1234.567", "1.5D+03": "1.5e+03", "270/s": "270/s", "2d": "2d",
		"1,234": "", "1.234": "", "1,2,3": "", "1.2.3": "", "1 2": "", "NaN": "", "Inf": "", "-": "", "": "",
	} {
		if got, err := (Numbers{}).Plain(field); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v; want %q", field, got, err, want)
		}
	}
	for _, field := range []string{"0x10", "1_000", "1e999", "1.5", "1e18", "10²", "5 kg"} {
		if got, err := (Numbers{Decimal: '.'}).Int(field); err == nil {
			t.Errorf("%q was read as the whole number %d", field, got)
		}
	}
}

func FuzzTable(f *testing.F) {
	f.Add("sep=;\nN;rho\n\"a\nb\";1.234,5\n")
	f.Add("\xff\xfeN\x00\n\x001\x00")
	f.Fuzz(func(t *testing.T, data string) {
		for _, layout := range []Layout{withHeader, series, matrix} {
			if got := render(data, layout); !utf8.ValidString(got) {
				t.Errorf("the fields are not UTF-8: %q", got)
			}
		}
	})
}
