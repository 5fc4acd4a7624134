package mtx

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/internal/atomicfile"
	"github.com/sqdbounds/sqdbounds/qbd"
)

type block struct {
	name, role string
	matrix     **sparse.CSR
}

func blocksOf(c *qbd.Chain) []block {
	return []block{
		{"R00", "within level 0", &c.R00},
		{"R01", "up from level 0 to level 1", &c.R01},
		{"R10", "down from level 1 to level 0", &c.R10},
		{"A0", "up one level", &c.A0},
		{"A1", "within a level", &c.A1},
		{"A2", "down one level", &c.A2},
	}
}

// ChainFiles yields the name of the file for each block that c has, and a function
// that writes it.
func ChainFiles(c qbd.Chain) iter.Seq2[string, func(io.Writer) error] {
	return func(yield func(string, func(io.Writer) error) bool) {
		for _, b := range blocksOf(&c) {
			write := func(w io.Writer) error { return Write(w, b.name+": "+b.role, *b.matrix) }
			if *b.matrix != nil && !yield(b.name+".mtx", write) {
				return
			}
		}
	}
}

// WriteChain saves the blocks of c in dir, which it makes if need be. Old files are
// replaced only once all new ones are written.
func WriteChain(dir string, c qbd.Chain) error {
	var files []atomicfile.File
	for name, write := range ChainFiles(c) {
		files = append(files, atomicfile.File{Path: filepath.Join(dir, name), Write: write})
	}
	return atomicfile.Save(files...)
}

// ReadChain reads the blocks R00.mtx to A2.mtx in dir, and returns each one's path by
// its name, for [qbd.BlockError.Describe]. A file's name may be in any case, and may
// end in .gz. maxMemory is as for Read.
func ReadChain(dir string, maxMemory int64) (c qbd.Chain, paths map[string]string, err error) {
	const wanted = "R00.mtx, R01.mtx, R10.mtx, A0.mtx, A1.mtx and A2.mtx"
	if info, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return c, nil, fmt.Errorf("%s: there is no such directory", dir)
	} else if err == nil && !info.IsDir() {
		return c, nil, fmt.Errorf("%s is a file; give the directory that holds %s", dir, wanted)
	}
	listing, err := os.ReadDir(dir)
	if err != nil {
		return c, nil, err
	}
	paths = make(map[string]string)
	var missing []string
	for _, b := range blocksOf(&c) {
		for _, e := range listing {
			if strings.TrimSuffix(strings.ToLower(e.Name()), ".gz") != strings.ToLower(b.name)+".mtx" {
				continue
			}
			path := filepath.Join(dir, e.Name())
			if other := paths[b.name]; other != "" {
				return c, nil, fmt.Errorf("both %s and %s could be the block %s; keep one", other, path, b.name)
			}
			paths[b.name] = path
		}
		if paths[b.name] == "" {
			missing = append(missing, b.name+".mtx")
		}
	}
	if len(paths) == 0 {
		if _, err := os.Stat(filepath.Join(dir, "lower", "A0.mtx")); err == nil {
			return c, nil, fmt.Errorf("%s holds two chains; give %s or %s", dir, filepath.Join(dir, "lower"), filepath.Join(dir, "upper"))
		}
	}
	if len(missing) > 0 {
		return c, nil, fmt.Errorf("%s has no %s; a chain needs %s", dir, strings.Join(missing, ", "), wanted)
	}
	for _, b := range blocksOf(&c) {
		if *b.matrix, err = ReadFile(paths[b.name], maxMemory); err != nil {
			return c, nil, err
		}
	}
	return c, paths, nil
}
