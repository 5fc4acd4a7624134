package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestFailedSaveChangesNothing(t *testing.T) {
	dir := t.TempDir()
	old := filepath.Join(dir, "old")
	text := func(s string) func(io.Writer) error {
		return func(w io.Writer) error { _, err := io.WriteString(w, s); return err }
	}
	if err := Save(File{old, text("kept")}); err != nil {
		t.Fatal(err)
	}
	for _, last := range []File{
		{filepath.Join(dir, "full"), func(io.Writer) error { return errors.New("disk full") }},
		{dir, text("a directory")},
		{filepath.Join(old, "below a file"), text("")},
	} {
		err := Save(File{old, text("lost")}, File{filepath.Join(dir, "new", "deep", "file"), text("")}, last)
		content, _ := os.ReadFile(old)
		if listing, _ := os.ReadDir(dir); err == nil || string(content) != "kept" || len(listing) != 1 {
			t.Errorf("%s: error %v, content %q, files %v", last.Path, err, content, listing)
		}
	}
}
