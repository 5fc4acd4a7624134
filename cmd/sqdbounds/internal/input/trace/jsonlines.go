package trace

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// jsonLines has one object on each line. A nested field is named as in request.time.
type jsonLines struct {
	lines
	// paths holds gjson's path to each field, in which a dot within a key is escaped.
	paths map[string]string
}

// maxDepth limits how far down nested objects are listed.
const maxDepth = 6

// object returns the object on a line, which may be an element of an array.
func object(line string) (string, bool) {
	line = strings.TrimRight(strings.TrimLeft(line, "[, \x1e"), "], ")
	return line, strings.HasPrefix(line, "{") && strings.HasSuffix(line, "}")
}

func openJSONLines(r *textin.Reader, top []string, o options) format {
	n, all := tally(top, func(line string) bool {
		text, ok := object(line)
		return ok && strings.Contains(text, `":`)
	})
	// A collector may have wrapped each line of a text log in an object.
	wrapped := func(line string) bool {
		match := bracketedDate.FindStringSubmatch(line)
		return match != nil && match[1]+match[3] != `""`
	}
	if n < enough && 2*n <= all || o.field == "" && most(top, wrapped) {
		return nil
	}
	return &jsonLines{lines{r: r}, map[string]string{}}
}

func (j *jsonLines) next() (ok bool, err error) {
	if err = j.advance(); err == nil {
		j.text, ok = object(j.text)
	}
	return ok, err
}

func (j *jsonLines) describe() (string, *source) { return "JSON Lines", nil }

func (j *jsonLines) names() (names []string) {
	var walk func(object gjson.Result, name, path string, depth int)
	walk = func(object gjson.Result, name, path string, depth int) {
		object.ForEach(func(key, value gjson.Result) bool {
			name, path := name+key.Str, path+gjson.Escape(key.Str)
			if value.IsObject() && depth < maxDepth {
				walk(value, name+".", path+".", depth+1)
			} else if name != "" {
				names, j.paths[name] = append(names, name), path
			}
			return len(names) < maxFields
		})
	}
	walk(gjson.Parse(j.text), "", "", 1)
	return slices.Clip(names)
}

func (j *jsonLines) field(name string) string {
	path, ok := j.paths[name]
	if !ok {
		return ""
	}
	switch value := gjson.Get(j.text, path); value.Type {
	case gjson.Null:
		return ""
	case gjson.String:
		return strings.TrimSpace(value.Str)
	default:
		return value.Raw // with all its digits
	}
}
