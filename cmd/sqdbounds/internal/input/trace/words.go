package trace

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// words is the format of text logs. Spaces separate the words, except within
// quotes or brackets. A field is named by the source, by a key as in rt=0.016, or
// by its position.
type words struct {
	lines
	source *source
	words  []string
	named  []field
	// places holds the index of the word that a position was found to mean.
	places map[string]int
}

// openAccessLog recognises the default log of the source that most lines fit.
func openAccessLog(r *textin.Reader, top []string, _ options) format {
	var best *source
	bestCount := 0
	for _, s := range sources {
		if s.cut == nil {
			continue
		}
		n, all := tally(top, func(line string) bool { return line[0] != '{' && s.cut(splitWords(line, nil), nil) != nil })
		if n > bestCount && (n >= enough || 2*n > all) {
			best, bestCount = s, n
		}
	}
	if best == nil {
		return nil
	}
	return &words{lines: lines{r: r}, source: best, places: map[string]int{}}
}

func (w *words) next() (bool, error) {
	if err := w.advance(); err != nil {
		return false, err
	}
	w.words = splitWords(w.text, w.words[:0])
	named := w.source.cut(w.words, w.named[:0])
	if named != nil {
		w.named = named
	}
	return named != nil, nil
}

func (w *words) describe() (string, *source) { return w.source.name, w.source }

// names has a position only for a word that may be a time since 1970.
func (w *words) names() (names []string) {
	for _, f := range w.named {
		names = append(names, f.name)
	}
	position := 1
	for i, word := range w.words {
		if key, _, ok := cutPair(word); ok {
			names = append(names, key)
		} else if x, err := strconv.ParseFloat(unquoted(word), 64); err == nil && epochUnit(x) > 0 {
			name := w.positionOf(i, position)
			names = append(names, name)
		}
		position += len(strings.Fields(word))
	}
	return names
}

// positionOf names word i as it was first named, since a text in quotes moves its position from line to line.
func (w *words) positionOf(i, position int) string {
	name := ""
	for known, place := range w.places {
		if place == i && (name == "" || known < name) {
			name = known
		}
	}
	if name == "" {
		name = strconv.Itoa(position)
	}
	return name
}

func (w *words) field(name string) string {
	for _, f := range w.named {
		if f.name == name {
			return f.value
		}
	}
	i, placed := w.places[name]
	if !placed && (name[0] == '-' || leadingDigits(name) > 0) && isPosition(name) {
		i, placed = w.place(name), true
		w.places[name] = i
	}
	if placed {
		return w.word(i)
	}
	for _, word := range slices.Backward(w.words) {
		if len(word) > len(name) && word[len(name)] == '=' && strings.HasPrefix(word, name) {
			return unquoted(strings.TrimRight(word[len(name)+1:], ",;"))
		}
	}
	return ""
}

// word returns the value of word i, which counts from the end if it is negative.
func (w *words) word(i int) string {
	if i < 0 {
		i += len(w.words)
	}
	if i < 0 || i >= len(w.words) {
		return ""
	}
	if _, value, ok := cutPair(w.words[i]); ok {
		return unquoted(value)
	}
	return unquoted(w.words[i])
}

// place finds the word that a position means on the present line. People count
// as awk does, at every space, but some manuals count a quoted text as one field.
func (w *words) place(position string) int {
	n, _ := strconv.Atoi(position)
	if n < 0 {
		return n
	}
	usual, other := 0, n-1
	for seen := 0; usual < len(w.words); usual++ {
		if seen += len(strings.Fields(w.words[usual])); seen >= n {
			break
		}
	}
	if w.source.quotedIsOne {
		usual, other = other, usual
	}
	if !isStamp(w.word(usual)) && isStamp(w.word(other)) {
		return other
	}
	return usual
}

// splitWords appends the words of line to words.
func splitWords(line string, words []string) []string {
	for i := 0; i < len(line); i++ {
		if line[i] == ' ' || line[i] == '\t' {
			continue
		}
		from := i
		if line[i] == '[' {
			i += max(0, strings.IndexByte(line[i:], ']'))
		}
		for ; i < len(line) && line[i] != ' ' && line[i] != '\t'; i++ {
			if line[i] == '"' && (i == from || line[i-1] == '=') {
				i = closingQuote(line, i)
			}
		}
		words = append(words, line[from:i])
	}
	return words
}

// closingQuote returns the index of the quote that closes the one at open, or the line's last index.
func closingQuote(line string, open int) int {
	for i := open; ; {
		n := strings.IndexByte(line[i+1:], '"')
		if n < 0 {
			return len(line) - 1
		}
		i += n + 1
		if escapes := i - len(strings.TrimRight(line[:i], `\`)); escapes%2 == 0 {
			return i
		}
	}
}

// cutPair splits a word such as rt=0.016.
func cutPair(word string) (key, value string, ok bool) {
	key, value, ok = strings.Cut(word, "=")
	return key, value, ok && key != "" && !strings.ContainsAny(key, `"[/?,;&`)
}

// bracketedTime returns the index of the first word that may be a date in
// brackets, or the number of words. What a collector has put in front is passed over.
func bracketedTime(words []string) int {
	for i, word := range words {
		if n := len(word); n >= len("[1/1/06 1:00:00]") && word[0] == '[' && word[n-1] == ']' && strings.Count(word, ":") >= 2 {
			return i
		}
	}
	return len(words)
}

func isQuoted(word string) bool { return len(word) >= 2 && word[0] == '"' && word[len(word)-1] == '"' }

func isWhole(word string) bool { return word != "" && leadingDigits(word) == len(word) }
