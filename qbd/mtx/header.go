package mtx

import (
	"errors"
	"io"
	"math"
	"strings"
	"unicode"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

const coordinateBanner = "%%MatrixMarket matrix coordinate real general"

// What reading and checking a chain takes for each row and each entry of one block.
const bytesPerRow, bytesPerEntry = 1024, 128

// ErrTooLarge is the cause of the error for a matrix beyond the limit on memory.
var ErrTooLarge = errors.New("too large")

// header is what the banner and the size line say.
type header struct {
	array, pattern bool
	symmetry       string
	// mirror is the factor between an entry and its transpose; 0 if there is none.
	mirror              float64
	rows, cols, entries int
}

// firstRow returns the row at which an array's column starts.
func (h header) firstRow(col int) int {
	switch {
	case h.mirror > 0:
		return col
	case h.mirror < 0:
		return col + 1
	}
	return 0
}

func readBanner(r *textin.Reader) (h header, err error) {
	var words []string
	for {
		line, err := r.Next()
		if errors.Is(err, io.EOF) {
			return h, r.Errorf("the file holds no matrix; it must start with a line such as %q", coordinateBanner)
		} else if err != nil {
			return h, err
		}
		// A spreadsheet leaves its separators and quotes around the words.
		words = strings.FieldsFunc(strings.ToLower(textin.Trim(line)), func(c rune) bool {
			return unicode.IsSpace(c) || strings.ContainsRune(`,;"`, c)
		})
		if len(words) > 0 && words[0][0] == '%' && strings.TrimLeft(words[0], "%") == "matrixmarket" {
			break
		}
		if len(words) > 0 && words[0][0] != '%' && words[0][0] != '#' && !textin.IsFence(line) {
			return h, r.Errorf("this is not a Matrix Market file, which starts with a line such as %q", coordinateBanner)
		}
	}
	if len(words) != 5 || words[1] != "matrix" {
		return h, r.Errorf("the banner must name a matrix with its format, field and symmetry, such as %q", coordinateBanner)
	}
	format, field := words[2], words[3]
	if h.array = format == "array"; !h.array && format != "coordinate" {
		return h, r.Errorf("the format is %s; it must be coordinate or array", textin.Quote(format))
	}
	switch h.pattern = field == "pattern"; {
	case h.pattern && h.array:
		return h, r.Errorf("an array cannot be a pattern")
	case !h.pattern && field != "real" && field != "double" && field != "integer" && field != "unsigned-integer":
		return h, r.Errorf("the field is %s; it must be real, integer or pattern", textin.Quote(field))
	}
	switch h.symmetry = words[4]; h.symmetry {
	case "general":
	case "symmetric", "hermitian":
		h.mirror = 1
	case "skew-symmetric":
		h.mirror = -1
	default:
		return h, r.Errorf("the symmetry is %s; it must be general, symmetric or skew-symmetric", textin.Quote(h.symmetry))
	}
	return h, nil
}

func (h *header) readSize(r *textin.Reader, t *textin.Table, maxMemory int64) error {
	fields, err := t.Next()
	if errors.Is(err, io.EOF) {
		return r.Errorf("the file ends before its size line")
	} else if err != nil {
		return err
	}
	sizes, names := []*int{&h.rows, &h.cols, &h.entries}, "rows, columns and entries"
	if h.array {
		sizes, names = sizes[:2], "rows and columns"
	}
	if len(fields) != len(sizes) {
		return t.Errorf("the size line has %d values; it must give the numbers of %s", len(fields), names)
	}
	for i, size := range sizes {
		if *size, err = t.Int(fields[i]); err != nil {
			return err
		}
	}
	switch {
	case h.rows < 1 || h.cols < 1:
		return t.Errorf("the matrix is %d×%d; it needs at least one row and one column", h.rows, h.cols)
	case h.entries < 0:
		return t.Errorf("the number of entries is %d; it must be at least 0", h.entries)
	case h.mirror != 0 && h.rows != h.cols:
		return t.Errorf("the matrix is %d×%d, so it cannot be %s", h.rows, h.cols, h.symmetry)
	}
	// In floating point, since the header's numbers may overflow any product.
	stored := float64(h.entries)
	if h.array {
		stored = float64(h.rows) * float64(h.cols)
	} else if h.mirror != 0 {
		stored *= 2
	}
	if need := bytesPerRow*float64(max(h.rows, h.cols)) + bytesPerEntry*stored; need > float64(maxMemory) {
		return t.Errorf("%w: a %d×%d matrix with %.0f entries needs %.4g MiB, but the limit is %.4g MiB",
			ErrTooLarge, h.rows, h.cols, stored, need/(1<<20), float64(maxMemory)/(1<<20))
	}
	if max(float64(h.rows), float64(h.cols), stored) >= math.MaxInt32 {
		return t.Errorf("a %d×%d matrix with %.0f entries is past the limit of %d rows, columns or entries", h.rows, h.cols, stored, math.MaxInt32-1)
	}
	if h.array {
		if h.entries = h.rows * h.cols; h.mirror != 0 {
			h.entries = (h.entries + int(h.mirror)*h.rows) / 2
		}
	}
	return nil
}
