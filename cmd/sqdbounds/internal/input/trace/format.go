package trace

import (
	"regexp"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// record is one line or row of a file.
type record interface {
	// field returns "" if there is no such field.
	field(name string) string
}

// format cuts one kind of file into records, and is itself the present record.
type format interface {
	record
	// next moves on by one line or row, and reports whether that is a record.
	// The error at the end is io.EOF.
	next() (bool, error)
	// names lists the fields of the present record.
	names() []string
	line() int
	numbers() textin.Numbers
	// describe returns a phrase such as "JSON Lines", and the program that wrote
	// the file if its layout shows that.
	describe() (string, *source)
}

// formats recognise a file from its first lines, or return nil. The first that
// does reads it, and any other file is a table.
var formats = []func(r *textin.Reader, top []string, o options) format{openW3C, openAccessLog, openJSONLines, openTextLog}

// source is a program that writes logs.
type source struct {
	// name is a phrase such as "an Envoy access log".
	name string
	// cut appends the named fields of a line of the program's default log. It
	// returns nil for a line that is not a request.
	cut func(words []string, to []field) []field
	// quotedIsOne is set if the program's manual counts a quoted text as one field.
	quotedIsOne bool

	// marks are the plain names of fields that give the program away in another
	// format. Each is a list, with spaces between, that must all be there.
	marks []string
	// unknown is set for the layouts that many programs write.
	unknown bool
	// ends is set if a field that is merely called "time" marks the end of a request.
	ends bool
	// units holds the seconds in the unit of a field, by its plain name.
	units map[string]float64
	// adapt, if set, adjusts the reading of a file once its first records are known.
	adapt func(*file)
}

type field struct{ name, value string }

var sources = []*source{&k6, &jmeter, &wireshark, &caddy, &traefik, &envoy, &applicationLB, &classicLB, &haproxy, &nginx, &apache}

const (
	// topLines is how far down the first request may be, below what a program writes as it starts.
	topLines = 3000
	// enough lines show a format or a field, whatever else is among them.
	enough = 10
)

// top returns the first lines that are not blank, and consumes none.
func top(r *textin.Reader) (lines []string) {
	for n, size := 0, 0; n < topLines && size < 4*textin.MaxLine; n++ {
		line, ok := r.Peek(n)
		if !ok {
			break
		}
		if size, line = size+len(line), clean(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*[mK]")

// clean removes what Docker, a terminal or a web page leaves in a line.
func clean(line string) string {
	if strings.HasPrefix(line, `{"log":"`) {
		if inner := gjson.Get(line, "log").Str; strings.ContainsAny(inner, "[{") {
			line = inner
		}
	}
	if strings.IndexByte(line, '\x1b') >= 0 {
		line = colourCode.ReplaceAllString(line, "")
	}
	return textin.Trim(strings.ReplaceAll(line, "\u00a0", " "))
}

func isComment(line string) bool { return line[0] == '#' || line[0] == '%' || textin.IsFence(line) }

// tally counts the lines that hold, and all the lines, comments aside.
func tally(lines []string, holds func(string) bool) (n, all int) {
	for _, line := range lines {
		if !isComment(line) {
			if all++; holds(line) {
				n++
			}
		}
	}
	return n, all
}

func most(lines []string, holds func(string) bool) bool {
	n, all := tally(lines, holds)
	return 2*n > all
}

// lines is what the formats with one record on a line share.
type lines struct {
	r    *textin.Reader
	text string
}

// advance moves to the next line that is neither blank nor a comment.
func (l *lines) advance() error {
	for {
		text, err := l.r.Next()
		if err != nil {
			return err
		}
		if l.text = clean(text); l.text != "" && !isComment(l.text) {
			return nil
		}
	}
}

func (l *lines) line() int { return l.r.Line() }

func (l *lines) numbers() textin.Numbers { return textin.Numbers{Decimal: '.'} }

func unquoted(text string) string {
	if n := len(text); n >= 2 && text[0] == '"' && text[n-1] == '"' {
		return strings.TrimSpace(text[1 : n-1])
	}
	return text
}
