package textin

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const (
	// maxTitleRows is how far down the header or the first row of data may be.
	maxTitleRows = 50
	// maxRowLines is the most lines that a row may span through a quoted field.
	maxRowLines = 200
	// decimalLookahead is how many lines are searched for a number that shows
	// the decimal mark.
	decimalLookahead = 200
)

// Layout says what kind of table a file holds. Set at most one of KnownColumns
// and IsData. With neither, every row is data.
type Layout struct {
	// KnownColumns makes a header necessary. It returns how many of the names
	// are columns that the caller knows; the row with the most is the header,
	// and the rows above it are titles.
	KnownColumns func(names []string) int
	// IsData makes a header optional. The rows above the first one that it
	// accepts are titles, and the last of them is the header.
	IsData func(fields []string) bool

	// Comments holds the characters that start a comment line, such as "#%".
	Comments string
	// Spaces allows white space as the delimiter.
	Spaces bool
	// SeveralColumns promises more than one column, so that "1,2" is two fields.
	SeveralColumns bool
	// Decimal is the decimal mark, '.' or ','. Zero takes it from the file.
	Decimal byte
	// DecimalFlag is the command's flag that sets Decimal, for messages.
	DecimalFlag string
}

// ErrNoHeader is the cause of the error when no row has a known column.
var ErrNoHeader = errors.New("no row names the columns")

// Table yields the rows of a file whose fields are separated by commas,
// semicolons, tabs, bars or spaces. It passes over empty rows, comments, code
// fences and Excel's "sep=" line.
type Table struct {
	// Header holds the names of the columns, and HeaderLine their line. They are
	// nil and 0 if there is no header.
	Header     []string
	HeaderLine int

	r         *Reader
	layout    Layout
	delimiter string
	line      int // where the last row began

	sawPoint, sawComma, lookedAhead bool
}

// NewTable finds the delimiter and the header of the table that r holds.
func NewTable(r *Reader, layout Layout) (*Table, error) {
	t := &Table{r: r, layout: layout}
	declared := t.declaredDelimiter()
	if layout.KnownColumns != nil {
		return t, t.findHeader(declared)
	}
	t.delimiter = declared
	if declared == "" {
		if err := t.sniffDelimiter(); err != nil {
			return nil, err
		}
	}
	if layout.IsData != nil {
		t.skipTitles()
	}
	return t, nil
}

// Line returns the line on which the last row began.
func (t *Table) Line() int { return t.line }

// Errorf returns an *Error at the last row.
func (t *Table) Errorf(format string, args ...any) error {
	return t.r.errorAt(t.line, fmt.Errorf(format, args...))
}

// Next returns the fields of the next row, or io.EOF. They are trimmed and in
// Unicode's composed form. Empty fields at the end are dropped, so a row may be
// shorter than the header, but it is never empty.
func (t *Table) Next() ([]string, error) {
	for {
		text, ok := t.r.Peek(0)
		if !ok {
			return nil, t.r.err
		}
		t.line = t.r.line + 1
		if t.ignored(text) {
			t.r.skip(1)
			continue
		}
		fields, lines, err := t.peekRow(0, t.delimiter)
		t.r.skip(lines)
		if err != nil {
			return nil, t.r.errorAt(t.line, err)
		}
		if err := t.clean(fields); err != nil {
			return nil, err
		}
		if len(fields) > 0 {
			t.learnDecimal(fields)
			return fields, nil
		}
	}
}

// peekRow splits the row that starts n lines ahead, and says how many lines it
// spans. A faulty row spans one, so that a stray quote swallows no other row.
func (t *Table) peekRow(n int, delimiter string) (fields []string, lines int, err error) {
	row, _ := t.r.Peek(n)
	fields, err = split(row, delimiter)
	for lines = 1; err == errOpenQuote; lines++ {
		more, ok := t.r.Peek(n + lines)
		if !ok || lines == maxRowLines || len(row)+len(more) > MaxLine {
			return nil, 1, errOpenQuote
		}
		row += "\n" + more
		if fields, err = split(row, delimiter); err == errAfterQuote {
			return nil, 1, errOpenQuote
		}
	}
	return filled(fields), lines, err
}

func (t *Table) clean(fields []string) error {
	for i, field := range fields {
		if isASCII(field) {
			continue
		}
		field, err := t.r.checked(field, t.line)
		if err != nil {
			return err
		}
		fields[i] = norm.NFC.String(field)
	}
	return nil
}

