package proof

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

// What must be audited is this folder and Go's own library, and nothing else.
func TestImportsOnlyTheStandardLibrary(t *testing.T) {
	packages := 0
	err := filepath.WalkDir(".", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || entry.Name() == "testdata" {
			return err
		}
		context := build.Default
		context.UseAllFiles = true
		pkg, err := context.ImportDir(dir, 0)
		if err != nil {
			return err
		}
		packages++
		for _, path := range pkg.Imports {
			host, _, _ := strings.Cut(path, "/")
			if strings.Contains(host, ".") && !strings.HasPrefix(path, "github.com/sqdbounds/sqdbounds/internal/proof/") || path == "unsafe" || path == "C" {
				t.Errorf("%s imports %s", dir, path)
			}
		}
		return nil
	})
	if err != nil || packages < 6 {
		t.Errorf("read %d packages: %v", packages, err)
	}
}
