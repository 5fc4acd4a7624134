package textin

import "strings"

// Numbers returns the reader for the numbers in the last row. The decimal mark
// is the one that the file's other numbers show. If none does, it is the point,
// except between semicolons, which spreadsheets write where the comma is the mark.
func (t *Table) Numbers() Numbers {
	numbers := Numbers{Decimal: t.layout.Decimal, DecimalFlag: t.layout.DecimalFlag}
	switch {
	case numbers.Decimal != 0 || t.sawPoint && t.sawComma:
	case t.sawComma:
		numbers.Decimal = ','
	case t.sawPoint:
		numbers.Decimal = '.'
	case t.delimiter != ";":
		numbers.presumePoint = true
	}
	return numbers
}

// Float reads a field of the last row as a finite number. Its error names the line.
func (t *Table) Float(field string) (float64, error) {
	x, err := t.Numbers().Float(field)
	if err != nil {
		return 0, t.r.errorAt(t.line, err)
	}
	return x, nil
}

// Int reads a field of the last row as a whole number. Its error names the line.
func (t *Table) Int(field string) (int, error) {
	x, err := t.Numbers().Int(field)
	if err != nil {
		return 0, t.r.errorAt(t.line, err)
	}
	return x, nil
}

// learnDecimal notes what a row shows of the decimal mark. The first time that
// a row needs the mark before any has shown it, the lines ahead are searched.
func (t *Table) learnDecimal(fields []string) {
	if t.layout.Decimal != 0 || !t.noteMarks(fields) || t.sawPoint || t.sawComma || t.lookedAhead {
		return
	}
	t.lookedAhead = true
	for _, text := range t.r.window(decimalLookahead) {
		if !t.ignored(text) {
			fields, _ := split(text, t.delimiter)
			t.noteMarks(fields)
		}
	}
}

// noteMarks records the decimal marks that fields prove, and reports whether
// one of the fields is ambiguous. Only plain numbers and percentages count.
func (t *Table) noteMarks(fields []string) (ambiguous bool) {
	for _, field := range fields {
		if !strings.Contains(field, ",") && (t.sawPoint || !strings.Contains(field, ".")) {
			continue
		}
		n, ok := scan(field)
		switch {
		case !ok:
		case n.ambiguous():
			ambiguous = true
		case n.unit != "" && n.unit != "%":
		case n.valid('.'):
			t.sawPoint = true
		case n.valid(',') && t.delimiter != ",":
			// Between commas, a quoted "50,99" is as likely to be a list.
			t.sawComma = true
		case n.valid(',') && strings.HasPrefix(n.digits, "0,"):
			t.sawComma = true
		}
	}
	return ambiguous
}
