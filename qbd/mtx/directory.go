package mtx

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/qbd"
)

const wanted = "A0.mtx, A1.mtx and A2.mtx, and for its steady state R00.mtx"

var blockFile = regexp.MustCompile(`(?i)^(?:(a[012])|r(\d)(\d)|r(\d{1,9})_(\d{1,9}))\.mtx(?:\.gz)?$`)

func missingError(dir string, files ...string) error {
	return fmt.Errorf("%s has no %s; a chain needs %s", dir, strings.Join(files, ", "), wanted)
}

// findBlocks returns the path of each block in dir, and the number of levels that have any.
func findBlocks(dir string) (paths map[string]string, levels int, err error) {
	if info, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return nil, 0, fmt.Errorf("%s: there is no such directory", dir)
	} else if err == nil && !info.IsDir() {
		return nil, 0, fmt.Errorf("%s is a file; give the directory that holds %s", dir, wanted)
	}
	listing, err := os.ReadDir(dir)
	if err != nil {
		return nil, 0, err
	}
	paths, given := map[string]string{}, map[int]bool{}
	for _, e := range listing {
		parts, path := blockFile.FindStringSubmatch(e.Name()), filepath.Join(dir, e.Name())
		if parts == nil {
			continue
		}
		name := strings.ToUpper(parts[1])
		if name == "" {
			from, _ := strconv.Atoi(parts[2] + parts[4])
			to, _ := strconv.Atoi(parts[3] + parts[5])
			if to < from-1 || to > from+1 {
				return nil, 0, fmt.Errorf("%s would lead from level %d to level %d, but a QBD moves one level at a time", path, from, to)
			}
			name, given[from], levels = qbd.BlockName(from, to), true, max(levels, from+1)
		}
		if other := paths[name]; other != "" {
			return nil, 0, fmt.Errorf("both %s and %s could be the block %s; keep one", other, path, name)
		}
		paths[name] = path
	}
	if _, err := os.Stat(filepath.Join(dir, "lower", "A0.mtx")); err == nil && len(paths) == 0 {
		return nil, 0, fmt.Errorf("%s holds two chains; give %s or %s", dir, filepath.Join(dir, "lower"), filepath.Join(dir, "upper"))
	}
	var missing []string
	for _, name := range []string{"R00", "A0", "A1", "A2"} {
		if paths[name] == "" && (name != "R00" || levels > 0 || len(paths) == 0) {
			missing = append(missing, name+".mtx")
		}
	}
	if len(missing) > 0 {
		return nil, 0, missingError(dir, missing...)
	}
	for l := range levels {
		if !given[l] {
			return nil, 0, fmt.Errorf("%s has blocks for level %d, but no block for level %d, such as %s.mtx", dir, levels-1, l, qbd.BlockName(l, l))
		}
	}
	return paths, levels, nil
}
