package arrivals

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/internal/textin"
	"github.com/sqdbounds/sqdbounds/qbd/mtx"
)

const (
	maxRates = 2 * bounds.MaxPhases * bounds.MaxPhases
	// printedTolerance is how far a row's sum may be from 0, relative to its
	// rates. It lets in matrices that were printed with four or five digits.
	printedTolerance = 1e-3
	mapComments      = "#%"
)

var (
	// listStart finds a bracket that holds no word, as that around a unit does,
	// or a list of Mathematica.
	listStart = regexp.MustCompile(`\[(?:[^\pL\]]|\d\.?[eE])*(?:\]|$)|\{\s*[-.\d]`)
	// prompt finds what Mathematica puts before an input or a result.
	prompt = regexp.MustCompile(`^\s*(In|Out)\[\d+\](//\w+)?:?=`)
	// precision finds the mark after a number that was copied from Mathematica.
	precision = regexp.MustCompile("`[\\d.]*")
)

type matrix = [][]float64

func (f Files) parseMAP(path string) (*Process, error) {
	if path == "" {
		return nil, errors.New("map needs the file that holds D0 and D1, as in map:bursty.txt")
	}
	if f.isDirectory(path) {
		d0, err := readMarket(filepath.Join(path, "D0.mtx"))
		if err != nil {
			return nil, err
		}
		d1, err := readMarket(filepath.Join(path, "D1.mtx"))
		if err != nil {
			return nil, err
		}
		return markovian(path, d0, d1)
	}
	in, name, err := f.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	r, err := textin.NewReader(in, name, textin.Options{Lossy: true})
	if err != nil {
		return nil, err
	}
	return readMAP(r)
}

func fileError(name, format string, args ...any) error {
	return &textin.Error{File: name, Err: fmt.Errorf(format, args...)}
}

func readMarket(path string) (matrix, error) {
	a, err := mtx.ReadFile(path, bounds.DefaultMaxMemory/16)
	if err != nil {
		return nil, err
	}
	rows, cols := a.Dims()
	if max(rows, cols) > bounds.MaxPhases {
		return nil, fileError(path, "the matrix is %d×%d, but a process has at most %d phases", rows, cols, bounds.MaxPhases)
	}
	return slices.Collect(slices.Chunk(a.ToDense().RawMatrix().Data, cols)), nil
}

// readMAP reads D0 and D1 as rows of a table, as a console prints them, or as lists in brackets.
func readMAP(r *textin.Reader) (*Process, error) {
	read, printed := readTables, false
	for n := range 2 * bounds.MaxPhases {
		line, _ := r.Peek(n)
		if strings.HasPrefix(strings.ToLower(line), "%%matrixmarket") {
			return nil, fileError(r.Name(), "a Matrix Market file holds one matrix; give a directory that holds D0.mtx and D1.mtx")
		}
		line = textin.Trim(prompt.ReplaceAllString(withoutComment(line), ""))
		if printed = printed || isPrinted(line); printed {
			read = readPrinted
		} else if listStart.MatchString(line) {
			read = readLists
		}
	}
	d0, d1, err := read(r)
	if err != nil {
		return nil, err
	}
	// Only D0 can have a negative entry, so the order is never in doubt.
	if d0[0][0] >= 0 && d1[0][0] < 0 {
		d0, d1 = d1, d0
	}
	return markovian(r.Name(), d0, d1)
}

func withoutComment(line string) string {
	if i := strings.IndexAny(line, mapComments); i >= 0 {
		return line[:i]
	}
	return line
}

// readTables reads two matrices, one below the other or side by side.
func readTables(r *textin.Reader) (d0, d1 matrix, err error) {
	t, err := textin.NewTable(r, textin.Layout{Comments: mapComments, Spaces: true, SeveralColumns: true})
	if err != nil {
		return nil, nil, err
	}
	var rows matrix
	var title string
	for {
		fields, err := t.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		fields = slices.DeleteFunc(fields, func(field string) bool {
			return slices.Contains([]string{"", "d0", "d1"}, strings.ToLower(strings.Trim(field, ":= ")))
		})
		if i := slices.IndexFunc(fields, func(field string) bool { return withoutComment(field) == "" }); i >= 0 {
			fields = fields[:i]
		}
		if !slices.ContainsFunc(fields, textin.IsNumber) {
			continue
		}
		if len(rows) == 0 && !textin.IsNumber(fields[0]) {
			title = fmt.Sprintf(" (line %d was taken for a title, since %s is not a number)", t.Line(), textin.Quote(fields[0]))
			continue
		}
		if len(rows) > 0 && len(fields) != len(rows[0]) {
			return nil, nil, t.Errorf("the row has %d numbers, but the first has %d", len(fields), len(rows[0]))
		}
		if (len(rows)+1)*len(fields) > maxRates {
			return nil, nil, t.Errorf("there are too many numbers; a process has at most %d phases", bounds.MaxPhases)
		}
		row := make([]float64, len(fields))
		for j, field := range fields {
			if row[j], err = t.Float(field); err != nil {
				return nil, nil, err
			}
		}
		rows = append(rows, row)
	}
	return halves(r.Name(), rows, title)
}

