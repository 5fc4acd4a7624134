package arrivals

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

// Files says where the files that a value names come from. The zero value reads the disk.
type Files struct {
	// Stdin is the file called "-". If it is nil, that name is refused.
	Stdin io.Reader
	// Uploads, if not nil, holds the only files that there are. The disk is then never touched.
	Uploads map[string][]byte
}

// Open returns the file, and what messages call it.
func (f Files) Open(path string) (io.ReadCloser, string, error) {
	switch content, uploaded := f.Uploads[path]; {
	case uploaded:
		return io.NopCloser(bytes.NewReader(content)), path, nil
	case f.Uploads != nil:
		return nil, "", fmt.Errorf("no file called %q was uploaded", path)
	case path == "-" && f.Stdin == nil:
		return nil, "", errors.New("standard input cannot be read here; name a file")
	case path == "-":
		return io.NopCloser(f.Stdin), "standard input", nil
	case f.isDirectory(path):
		return nil, "", fileError(path, "this is a directory, not a file")
	}
	file, err := os.Open(path)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot read %s: %w", e.Path, e.Err)
	}
	return file, path, err
}

func (f Files) isDirectory(path string) bool {
	if f.Uploads != nil {
		return false
	}
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func (f Files) exists(path string) bool {
	if _, uploaded := f.Uploads[path]; f.Uploads != nil {
		return uploaded
	}
	_, err := os.Stat(path)
	return err == nil
}

// Read gives reader the file and the options in an argument of the form FILE#OPTIONS.
func Read[T any](f Files, argument string, reader func(in io.Reader, name, options string) (T, error)) (result T, err error) {
	path, options := argument, ""
	if i := strings.LastIndexByte(argument, '#'); i >= 0 && !f.exists(argument) {
		path, options = argument[:i], argument[i+1:]
	}
	in, name, err := f.Open(path)
	if err != nil {
		return result, err
	}
	defer in.Close()
	return reader(in, name, options)
}
