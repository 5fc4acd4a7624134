package mtx

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"runtime"

	"github.com/james-bowman/sparse"
	"golang.org/x/sync/errgroup"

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
// its name, for [qbd.BlockError.Describe]. R01 and R10 may be left out. A file's name
// may be in any case, and may end in .gz. maxMemory is as for Read.
func ReadChain(dir string, maxMemory int64) (c qbd.Chain, paths map[string]string, err error) {
	boundary, repeating, paths, err := ReadLevels(dir, maxMemory)
	if err != nil {
		return c, nil, err
	}
	if len(boundary) == 0 {
		return c, nil, missingError(dir, "R00.mtx")
	}
	if c, ok := qbd.ChainOf(boundary, repeating); ok {
		return c, paths, nil
	}
	return c, nil, fmt.Errorf("%s has blocks for a boundary above level 0, which a Chain cannot hold; use ReadLevels", dir)
}

// ReadLevels is ReadChain for [qbd.SolveLevels]: it also reads the blocks of further
// levels, such as R11.mtx, R12.mtx and R21.mtx, named as by [qbd.BlockName]. If dir has
// only A0, A1 and A2, the boundary is empty.
func ReadLevels(dir string, maxMemory int64) (boundary []qbd.Level, repeating qbd.Level, paths map[string]string, err error) {
	paths, levels, err := findBlocks(dir)
	if err != nil {
		return nil, repeating, nil, err
	}
	boundary = make([]qbd.Level, levels)
	var blocks []block
	for l := range boundary {
		level := &boundary[l]
		blocks = append(blocks, block{name: qbd.BlockName(l, l-1), matrix: &level.Down},
			block{name: qbd.BlockName(l, l), matrix: &level.Local}, block{name: qbd.BlockName(l, l+1), matrix: &level.Up})
	}
	blocks = append(blocks, block{name: "A0", matrix: &repeating.Up}, block{name: "A1", matrix: &repeating.Local}, block{name: "A2", matrix: &repeating.Down})
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	faults := make([]error, len(blocks))
	for i, b := range blocks {
		if path := paths[b.name]; path != "" {
			readers.Go(func() error {
				*b.matrix, faults[i] = ReadFile(path, maxMemory)
				return nil
			})
		}
	}
	readers.Wait()
	if err := cmp.Or(faults...); err != nil {
		return nil, qbd.Level{}, nil, err
	}
	return boundary, repeating, paths, nil
}