// halves cuts rows into two square matrices. hint ends the error if they do not make two.
func halves(name string, rows matrix, hint string) (d0, d1 matrix, err error) {
	switch n := len(rows); {
	case n == 0:
		return nil, nil, fileError(name, "there is no row of numbers; the file must hold the rows of D0 and then those of D1")
	case slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != len(rows[0]) }):
		return nil, nil, fileError(name, "the rows differ in length")
	case n == 2*len(rows[0]):
		return rows[:n/2], rows[n/2:], nil
	case 2*n == len(rows[0]):
		for _, row := range rows {
			d0, d1 = append(d0, row[:n]), append(d1, row[n:])
		}
		return d0, d1, nil
	}
	return nil, nil, fileError(name, "there are %d rows of %d numbers; D0 followed by D1 makes %d such rows%s", len(rows), len(rows[0]), 2*len(rows[0]), hint)
}

// readLists takes the numbers in brackets, row after row. That covers JSON and
// the matrices of MATLAB, Mathematica, Julia and NumPy.
func readLists(r *textin.Reader) (d0, d1 matrix, err error) {
	var rates []float64
	depth, braces, json := 0, 0, false
	for {
		line, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		json = json || strings.Contains(withoutComment(line), `":`)
		line = precision.ReplaceAllString(prompt.ReplaceAllString(withoutComment(line), ""), "")
		spaced := strings.NewReplacer("[", " [ ", "]", " ] ", "{", " { ", "}", " } ", ",", " ", ";", " ", "...", " ", "*^", "e", "*10^", "e").Replace(line)
		for word := range strings.FieldsSeq(spaced) {
			switch {
			case word == "{":
				braces++
			case word == "}":
				braces--
			case word == "[":
				depth++
			case word == "]":
				if depth--; depth < 0 {
					return nil, nil, r.Errorf("a bracket is closed that was not opened")
				}
			case depth == 0 && (braces < 2 || json): // a row of Mathematica is within two braces
			case len(rates) == maxRates:
				return nil, nil, r.Errorf("there are too many numbers; a process has at most %d phases", bounds.MaxPhases)
			default:
				v, err := rateOf(word)
				if err != nil {
					return nil, nil, r.Errorf("%w", err)
				}
				rates = append(rates, v)
			}
		}
	}
	n := int(math.Sqrt(float64(len(rates) / 2)))
	switch {
	case depth > 0:
		return nil, nil, r.Errorf("the file ends inside a bracket")
	case n == 0 || 2*n*n != len(rates):
		return nil, nil, fileError(r.Name(), "the brackets hold %d numbers; D0 and D1 with n phases have 2n², such as 8 or 18", len(rates))
	}
	rows := slices.Collect(slices.Chunk(rates, n))
	return rows[:n], rows[n:], nil
}

// rateOf reads a number or a fraction.
func rateOf(word string) (float64, error) {
	numbers := textin.Numbers{Decimal: '.'}
	if top, bottom, ok := strings.Cut(word, "/"); ok {
		a, errA := numbers.Float(top)
		b, errB := numbers.Float(bottom)
		if errA == nil && errB == nil && b != 0 {
			return a / b, nil
		}
	}
	return numbers.Float(word)
}

// markovian makes the process, mending a diagonal that printing has rounded.
func markovian(name string, d0, d1 matrix) (*Process, error) {
	worst := 0.0
	for i := range min(len(d0), len(d1), len(d0[0])) {
		leaving := 0.0
		for j, v := range slices.Concat(d0[i], d1[i]) {
			if j != i {
				leaving += v
			}
		}
		if off := math.Abs(d0[i][i]/leaving + 1); off <= printedTolerance {
			d0[i][i], worst = -leaving, max(worst, off)
		}
	}
	a, err := bounds.MarkovianArrivals(d0, d1)
	if err != nil {
		return nil, &textin.Error{File: name, Err: phrase(err)}
	}
	p := described("map:"+name, fmt.Sprintf("Markovian arrivals with %d phases", a.Phases()), a)
	if worst > 1e-9 {
		p.Notes = append(p.Notes, fmt.Sprintf("The rows of D0 + D1 in %s miss 0 by up to %.1e of their rates, so the diagonal of D0 was rebuilt from the other entries.", name, worst))
	}
	return p, nil
}