func isASCII(text string) bool {
	var bits byte
	for i := range len(text) {
		bits |= text[i]
	}
	return bits < utf8.RuneSelf
}

// ignored reports whether a line is blank, a fence or a comment. Under a
// necessary header, a line as wide as the header is a row whatever it starts
// with: its first field may be a name such as "#1".
func (t *Table) ignored(line string) bool {
	text := Trim(line)
	if text == "" || IsFence(text) {
		return true
	}
	if strings.IndexByte(t.layout.Comments, text[0]) < 0 || StartsWithSheetError(text) {
		return false
	}
	if t.layout.KnownColumns != nil && len(t.Header) > 1 {
		fields, _ := split(line, t.delimiter)
		return len(fields) < len(t.Header)
	}
	return true
}

// sheetErrors are what spreadsheets write for a formula that failed, in English
// and in some other languages.
var sheetErrors = strings.Fields(`#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #ERROR!
	#NV #WERT! #BEZUG! #ZAHL! #VALEUR! #NOM? #NOMBRE! #N/D #VALOR! #VALORE! #¡VALOR! #¡REF! #¡DIV/0! #¿NOMBRE?`)

// StartsWithSheetError reports whether text starts with a cell such as "#REF!",
// which is a bad value and not a comment.
func StartsWithSheetError(text string) bool {
	if end := strings.IndexAny(text, ",;|\t "); end >= 0 {
		text = text[:end]
	}
	return slices.Contains(sheetErrors, text)
}

// readHeader consumes the row that starts n lines ahead as the header.
func (t *Table) readHeader(n int) error {
	t.r.skip(n)
	t.line = t.r.line + 1
	fields, lines, _ := t.peekRow(0, t.delimiter)
	t.r.skip(lines)
	t.Header, t.HeaderLine = fields, t.line
	return t.clean(fields)
}

// findHeader picks the row and the delimiter that give the most known columns.
// It stops at the first row of data, so that a pipe is not kept waiting.
func (t *Table) findHeader(declared string) error {
	candidates := []string{oneColumn, ",", ";", "\t", "|", spaces}
	if declared != "" {
		candidates = []string{declared}
	} else if !t.layout.Spaces {
		candidates = candidates[:len(candidates)-1]
	}
	var best struct{ at, known, width int }
	empty := true
	for n, size := 0, 0; n < maxTitleRows && size < MaxLine; n++ {
		text, ok := t.r.Peek(n)
		if !ok {
			break
		}
		size += len(text)
		empty = empty && Trim(text) == ""
		for _, delimiter := range candidates {
			names, _, _ := t.peekRow(n, delimiter)
			if delimiter == spaces && t.ignored(text) {
				continue // the words of a comment are not columns
			}
			if known := t.layout.KnownColumns(names); known > best.known {
				best.at, best.known, best.width, t.delimiter = n, known, len(names), delimiter
			}
		}
		if best.known > 0 && n > best.at {
			fields, _, _ := t.peekRow(n, t.delimiter)
			if len(fields) <= best.width && countNumbers(fields) >= min(best.known, 2) {
				break
			}
		}
	}
	switch {
	case best.known > 0:
		return t.readHeader(best.at)
	case t.r.err != nil && t.r.err != io.EOF:
		return t.r.err
	case empty:
		return &Error{File: t.r.name, Err: errors.New("the file is empty")}
	}
	return &Error{File: t.r.name, Err: ErrNoHeader}
}

// skipTitles consumes the rows above the first row of data. If there is none
// near the top it consumes nothing, and the caller reports the first row.
func (t *Table) skipTitles() {
	header := -1
	for n, lines, last := 0, 0, len(t.r.window(maxTitleRows)); n < last; n += lines {
		text, _ := t.r.Peek(n)
		if lines = 1; t.ignored(text) {
			continue
		}
		var fields []string
		if fields, lines, _ = t.peekRow(n, t.delimiter); len(fields) == 0 {
			continue
		}
		if !t.layout.IsData(fields) {
			header = n
			continue
		}
		if header >= 0 {
			// An optional header may be in any code page: no data is lost.
			if t.readHeader(header) != nil {
				for i, name := range t.Header {
					t.Header[i] = strings.ToValidUTF8(name, "\ufffd")
				}
			}
		}
		return
	}
}

// Delimiter returns what separates the fields: " " for white space, and "" if
// there is one column.
func (t *Table) Delimiter() string { return t.delimiter }
