package textin

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestNextPlainReadsWhatNextDoes(t *testing.T) {
	start := strings.Repeat("1 0.5\n", 300)
	read := func(text string, fast bool) (log []string, quick int) {
		r, _ := NewReader(strings.NewReader(text), "a", Options{})
		table, _ := NewTable(r, Layout{Spaces: true, SeveralColumns: true, Comments: "%"})
		for values := make([]float64, 2); ; {
			if fast && table.NextPlain(values) {
				quick++
				log = append(log, fmt.Sprint(table.Line(), values[0], nil), fmt.Sprint(table.Line(), values[1], nil))
				continue
			}
			fields, err := table.Next()
			if err == io.EOF {
				return log, quick
			}
			for _, field := range fields {
				x, err := table.Float(field)
				log = append(log, fmt.Sprint(table.Line(), x, err))
			}
		}
	}
	for _, field := range strings.Split("7|-7|+.5|5.|1.234|1,5|007|12345678901234567890|1e400|1e-400|2.5D-01|0x1p3|-0X1p3|1_0|inf|NaN|-|.|1e|3ms|1 2|1\t|1\r2|% a|", "|") {
		for _, end := range []string{"\n", "\r\n", " \n", "\r"} {
			text := start + "2 " + field + end + field + "  3" + end + "4 1.234" + end + "5 6"
			got, quick := read(text, true)
			if want, _ := read(text, false); fmt.Sprint(got) != fmt.Sprint(want) || quick < 100 {
				t.Errorf("%q, %q: %d quick rows give %v, want %v", field, end, quick, got[600:], want[600:])
			}
		}
	}
}
