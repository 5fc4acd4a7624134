package trace

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// maxFields limits the fields of a file that are looked at.
const maxFields = 500

// file is a log or a table, of which the first records have been read ahead to
// see what its fields hold.
type file struct {
	r      *textin.Reader
	format format
	// kind is a phrase such as "JSON Lines".
	kind string
	// sample holds the first requests, and names their fields in order.
	sample []saved
	names  []string
	// skipped counts the lines that are not requests.
	skipped int

	// What the source says, if it is known.
	source    *source
	units     map[string]float64
	duration  string
	isRequest func(record) bool
}

// saved is a record that was read ahead.
type saved struct {
	fields  map[string]string
	line    int
	numbers textin.Numbers
}

func (s saved) field(name string) string { return s.fields[name] }

func fileError(r *textin.Reader, err error) error { return &textin.Error{File: r.Name(), Err: err} }

func (f *file) errorf(format string, args ...any) error {
	return fileError(f.r, fmt.Errorf(format, args...))
}

// open reads the options, of which those allowed may be given, and the top of the file.
// usual holds the plain names that show a header for sure.
func open(in io.Reader, name string, usual []string, optionText string, allowed ...string) (*file, options, error) {
	o, err := parseOptions(optionText, allowed...)
	if err != nil {
		return nil, o, &textin.Error{File: name, Err: err}
	}
	r, err := textin.NewReader(in, name, textin.Options{Lossy: true})
	if err != nil {
		return nil, o, err
	}
	f, lines := &file{r: r}, top(r)
	for _, recognise := range formats {
		if f.format = recognise(r, lines, o); f.format != nil {
			break
		}
	}
	if f.format == nil {
		if f.format, err = openTable(r, lines, usual); err != nil {
			return nil, o, err
		}
	}
	if err := f.readAhead(o.named()); err != nil {
		return nil, o, err
	}
	f.identify()
	return f, o, nil
}

// readAhead fills the sample, with the fields that have a name and those that are wanted.
func (f *file) readAhead(wanted []string) error {
	known := map[string]bool{}
	for size := 0; len(f.sample) < topLines && size < 4*textin.MaxLine; {
		ok, err := f.format.next()
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		} else if !ok {
			f.skipped++
			continue
		}
		s := saved{map[string]string{}, f.format.line(), f.format.numbers()}
		for _, name := range f.format.names() {
			if name != "" && !known[name] && len(f.names) < maxFields {
				known[name], f.names = true, append(f.names, name)
			}
			if known[name] {
				s.fields[name] = f.format.field(name)
				size += len(s.fields[name])
			}
		}
		for _, name := range wanted {
			s.fields[name] = f.format.field(name)
		}
		f.sample = append(f.sample, s)
	}
	return nil
}

// requestNames are fields that only a request has, the surest first.
var requestNames = []string{"status", "statuscode", "responsecode", "method", "requestmethod", "request", "uri", "url", "path"}

// identify finds the source, and drops the records that are not requests.
func (f *file) identify() {
	f.kind, f.source = f.format.describe()
	// The layout of an access log shows its source, and so does a W3C log's.
	if f.source == nil || f.source.unknown {
		f.source = &source{unknown: true}
		for _, s := range sources {
			if slices.ContainsFunc(s.marks, f.hasAll) {
				if f.source = s; f.isTable() {
					f.kind = s.name
				} else {
					f.kind = s.name + " in " + f.kind
				}
				break
			}
		}
		for _, plain := range requestNames {
			name := f.find(plain)
			if n := len(f.values(name)); !f.isTable() && n > 0 && (n >= enough || 2*n > len(f.sample)) {
				f.isRequest = func(r record) bool { return r.field(name) != "" }
				break
			}
		}
	}
	if f.units = f.source.units; f.source.adapt != nil {
		f.source.adapt(f)
	}
	if f.isRequest != nil {
		n := len(f.sample)
		f.sample = slices.DeleteFunc(f.sample, func(s saved) bool { return !f.isRequest(s) })
		f.skipped += n - len(f.sample)
	}
	f.names = slices.DeleteFunc(f.names, func(name string) bool { return !f.isTable() && f.values(name) == nil })
}

func (f *file) isTable() bool {
	_, ok := f.format.(*table)
	return ok
}

func (f *file) hasAll(plainNames string) bool {
	return !slices.ContainsFunc(strings.Fields(plainNames), func(plain string) bool { return f.find(plain) == "" })
}

// find returns the first field that has the first of the plain names that any has, or "".
func (f *file) find(plainNames ...string) string {
	return f.findWhere(plainNames, func(string) bool { return true })
}

