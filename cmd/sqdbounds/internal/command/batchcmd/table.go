package batchcmd

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// tableRows reads CSV and its relatives.
type tableRows struct {
	table   *textin.Table
	columns []column
}

func openTable(r *textin.Reader, decimal string) (rowReader, error) {
	table, err := textin.NewTable(r, textin.Layout{
		Comments: "#", Spaces: true,
		Decimal: map[string]byte{"point": '.', "comma": ','}[decimal], DecimalFlag: "--decimal",
		KnownColumns: func(names []string) int {
			flags := map[string]bool{}
			for _, name := range names[:min(len(names), maxColumns)] {
				flags[newColumn(name).flag] = true
			}
			delete(flags, "")
			return len(flags)
		},
	})
	if errors.Is(err, textin.ErrNoHeader) {
		return nil, fmt.Errorf("%w; begin with a row such as N,d,rho", err)
	} else if err != nil {
		return nil, err
	}
	if len(table.Header) > maxColumns {
		return nil, table.Errorf("there are more than %d columns", maxColumns)
	}
	t := &tableRows{table: table}
	for i, name := range table.Header {
		c := newColumn(name)
		if j := slices.IndexFunc(t.columns, func(other column) bool { return !c.passes && !other.passes && other.flag == c.flag }); j >= 0 {
			return nil, table.Errorf("the columns %s and %s both set --%s; rename one", textin.Quote(t.columns[j].name), textin.Quote(name), c.flag)
		}
		if name == "" {
			c.name = "column"
		}
		for name == "" && c.name == "column" || slices.ContainsFunc(t.columns, func(other column) bool { return other.name == c.name }) {
			c.name += "_" + strconv.Itoa(i+1)
		}
		t.columns = append(t.columns, c)
	}
	return t, nil
}

func (t *tableRows) header() []column { return t.columns }

func (t *tableRows) next() (entry, error) {
	fields, err := t.table.Next()
	for err == nil && t.holdsNoScenario(fields) {
		fields, err = t.table.Next()
	}
	if err != nil {
		return spoiled(err)
	}
	e := entry{line: t.table.Line()}
	if len(fields) > len(t.columns) {
		e.err = fmt.Errorf("the row has %d fields, but the header has %d", len(fields), len(t.columns))
		if t.table.Delimiter() == "," {
			e.err = fmt.Errorf("%w; a field with a comma in it needs quotes", e.err)
		}
	}
	for i, c := range t.columns {
		text := ""
		if i < len(fields) {
			text = fields[i]
		}
		if c.passes {
			e.extra = append(e.extra, runner.Cell{Name: c.name, Text: text})
		}
		if _, sets := c.setting(text); !sets {
			continue
		}
		if text, err = t.plain(c, text); err != nil {
			e.err = cmp.Or(e.err, fmt.Errorf("column %s: %w", c.name, err))
		} else if s, ok := c.setting(text); ok {
			e.settings = append(e.settings, s)
		}
	}
	return e, nil
}

// holdsNoScenario reports whether a row is commented out, or is the header
// again, as in files that were joined.
func (t *tableRows) holdsNoScenario(fields []string) bool {
	first := fields[0]
	// "####" is how a spreadsheet shows a number that is too wide.
	badValue := textin.StartsWithSheetError(first) || len(first) > 1 && strings.Trim(first, "#") == ""
	commented := !t.columns[0].passes && strings.HasPrefix(first, "#") && !badValue
	return commented || slices.Equal(fields, t.table.Header)
}

// loneComma matches "1,5" and "2x1,5", but not "1,1,2" or "2x1,2x3".
var loneComma = regexp.MustCompile(`^[^,.]*\d,\d+$`)

// plain rewrites a cell's number with a decimal point and no separators. Other
// text is left for the flag's parser to judge.
func (t *tableRows) plain(c column, text string) (string, error) {
	if c.flag == "percentile" {
		return t.percentiles(text)
	}
	if isList(c.flag) && t.table.Numbers().Decimal == ',' && loneComma.MatchString(text) {
		return "", fmt.Errorf("%s may be one number or two; write a decimal point, or a space after the comma of a list", textin.Quote(text))
	}
	if isList(c.flag) || c.flag == "service" {
		return text, nil
	}
	plain, err := t.table.Numbers().Plain(text)
	switch {
	case errors.Is(err, textin.ErrAmbiguous):
		return "", err
	case err != nil || c.flag == "arrivals":
		return text, nil
	}
	return plain, nil
}

// percentiles rewrites a list with commas between its items. A lone comma may
// be a decimal mark instead: "99,9" is one percentile, as a list would rise.
func (t *tableRows) percentiles(text string) (string, error) {
	items := strings.FieldsFunc(text, func(c rune) bool { return c == ';' || c == '|' || unicode.IsSpace(c) })
	decimal := t.table.Numbers().Decimal
	for i, item := range items {
		item = strings.TrimSuffix(item, ",")
		items[i] = item
		before, after, _ := strings.Cut(strings.Trim(item, "pP%"), ",")
		whole, err1 := strconv.Atoi(before)
		rest, err2 := strconv.Atoi(after)
		switch {
		case err1 != nil || err2 != nil || decimal == '.' || t.table.Delimiter() == "," && decimal != ',':
		case rest <= whole || rest >= 100:
			items[i] = strings.Replace(item, ",", ".", 1)
		default:
			return "", fmt.Errorf(`%s may be one percentile or two; write "%[2]s.%[3]s" or "%[2]s %[3]s"`, textin.Quote(item), before, after)
		}
	}
	return strings.Join(items, ","), nil
}
