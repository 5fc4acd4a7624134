package batchcmd

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// maxLeadingComments is how many blank and comment lines may precede JSON.
const maxLeadingComments = 50

// openJSON returns a reader if r starts as JSON does, and nil otherwise.
func openJSON(r *textin.Reader) rowReader {
	first, n := "", 0
	for ; isComment(first) && n < maxLeadingComments; n++ {
		first, _ = r.Peek(n)
	}
	first = textin.Trim(first)
	inner := textin.Trim(strings.TrimPrefix(first, "["))
	switch {
	case first == "{":
		return newJSONStream(r, false)
	case strings.HasPrefix(first, "{"):
		return jsonLines{r}
	case strings.HasPrefix(first, "[") && (inner == "" || inner[0] == '{' || inner[0] == ']'):
		return newJSONStream(r, true)
	}
	return nil
}

// jsonLines reads one object a line. A bad line spoils no other.
type jsonLines struct{ r *textin.Reader }

func (jsonLines) header() []column { return nil }

func (j jsonLines) next() (entry, error) {
	line, err := j.r.Next()
	for err == nil && isComment(line) {
		line, err = j.r.Next()
	}
	if err != nil {
		return spoiled(err)
	}
	var object json.RawMessage
	if err := json.Unmarshal([]byte(strings.TrimSuffix(textin.Trim(line), ",")), &object); err != nil {
		return entry{line: j.r.Line(), err: fmt.Errorf("not valid JSON: %w", err)}, nil
	}
	return readObject(object, j.r.Line()), nil
}

// jsonStream reads objects that span lines, in an array or one after another.
// It cannot find its place again after bad syntax.
type jsonStream struct {
	r       *textin.Reader
	decoder *json.Decoder
	array   bool
	opened  bool
	pending string // what the decoder has not yet taken of the last line
	size    int    // bytes read for the current object
}

func newJSONStream(r *textin.Reader, array bool) *jsonStream {
	j := &jsonStream{r: r, array: array}
	j.decoder = json.NewDecoder(j)
	return j
}

// Read feeds the decoder a line at a time, so that the reader's line is its line.
func (j *jsonStream) Read(p []byte) (int, error) {
	for j.pending == "" {
		line, err := j.r.Next()
		if err != nil {
			return 0, err
		}
		if j.size += len(line); j.size > textin.MaxLine {
			return 0, j.r.Errorf("an object is longer than the limit of %d bytes", textin.MaxLine)
		}
		if !isComment(line) {
			j.pending = line + "\n"
		}
	}
	n := copy(p, j.pending)
	j.pending = j.pending[n:]
	return n, nil
}

func (*jsonStream) header() []column { return nil }

func (j *jsonStream) next() (entry, error) {
	j.size = 0
	if j.array && !j.opened {
		j.opened = true
		if _, err := j.decoder.Token(); err != nil {
			return entry{}, j.explain(err)
		}
	}
	if j.array && !j.decoder.More() {
		if _, err := j.decoder.Token(); err != nil {
			return entry{}, j.explain(err)
		}
		if _, err := j.decoder.Token(); err != io.EOF {
			return entry{}, j.r.Errorf("text follows the end of the array")
		}
		return entry{}, io.EOF
	}
	var object json.RawMessage
	if err := j.decoder.Decode(&object); err == io.EOF && !j.array {
		return entry{}, err
	} else if err != nil {
		return entry{}, j.explain(err)
	}
	return readObject(object, j.r.Line()-bytes.Count(object, []byte("\n"))), nil
}

func (j *jsonStream) explain(err error) error {
	if _, bad := errors.AsType[*json.SyntaxError](err); bad {
		return j.r.Errorf("not valid JSON: %w", err)
	}
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return j.r.Errorf("the JSON ends too early")
	}
	return err
}

// readObject turns valid JSON into a row. It walks the tokens to keep the keys'
// order and to notice repeats.
func readObject(object json.RawMessage, line int) entry {
	e := entry{line: line}
	if object[0] != '{' {
		e.err = errors.New(`a scenario must be an object, such as {"N": 6, "rho": 0.9}`)
		return e
	}
	decoder := json.NewDecoder(bytes.NewReader(object))
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var raw json.RawMessage
		key, _ := decoder.Token()
		if err = decoder.Decode(&raw); err == nil {
			err = e.addMember(key.(string), raw)
		}
	}
	e.err = err
	return e
}

func (e *entry) addMember(key string, raw json.RawMessage) error {
	c, text := newColumn(key), jsonText(raw)
	switch {
	case len(e.extra) == maxColumns:
		return fmt.Errorf("there are more than %d keys", maxColumns)
	case slices.ContainsFunc(e.extra, func(cell runner.Cell) bool { return cell.Name == key }):
		return fmt.Errorf("the key %s is there twice", textin.Quote(key))
	case !c.passes && slices.ContainsFunc(e.settings, func(s setting) bool { return !s.passes && s.flag == c.flag }):
		return fmt.Errorf("the key %s sets --%s a second time", textin.Quote(key), c.flag)
	case c.passes:
		e.extra = append(e.extra, runner.Cell{Name: key, Text: text, JSON: raw})
	}
	var items []json.RawMessage
	if c.flag != "" && isList(c.flag) && json.Unmarshal(raw, &items) == nil {
		texts := make([]string, len(items))
		for i, item := range items {
			texts[i] = jsonText(item)
		}
		text = strings.Join(texts, ",")
	}
	if s, ok := c.setting(textin.Trim(text)); ok {
		e.settings = append(e.settings, s)
	}
	return nil
}

// jsonText returns a string's content, "" for null, and any other value as JSON.
func jsonText(raw json.RawMessage) string {
	var text string
	if json.Unmarshal(raw, &text) == nil {
		return text
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, raw) // raw is valid
	return compact.String()
}
