package textin

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func inUTF32(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, c := range text {
		data = order.AppendUint32(data, uint32(c))
	}
	return string(data)
}

func gzipped(text string) string {
	var data bytes.Buffer
	w := gzip.NewWriter(&data)
	io.WriteString(w, text)
	w.Close()
	return data.String()
}

func readLines(in io.Reader, options Options) ([]string, error) {
	r, err := NewReader(in, "f", options)
	var lines []string
	for err == nil {
		var line string
		if line, err = r.Next(); err == nil {
			lines = append(lines, line)
		}
	}
	if err == io.EOF {
		err = nil
	}
	return lines, err
}

func TestEveryEncodingAndLineEndGivesTheSameLines(t *testing.T) {
	const clean = "ab\n\ncafé\n"
	want := []string{"ab", "", "café"}
	for name, c := range map[string]struct{ data, encoding string }{
		"clean":             {data: clean},
		"no final line end": {data: "ab\n\ncafé"},
		"CRLF":              {data: "ab\r\n\r\ncafé\r\n"},
		"CR":                {data: "ab\r\rcafé\r"},
		"mixed":             {data: "ab\r\n\rcafé\n"},
		"UTF-8 mark":        {data: "\ufeff" + clean},
		"UTF-16LE":          {data: inUTF16("\ufeff"+clean, binary.LittleEndian)},
		"UTF-16BE":          {data: inUTF16("\ufeff"+clean, binary.BigEndian)},
		"UTF-16LE, no mark": {data: inUTF16(clean, binary.LittleEndian)},
		"UTF-16BE, no mark": {data: inUTF16(clean, binary.BigEndian)},
		"UTF-32LE":          {data: inUTF32("\ufeff"+clean, binary.LittleEndian)},
		"UTF-32BE":          {data: inUTF32("\ufeff"+clean, binary.BigEndian)},
		"gzip":              {data: gzipped("\ufeff" + clean)},
		"named code page":   {"ab\n\ncaf\xe9\n", "cp1252"},
		"mark beats name":   {"\ufeff" + clean, "cp1252"},
	} {
		for _, in := range []io.Reader{strings.NewReader(c.data), iotest.OneByteReader(strings.NewReader(c.data))} {
			if got, err := readLines(in, Options{Encoding: c.encoding}); err != nil || !slices.Equal(got, want) {
				t.Errorf("%s: got %q, %v", name, got, err)
			}
		}
	}
}

func TestCodePageIsNotGuessed(t *testing.T) {
	const data = "a\ncaf\xe9\n"
	_, err := readLines(strings.NewReader(data), Options{EncodingFlag: "--encoding"})
	if !Confined(err) || !strings.Contains(err.Error(), "f, line 2") || !strings.Contains(err.Error(), "--encoding") {
		t.Errorf("got %v", err)
	}
	if got, err := readLines(strings.NewReader(data), Options{Lossy: true}); err != nil || got[1] != "caf\ufffd" {
		t.Errorf("lossy: got %q, %v", got, err)
	}
}

type endless struct{ served int }

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = 'x'
	}
	e.served += len(p)
	return len(p), nil
}

func TestLineLimit(t *testing.T) {
	if _, err := readLines(strings.NewReader(strings.Repeat("x", MaxLine)+"\n"), Options{}); err != nil {
		t.Errorf("a line at the limit: %v", err)
	}
	var in endless
	_, err := readLines(io.MultiReader(strings.NewReader("a\n"), &in), Options{})
	if err == nil || Confined(err) || !strings.Contains(err.Error(), "line 2: the line is longer") || in.served > 2*MaxLine {
		t.Errorf("got %v after %d bytes", err, in.served)
	}
}

func TestWhatIsNotTextIsRefused(t *testing.T) {
	whole := gzipped("a\nb\n")
	for data, want := range map[string]string{
		"PK\x03\x04…":        "save the sheet as CSV",
		whole[:len(whole)-6]: "unexpected EOF",
	} {
		if _, err := readLines(strings.NewReader(data), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
	if _, err := Open(t.TempDir(), Options{}); err == nil || !strings.Contains(err.Error(), "directory") {
		t.Errorf("a directory: got %v", err)
	}
}
