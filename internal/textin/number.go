package textin

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// number is a field cut into its parts, before the decimal mark is known.
type number struct {
	sign, digits, exponent, unit string // digits holds the marks and group separators too
}

// scan cuts a field such as "-1.234,5e3 ms". It reports false if the field does
// not start with a number.
func scan(field string) (n number, ok bool) {
	field = toASCII(Trim(field))
	if !startsWithNumber(field) {
		return n, false
	}
	if field[0] == '+' || field[0] == '-' {
		n.sign, field = field[:1], field[1:]
	}
	i := 0
	for i < len(field) && (isDigit(field[i]) || field[i] == '.' || field[i] == ',' ||
		(field[i] == ' ' || field[i] == '\'') && i+1 < len(field) && isDigit(field[i+1])) {
		i++
	}
	n.digits, field = field[:i], field[i:]
	// Fortran writes the exponent with a D.
	if len(field) > 1 && strings.IndexByte("eEdD", field[0]) >= 0 {
		start := 1
		if field[1] == '+' || field[1] == '-' {
			start = 2
		}
		for i = start; i < len(field) && isDigit(field[i]); i++ {
		}
		if i > start {
			n.exponent, field = "e"+field[1:i], field[i:]
		}
	}
	n.unit = Trim(field)
	return n, true
}

// with returns the digits as Go writes them, if mark is the decimal mark.
func (n number) with(mark byte) (string, bool) {
	whole, fraction, hasMark := strings.Cut(n.digits, string(rune(mark)))
	if !allDigits(fraction) {
		return "", false
	}
	if allDigits(whole) && mark == '.' {
		return n.digits, true
	}
	if i := strings.IndexAny(whole, "., '"); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		if i == 0 || i > 3 || whole[0] == '0' || n.exponent != "" ||
			!every(groups[1:], func(g string) bool { return len(g) == 3 && allDigits(g) }) {
			return "", false
		}
		whole = strings.Join(groups, "")
	}
	if hasMark {
		whole += "." + fraction
	}
	return whole, true
}

func (n number) valid(mark byte) bool {
	_, ok := n.with(mark)
	return ok
}

// ambiguous reports whether the value depends on the decimal mark, as in "1,234".
func (n number) ambiguous() bool {
	return strings.ContainsAny(n.digits, ".,") && n.valid('.') && n.valid(',')
}

// toASCII replaces full-width characters, the minus sign and narrow spaces.
func toASCII(text string) string {
	if isASCII(text) {
		return text
	}
	return strings.Map(func(c rune) rune {
		switch {
		case c < utf8.RuneSelf:
		case c >= '\uff01' && c <= '\uff5e':
			return c - '\uff01' + '!'
		case c == '\u2212':
			return '-'
		case c == '\u00a0' || c == '\u2009' || c == '\u202f':
			return ' '
		case c == '\u2019':
			return '\''
		}
		return c
	}, text)
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func allDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return true
}

func startsWithNumber(text string) bool {
	text = toASCII(text)
	for _, optional := range []string{"+-", ".,"} {
		if text != "" && strings.IndexByte(optional, text[0]) >= 0 {
			text = text[1:]
		}
	}
	return text != "" && isDigit(text[0])
}

func countNumbers(fields []string) int {
	count := 0
	for _, field := range fields {
		if startsWithNumber(field) {
			count++
		}
	}
	return count
}

// IsNumber reports whether field is a number under either decimal mark, with no unit.
func IsNumber(field string) bool {
	n, ok := scan(field)
	return ok && n.unit == "" && (n.valid('.') || n.valid(','))
}

// ErrAmbiguous is the cause of the error for a number that needs a known decimal mark.
var ErrAmbiguous = errors.New("ambiguous")

// Numbers reads the numbers of one file.
type Numbers struct {
	// Decimal is the file's decimal mark, '.' or ','. It matters only to a number
	// such as "1,234", which is an error if Decimal is zero.
	Decimal byte
	// DecimalFlag is the command's flag that sets Decimal, for messages.
	DecimalFlag string

	// presumePoint reads "1.234" as a fraction although Decimal is zero.
	presumePoint bool
}

// Plain rewrites a field as a command line would have it, with a decimal point
// and no separators: "1.234,5 ms" becomes "1234.5ms", and "90 %" becomes "90%".
func (f Numbers) Plain(field string) (string, error) {
	number, unit, err := f.parts(field)
	return number + unit, err
}

func (f Numbers) parts(field string) (number, unit string, err error) {
	n, ok := scan(field)
	point, pointOK := n.with('.')
	digits := point
	if !pointOK || f.Decimal != '.' {
		comma, commaOK := n.with(',')
		switch {
		case !commaOK:
			ok = ok && pointOK
		case !pointOK || f.Decimal == ',':
			digits = comma
		case f.presumePoint && strings.Contains(point, "."):
		case comma != point:
			fix := "write it with no thousands separator and with other than three decimals"
			if f.DecimalFlag != "" {
				fix = fmt.Sprintf("say which with %[1]s point or %[1]s comma", f.DecimalFlag)
			}
			return "", "", fmt.Errorf("%s is %w: %s with a decimal point, but %s with a decimal comma; %s", Quote(field), ErrAmbiguous, point, comma, fix)
		}
	}
	if !ok {
		return "", "", fmt.Errorf("%s is not a number", Quote(field))
	}
	return n.sign + digits + n.exponent, n.unit, nil
}

// Float reads a finite number that has no unit.
func (f Numbers) Float(field string) (float64, error) {
	number, unit, err := f.parts(field)
	if err != nil {
		return 0, err
	}
	if unit != "" {
		return 0, fmt.Errorf("%s is not a number", Quote(field))
	}
	x, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0, fmt.Errorf("%s is too large", Quote(field))
	}
	return x, nil
}

// Int reads a whole number, which may be written as "12.0" or "1e3".
func (f Numbers) Int(field string) (int, error) {
	x, err := f.Float(field)
	switch {
	case err != nil:
		return 0, err
	case x != math.Trunc(x):
		return 0, fmt.Errorf("%s is not a whole number", Quote(field))
	case math.Abs(x) >= min(1<<53, math.MaxInt):
		return 0, fmt.Errorf("%s is too large", Quote(field))
	}
	return int(x), nil
}
