package textin

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxLine is the limit on a line, and on a row that spans lines, in bytes of UTF-8.
const MaxLine = 1 << 20

// Options say how to decode a file. The zero value reads Unicode text.
type Options struct {
	// Encoding names the encoding of a file that has no byte-order mark, such as
	// "windows-1252". The default is UTF-8.
	Encoding string
	// EncodingFlag is the command's flag that sets Encoding, for messages.
	EncodingFlag string
	// Lossy turns bytes that are not UTF-8 into U+FFFD instead of an error. It
	// suits files in which only numbers count.
	Lossy bool
}

// Reader yields the lines of a file. LF, CRLF and CR all end a line.
type Reader struct {
	name    string
	options Options
	in      *bufio.Reader
	file    *os.File // nil unless Open opened it

	ahead   []string // read, but not yet returned
	line    int      // the number of the last line returned
	afterCR bool
	scratch []byte
	err     error // what follows the lines ahead
}

// Open opens the file at path.
func Open(path string, options Options) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		file.Close()
		return nil, &Error{File: path, Err: errors.New("this is a directory, not a file")}
	}
	r, err := NewReader(file, path, options)
	if err != nil {
		file.Close()
		return nil, err
	}
	r.file = file
	return r, nil
}

// NewReader reads from in, which messages call name. It unpacks gzip and zstd.
func NewReader(in io.Reader, name string, options Options) (*Reader, error) {
	decoded, err := decode(in, options.Encoding)
	if err != nil {
		return nil, &Error{File: name, Err: err}
	}
	return &Reader{name: name, options: options, in: decoded}, nil
}

// Close closes the file if Open opened it.
func (r *Reader) Close() error {
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

// Name returns what messages call the file.
func (r *Reader) Name() string { return r.name }

// Line returns the number of the last line that Next returned, from 1.
func (r *Reader) Line() int { return r.line }

// Errorf returns an *Error at the last line that Next returned.
func (r *Reader) Errorf(format string, args ...any) error {
	return r.errorAt(r.line, fmt.Errorf(format, args...))
}

func (r *Reader) errorAt(line int, err error) error {
	return &Error{File: r.name, Line: line, Err: err, confined: true}
}

// Next returns the next line without its line end, or io.EOF.
func (r *Reader) Next() (string, error) {
	text, ok := r.Peek(0)
	if !ok {
		return "", r.err
	}
	r.skip(1)
	return r.checked(text, r.line)
}

// Peek returns the line that follows the next n, unchecked, and consumes none.
// It reports false if the file ends or fails before that line.
func (r *Reader) Peek(n int) (string, bool) {
	for len(r.ahead) <= n && r.err == nil {
		var text string
		if text, r.err = r.read(); r.err == nil {
			// Files that were joined with cat have a mark on later lines too.
			r.ahead = append(r.ahead, strings.TrimPrefix(text, "\ufeff"))
		}
	}
	if n >= len(r.ahead) {
		return "", false
	}
	return r.ahead[n], true
}

// skip consumes n lines that Peek has returned.
func (r *Reader) skip(n int) {
	r.line += n
	if n == len(r.ahead) {
		r.ahead = r.ahead[:0]
	} else {
		r.ahead = r.ahead[n:]
	}
}

// window returns up to count lines ahead, and fewer if they are long.
func (r *Reader) window(count int) []string {
	n := 0
	for size := 0; n < count && size < MaxLine; n++ {
		text, ok := r.Peek(n)
		if !ok {
			break
		}
		size += len(text)
	}
	return r.ahead[:n]
}

// read takes one line from the input. It never waits for a byte past the line's
// end, so that a pipe is served line by line.
func (r *Reader) read() (string, error) {
	r.scratch = r.scratch[:0]
	for {
		if _, err := r.in.Peek(1); err == io.EOF && len(r.scratch) > 0 {
			return string(r.scratch), nil
		} else if err == io.EOF {
			return "", err
		} else if err != nil {
			return "", fmt.Errorf("reading %s: %w", r.name, err)
		}
		chunk, _ := r.in.Peek(r.in.Buffered())
		if r.afterCR {
			r.afterCR = false
			if chunk[0] == '\n' {
				r.in.Discard(1)
				continue
			}
		}
		end := lineEnd(chunk)
		if end >= 0 {
			r.afterCR = chunk[end] == '\r'
			chunk = chunk[:end]
		}
		if len(r.scratch)+len(chunk) > MaxLine {
			return "", &Error{File: r.name, Line: r.line + len(r.ahead) + 1,
				Err: fmt.Errorf("the line is longer than the limit of %d bytes", MaxLine)}
		}
		if end >= 0 {
			line := string(r.scratch) + string(chunk)
			r.in.Discard(end + 1)
			return line, nil
		}
		r.scratch = append(r.scratch, chunk...)
		r.in.Discard(len(chunk))
	}
}

// lineEnd is bytes.IndexAny(text, "\r\n"), several times as fast.
func lineEnd(text []byte) int {
	const step = 512 // so that a file with one kind of line end is not searched to its end for the other
	for from := 0; from < len(text); from += step {
		part := text[from:min(from+step, len(text))]
		end := bytes.IndexByte(part, '\n')
		if end >= 0 {
			part = part[:end]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			return from + cr
		} else if end >= 0 {
			return from + end
		}
	}
	return -1
}

// checked returns text if it is UTF-8.
func (r *Reader) checked(text string, line int) (string, error) {
	if utf8.ValidString(text) {
		return text, nil
	}
	if r.options.Lossy {
		return strings.ToValidUTF8(text, "\ufffd"), nil
	}
	fix := "save the file as UTF-8"
	if flag := r.options.EncodingFlag; flag != "" {
		fix += ", or name its code page, as in " + flag + " windows-1252"
	}
	return "", r.errorAt(line, fmt.Errorf("%s is not UTF-8 text; %s", Quote(text), fix))
}

// Trim removes white space from both ends of text, and with it the invisible
// characters that exports and web pages leave there.
func Trim(text string) string {
	if n := len(text); n > 0 && isGraphic(text[0]) && isGraphic(text[n-1]) {
		return text
	}
	return strings.TrimFunc(text, func(c rune) bool {
		return unicode.IsSpace(c) || c == 0 || c == '\x1a' || c == '\u200b' || c == '\ufeff'
	})
}

func isGraphic(c byte) bool { return c > ' ' && c < utf8.RuneSelf }

// IsFence reports whether line is a Markdown code fence, as is left around text
// that was copied from a README.
func IsFence(line string) bool { return strings.HasPrefix(Trim(line), "```") }