// findWhere is find among the fields that fit. A nested field also goes by its last part.
func (f *file) findWhere(plainNames []string, fits func(name string) bool) string {
	for _, nested := range []bool{false, true} {
		for _, plain := range plainNames {
			for _, name := range f.names {
				part := name
				if nested {
					part = name[strings.LastIndexByte(name, '.')+1:]
				}
				if plainName(part) == plain && fits(name) {
					return name
				}
			}
		}
	}
	return ""
}

// lookUp returns the field that a user's name or number means.
func (f *file) lookUp(given string) (string, error) {
	if i := slices.IndexFunc(f.names, func(name string) bool { return strings.EqualFold(name, given) }); i >= 0 {
		if slices.Contains(f.names, given) {
			return given, nil
		}
		return f.names[i], nil
	}
	if n, err := strconv.Atoi(given); err == nil && n != 0 && (f.isTable() || f.values(given) != nil) {
		if f.isTable() && n > 0 && n <= len(f.names) {
			return f.names[n-1], nil
		}
		// A field's name says more than its number.
		if i := slices.IndexFunc(f.names, func(name string) bool { return slices.Equal(f.values(name), f.values(given)) }); i >= 0 {
			return f.names[i], nil
		}
		return given, nil
	}
	if name := f.find(plainName(given)); name != "" {
		return name, nil
	}
	return "", f.errorf("no column is named %s; give its name, or its number from 1%s", textin.Quote(given), f.choices())
}

// choices lists the named fields, for the end of a message.
func (f *file) choices() string {
	const most = 12
	var quoted []string
	for _, name := range f.names {
		if !isPosition(name) {
			quoted = append(quoted, textin.Quote(name))
		}
	}
	if len(quoted) > most {
		quoted = append(quoted[:most], "…")
	}
	if quoted == nil {
		return ""
	}
	return " (the file has " + strings.Join(quoted, ", ") + ")"
}

// values returns what a field holds in the sample, where it is not empty.
func (f *file) values(name string) (values []string) {
	for _, s := range f.sample {
		if v := s.fields[name]; v != "" {
			values = append(values, v)
		}
	}
	return values
}

// holds reports whether most values of a field are of a kind.
func (f *file) holds(name string, kind func(string) bool) bool {
	n, all := 0, 0
	for _, v := range f.values(name) {
		if v == "-" {
			continue
		}
		if all++; kind(v) {
			n++
		}
		if all == 100 {
			break
		}
	}
	return 2*n > all
}

func (f *file) anyHasPoint(name string) bool {
	return slices.ContainsFunc(f.values(name), func(v string) bool { return strings.Contains(v, ".") })
}

// unit returns the seconds that a bare number in a field stands for, or 0.
func (f *file) unit(name string) float64 {
	plain, unit := splitName(name)
	if t, ok := f.format.(*table); ok {
		unit = cmp.Or(unit, t.units[name])
	}
	return cmp.Or(unit, f.units[plain], f.units[plainName(name[strings.LastIndexByte(name, '.')+1:])])
}

// each passes every request to take, and stops at its first error. In a log that
// takes more than one line in a hundred, since a crash can leave a torn line.
func (f *file) each(take func(r record, numbers textin.Numbers) error) error {
	var first error
	taken, torn := 0, 0
	offer := func(r record, numbers textin.Numbers, line int) error {
		switch err := take(r, numbers); {
		case err == errNoRequest:
			f.skipped++
		case err != nil:
			if torn++; first == nil {
				first = &textin.Error{File: f.r.Name(), Line: line, Err: err}
			}
			if f.isTable() || torn > topLines && 100*torn > taken {
				return first
			}
		default:
			if taken++; taken > maxRequests {
				return f.errorf("%w", errTooMany)
			}
		}
		return nil
	}
	for _, s := range f.sample {
		if err := offer(s, s.numbers, s.line); err != nil {
			return err
		}
	}
	for {
		ok, err := f.format.next()
		switch {
		case err == io.EOF && 100*torn > taken:
			return first
		case err == io.EOF:
			f.skipped += torn
			return nil
		case err != nil:
		case !ok || f.isRequest != nil && !f.isRequest(f.format):
			f.skipped++
		default:
			err = offer(f.format, f.format.numbers(), f.format.line())
		}
		if err != nil {
			return err
		}
	}
}

// label names a field in a sentence.
func (f *file) label(name string) string {
	word := "field "
	if f.isTable() {
		word = "column "
	}
	if isPosition(name) {
		return word + name
	}
	return word + textin.Quote(name)
}

// sentence says what was read, and as what.
func (f *file) sentence(name, meaning string) string {
	text := fmt.Sprintf("%s is %s. Its %s was read as %s.", f.r.Name(), f.kind, f.label(name), meaning)
	switch f.skipped {
	case 0:
		return text
	case 1:
		return text + " 1 other line was skipped."
	}
	return fmt.Sprintf("%s %s other lines were skipped.", text, count(f.skipped))
}
