package boundscmd

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/atomicfile"
	"github.com/sqdbounds/sqdbounds/qbd/mtx"
)

// export writes the blocks and the states of both chains of -T under dir.
func export(dir string, sc *param.Scenario) error {
	sys, settings, err := sc.Engine()
	if err != nil {
		return err
	}
	switch info, err := os.Stat(dir); {
	case dir == "":
		return cli.BadValue("--export", dir, errors.New("must name a directory"))
	case settings.Threshold == 0:
		return cli.BadValue("--export", dir, errors.New("writes the chains at a fixed threshold, so it needs -T"))
	case err == nil && !info.IsDir():
		return cli.BadValue("--export", dir, errors.New("is a file; it must be a directory"))
	}
	lower, upper, err := bounds.ThresholdChains(sys, settings.Threshold, settings.MaxMemory)
	if err != nil {
		return sc.Explain(err)
	}
	files := append(chainFiles(filepath.Join(dir, "lower"), lower), chainFiles(filepath.Join(dir, "upper"), upper)...)
	if err := atomicfile.Save(files...); err != nil {
		return fmt.Errorf("--export: %w", err)
	}
	return nil
}

func chainFiles(dir string, c *bounds.Chain) []atomicfile.File {
	files := []atomicfile.File{{Path: filepath.Join(dir, "states.csv"), Write: func(w io.Writer) error { return writeStates(w, c) }}}
	for name, write := range mtx.ChainFiles(c.Blocks) {
		files = append(files, atomicfile.File{Path: filepath.Join(dir, name), Write: write})
	}
	return files
}

// writeStates lists the states of a level, numbered from 1 like the blocks' rows.
func writeStates(w io.Writer, c *bounds.Chain) error {
	header := []string{"state", "phase"}
	for i := range c.Shapes[0] {
		header = append(header, "m"+strconv.Itoa(i+1))
	}
	if err := output.WriteCSV(w, header); err != nil {
		return err
	}
	for i, shape := range c.Shapes {
		var lengths strings.Builder
		for _, length := range shape {
			lengths.WriteString("," + strconv.Itoa(length))
		}
		for phase := range c.Phases {
			if _, err := fmt.Fprintf(w, "%d,%d%s\n", i*c.Phases+phase+1, phase+1, lengths.String()); err != nil {
				return err
			}
		}
	}
	return nil
}
