// Package atomicfile replaces files only by whole new ones.
package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// File is a file to be saved.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Save writes files, making their directories as needed. It puts them in place
// only once all are complete, so a failure to write leaves the old ones as they
// were, and never a mixture of old and new.
func Save(files ...File) (err error) {
	var made, drafts, targets []string
	defer func() {
		if err != nil {
			for _, path := range slices.Backward(slices.Concat(made, drafts)) {
				os.Remove(path)
			}
		}
	}()
	for _, f := range files {
		target := f.Path
		if real, err := filepath.EvalSymlinks(target); err == nil {
			target = real
		}
		if err := makeDirs(filepath.Dir(target), &made); err != nil {
			return err
		}
		draft, err := writeDraft(target, f.Write)
		if draft != "" {
			drafts, targets = append(drafts, draft), append(targets, target)
		}
		if err != nil {
			if e, ok := errors.AsType[*fs.PathError](err); ok {
				err = e.Err // its path is the draft's, which means nothing to the user
			}
			return fmt.Errorf("cannot write %s: %w", f.Path, err)
		}
	}
	for i, draft := range drafts {
		if err := os.Rename(draft, targets[i]); err != nil {
			return err
		}
	}
	return nil
}

// makeDirs is os.MkdirAll that records the directories it makes.
func makeDirs(dir string, made *[]string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return nil // any other fault shows when the file is created
	}
	if err := makeDirs(filepath.Dir(dir), made); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); err != nil {
		return err
	}
	*made = append(*made, dir)
	return nil
}

// writeDraft writes a hidden file beside target, with target's permissions.
func writeDraft(target string, write func(io.Writer) error) (draft string, err error) {
	old, statErr := os.Stat(target)
	if statErr == nil && !old.Mode().IsRegular() {
		return "", errors.New("it is not a regular file")
	}
	draft = filepath.Join(filepath.Dir(target), fmt.Sprintf(".%s.%d.part", filepath.Base(target), os.Getpid()))
	f, err := os.Create(draft)
	if err != nil {
		return "", err
	}
	if statErr == nil {
		err = f.Chmod(old.Mode().Perm())
	}
	if err == nil {
		err = write(f)
	}
	return draft, errors.Join(err, f.Close())
}
