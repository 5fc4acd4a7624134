package main

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// step is a command of a console block, with the output shown for it.
type step struct {
	line, end int // of the command, and of its last line of output
	indent    string
	command   string
	shown     []string
}

// transcript returns the commands in the console blocks of a Markdown page.
func transcript(page string) []step {
	var steps []step
	inBlock, inStep, continued := false, false, false
	indent := ""
	for i, line := range strings.Split(strings.ReplaceAll(page, "\r\n", "\n"), "\n") {
		if fence := strings.TrimSpace(line); strings.HasPrefix(fence, "```") {
			inBlock, inStep = fence == "```console", false
			indent, _, _ = strings.Cut(line, "`")
			continue
		}
		line = strings.TrimPrefix(line, indent)
		switch {
		case inBlock && strings.HasPrefix(line, "$ "):
			steps, inStep = append(steps, step{line: i + 1, indent: indent}), true
			line = line[2:]
			fallthrough
		case continued:
			line, continued = strings.CutSuffix(line, `\`)
			steps[len(steps)-1].command += line
		case inStep:
			last := &steps[len(steps)-1]
			last.shown, last.end = append(last.shown, line), i+1
		}
	}
	return steps
}

var shellWord = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`)

// words splits a command as a shell would, as far as quotes and comments go.
func words(command string) []string {
	var list []string
	for _, word := range shellWord.FindAllString(command, -1) {
		if strings.HasPrefix(word, "#") {
			break
		}
		list = append(list, strings.NewReplacer(`'`, "", `"`, "").Replace(word))
	}
	return list
}

// numeral matches 12, 1,200, 0.5, 1e-3 and 2%.
const numeral = `(?:\d{1,3}(?:,\d{3})+\b|\d+)(?:\.\d+)?(?:e[+-]?\d+)?%?`

// token matches a number that is cut short, as "3.2…", a whole one, or a bare "…".
var token = regexp.MustCompile(`\d[\d.]*…|` + numeral + `|…`)

func squeeze(line string) string { return strings.Join(strings.Fields(line), " ") }

// reading sets a line of output against the line that a page shows for it.
type reading struct {
	fresh string // the page's line, with the numbers of the output
	close bool   // the page's numbers are near enough
}

// read reports false if the two lines differ in more than numbers and spaces.
func read(shown, got string) (r reading, ok bool) {
	tokens, words := token.FindAllString(squeeze(shown), -1), token.Split(squeeze(shown), -1)
	pattern := "^" + regexp.QuoteMeta(words[0])
	for i, t := range tokens {
		part := map[bool]string{true: "(.*)", false: "(" + numeral + ")"}[strings.HasSuffix(t, "…")]
		pattern += part + regexp.QuoteMeta(words[i+1])
	}
	values := regexp.MustCompile(pattern + "$").FindStringSubmatch(squeeze(got))
	if values == nil {
		return r, false
	}
	r, i := reading{close: true}, 0
	r.fresh = token.ReplaceAllStringFunc(shown, func(t string) string {
		if i++; t == "…" {
			return t
		}
		r.close = r.close && near(t, values[i], words[i-1], words[i])
		return values[i]
	})
	if !slices.Contains(tokens, "…") {
		r.fresh = strings.TrimRight(got, " ")
	}
	return r, true
}

// near allows for another processor, on which a search may take another path.
// Small whole numbers must be equal, and other figures within 1 %. Gaps, margins
// and sizes need only have the right order.
func near(shown, got, before, after string) bool {
	if start, cut := strings.CutSuffix(shown, "…"); cut {
		return strings.HasPrefix(got, start)
	}
	plain := strings.NewReplacer(",", "", "%", "e-2")
	a, _ := strconv.ParseFloat(plain.Replace(shown), 64)
	b, _ := strconv.ParseFloat(plain.Replace(got), 64)
	ratio := 1.01
	switch {
	case strings.Contains(shown, "%") || strings.Contains(shown, "e-") || strings.HasPrefix(after, " shapes") || strings.HasSuffix(before, "± "):
		a, b, ratio = max(a, 1e-4), max(b, 1e-4), 5
	case len(shown) < 4 && !strings.Contains(shown, "."):
		ratio = 1
	}
	return a <= b*ratio && b <= a*ratio
}

// align reads output against a page, in which a line "…" stands for any lines.
// With exact, the numbers must be close too.
func align(shown, got []string, exact bool) (fresh []string, ok bool) {
	if len(shown) == 0 {
		return nil, len(got) == 0
	}
	if squeeze(shown[0]) == "…" {
		for skip := range len(got) + 1 {
			if rest, ok := align(shown[1:], got[skip:], exact); ok {
				return append(shown[:1:1], rest...), true
			}
		}
	} else if len(got) > 0 {
		if r, ok := read(shown[0], got[0]); ok && (r.close || !exact) {
			rest, ok := align(shown[1:], got[1:], exact)
			return append([]string{r.fresh}, rest...), ok
		}
	}
	return nil, false
}

func lines(text string) []string { return strings.Split(strings.Trim(text, "\n"), "\n") }

// regenerate returns what a page should show, with its omissions if they still
// fit, and whether what it shows is near enough.
func regenerate(shown []string, got string) (fresh []string, matches bool) {
	shown = lines(strings.Join(shown, "\n"))
	for _, exact := range []bool{true, false} {
		if fresh, ok := align(shown, lines(got), exact); ok {
			return fresh, exact
		}
	}
	return lines(got), false
}

func TestTranscript(t *testing.T) {
	steps := transcript("```sh\n$ skipped\n```\n```console\n$ a \\\n  'b c' # d\nout\n$ e\n```\ntext\n")
	if len(steps) != 2 || strings.Join(words(steps[0].command), "|") != "a|b c" || len(steps[0].shown) != 1 || steps[0].end != 7 || steps[1].shown != nil {
		t.Errorf("got %+v", steps)
	}
	const whole = "a   1.250 (gap 0.1%)|b 6|c"
	for _, c := range []struct {
		shown, fresh string
		matches      bool
	}{
		{"a 1.251 (gap 0.2%)|b 6|c", whole, true},
		{"a 1.250 (gap 9e-4)|b 6|c", whole, true},
		{"a 1.2…|…", "a   1.250 (gap 0.1%)|…", true},
		{"a 1.249 …|…|c", "a 1.250 …|…|c", true},
		{"…|b 6|…|c", "…|b 6|…|c", true},
		{"a 1.3…|…", "a   1.250 (gap 0.1%)|…", false},
		{"a 1.27 …|…", "a 1.250 …|…", false},
		{"a … (gap 3%)|…", "a … (gap 0.1%)|…", false},
		{"…|b 7|c", "…|b 6|c", false},
		{"a …|c", whole, false},
		{"a …|b 6", whole, false},
	} {
		fresh, matches := regenerate(strings.Split(c.shown, "|"), strings.ReplaceAll(whole, "|", "\n")+"\n")
		if got := strings.Join(fresh, "|"); got != c.fresh || matches != c.matches {
			t.Errorf("%q: got %q, %t", c.shown, got, matches)
		}
	}
}
