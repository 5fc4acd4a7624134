package textin

import (
	"errors"
	"strings"
)

// Delimiters that are not a single character.
const (
	oneColumn = ""
	spaces    = " " // any run of white space
)

var (
	errOpenQuote  = errors.New(`a quoted field has no closing quote`)
	errAfterQuote = errors.New(`text follows the closing quote of a field; write a quote inside a field as ""`)
)

// split cuts a row into trimmed fields, quoted as in RFC 4180. Unlike
// encoding/csv it allows spaces around the quotes, and runs of spaces as the
// delimiter.
func split(row, delimiter string) ([]string, error) {
	fields, padding := make([]string, 0, 8), " \t\u00a0"
	if delimiter == "\t" {
		padding = " \u00a0"
	}
	for {
		if row != "" && !isGraphic(row[0]) {
			row = strings.TrimLeft(row, padding)
		}
		field, quoted := "", strings.HasPrefix(row, `"`)
		if quoted {
			end := closingQuote(row)
			if end < 0 {
				return nil, errOpenQuote
			}
			field, row = strings.ReplaceAll(row[1:end], `""`, `"`), row[end+1:]
		}
		text, rest, more := cut(row, delimiter)
		if !quoted {
			field = text
		} else if Trim(text) != "" {
			return nil, errAfterQuote
		}
		fields = append(fields, Trim(field))
		if !more {
			return fields, nil
		}
		row = rest
	}
}

// closingQuote returns the index of the quote that closes the one at row[0], or -1.
func closingQuote(row string) int {
	for i := 1; i < len(row); i++ {
		if row[i] != '"' {
			continue
		}
		if i+1 == len(row) || row[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}

func cut(row, delimiter string) (field, rest string, more bool) {
	switch delimiter {
	case oneColumn:
		return row, "", false
	case spaces:
		i := strings.IndexAny(row, " \t\u00a0")
		if i < 0 {
			return row, "", false
		}
		rest = Trim(row[i:])
		return row[:i], rest, rest != ""
	}
	return strings.Cut(row, delimiter)
}

// filled returns fields without the empty ones at the end.
func filled(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}
