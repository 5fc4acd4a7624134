package textin

import (
	"bytes"
	"math"
	"strconv"
	"unsafe"
)

// NextPlain is a fast way through large files of numbers. If the next line is just
// len(values) plain numbers between spaces, it consumes the line and sets values as
// Next and Float would. Otherwise it consumes nothing, and Next must take that row.
func (t *Table) NextPlain(values []float64) bool {
	r := t.r
	if t.delimiter != spaces || t.sawComma || t.layout.Decimal == ',' || len(r.ahead) > 0 || r.err != nil {
		return false
	}
	buffered, _ := r.in.Peek(r.in.Buffered())
	start := 0
	if r.afterCR && len(buffered) > 0 && buffered[0] == '\n' {
		start = 1
	}
	length := bytes.IndexByte(buffered[start:], '\n')
	if length < 0 {
		return false
	}
	line := bytes.TrimSuffix(buffered[start:][:length], []byte("\r"))
	for i := range values {
		var ok bool
		if values[i], line, ok = t.plainNumber(skipSpaces(line)); !ok {
			return false
		}
	}
	if len(skipSpaces(line)) > 0 {
		return false
	}
	r.in.Discard(start + length + 1)
	r.afterCR = false
	r.line++
	t.line = r.line
	return true
}

func skipSpaces(text []byte) []byte {
	for len(text) > 0 && text[0] == ' ' {
		text = text[1:]
	}
	return text
}

// plainNumber reads the first field of text.
func (t *Table) plainNumber(text []byte) (x float64, rest []byte, ok bool) {
	const exactDigits = 9
	whole, n := 0, 0
	for ; n < min(len(text), exactDigits) && isDigit(text[n]); n++ {
		whole = 10*whole + int(text[n]-'0')
	}
	if n == len(text) || text[n] == ' ' {
		return float64(whole), text[n:], n > 0
	}
	if n = bytes.IndexByte(text, ' '); n < 0 {
		n = len(text)
	}
	field := text[:n]
	// Until a row has shown the decimal mark, Next must learn it. Go's own forms, with
	// a base or with underscores, are no numbers here.
	if !t.sawPoint && bytes.IndexByte(field, '.') >= 0 || bytes.IndexByte(field, '_') >= 0 ||
		n > 2 && (field[1]|0x20 == 'x' || field[2]|0x20 == 'x') {
		return 0, nil, false
	}
	x, err := strconv.ParseFloat(unsafe.String(&field[0], n), 64)
	return x, text[n:], err == nil && math.Abs(x) <= math.MaxFloat64
}
