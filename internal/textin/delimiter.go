package textin

import (
	"fmt"
	"slices"
	"strings"
)

// declaredDelimiter consumes a first line such as "sep=;" and returns its
// delimiter, or "" if there is no such line.
func (t *Table) declaredDelimiter() string {
	first, _ := t.r.Peek(0)
	first = strings.ToLower(strings.TrimPrefix(first, `"`))
	rest, ok := strings.CutPrefix(first, "sep=")
	if !ok || rest == "" || !strings.Contains(",;\t| :", rest[:1]) {
		return ""
	}
	t.r.skip(1)
	return rest[:1]
}

// sniffDelimiter finds the delimiter of a table that may have no header.
func (t *Table) sniffDelimiter() error {
	// Lines that start with a number are the evidence, if there are any: titles
	// have commas and spaces of their own.
	var all, numeric []string
	above, firstLine := "", 0
	for n, text := range t.r.window(2 * maxTitleRows) {
		if t.ignored(text) || strings.Trim(text, ",;| \t") == "" {
			continue
		}
		all = append(all, text)
		if startsWithNumber(strings.TrimLeft(text, "\" \t")) {
			if numeric == nil {
				firstLine = t.r.line + n + 1
			}
			numeric = append(numeric, text)
		} else if numeric == nil {
			above = text
		}
	}
	sample := numeric
	if sample == nil {
		sample = all
	}
	splits := func(delimiter string) int {
		count := 0
		for _, text := range sample {
			if fields, _ := split(text, delimiter); len(fields) > 1 {
				count++
			}
		}
		return count
	}
	for _, delimiter := range []string{";", "\t", "|"} {
		if 2*splits(delimiter) > len(sample) {
			t.delimiter = delimiter
			if delimiter == "\t" && t.layout.Spaces && every(sample, isAlignedNumbers) {
				t.delimiter = spaces
			}
			return nil
		}
	}

	commas := splits(",")
	switch {
	case t.layout.Spaces && 2*splits(spaces) > len(sample) && every(sample, isSpacedNumbers):
		t.delimiter = spaces
	case commas > 0 && !t.layout.SeveralColumns && every(sample, mayHaveDecimalComma):
		switch {
		case t.layout.Decimal == ',' || commas < len(sample):
			t.delimiter = oneColumn
		case t.layout.Decimal == '.' || strings.Contains(above, ","):
			t.delimiter = ","
		case above != "":
			t.delimiter = oneColumn
		default:
			return &Error{File: t.r.name, Line: firstLine, Err: fmt.Errorf(
				`%s may be one number with a decimal comma, or two columns; add a first line "sep=;" for one number, or "sep=," for two`, Quote(sample[0]))}
		}
	case 2*commas > len(sample):
		t.delimiter = ","
	case t.layout.Spaces:
		t.delimiter = spaces
	default:
		t.delimiter = oneColumn
	}
	return nil
}

func every(texts []string, holds func(string) bool) bool {
	return !slices.ContainsFunc(texts, func(text string) bool { return !holds(text) })
}

// isSpacedNumbers reports whether a line is numbers with white space between.
func isSpacedNumbers(line string) bool {
	return every(strings.Fields(line), IsNumber)
}

// isAlignedNumbers reports whether a line of numbers is laid out by eye, with
// both tabs and spaces. Tabs alone may mark empty fields.
func isAlignedNumbers(line string) bool {
	return isSpacedNumbers(line) && strings.Contains(line, " ")
}

// mayHaveDecimalComma reports whether a line has no comma, or one that may be
// the decimal mark of a number or of a time of day.
func mayHaveDecimalComma(line string) bool {
	before, after, found := strings.Cut(Trim(line), ",")
	if !found {
		return true
	}
	if before == "" || !isDigit(before[len(before)-1]) || after == "" || !isDigit(after[0]) {
		return false
	}
	n, ok := scan(after)
	return ok && n.unit == "" && !strings.ContainsAny(before+after, ".,")
}
