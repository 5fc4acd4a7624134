package batchcmd

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

// input is a file or a pipe that can be read a second time. A pipe is copied as
// it is read: into memory while its header is found, and then, if the command
// asks to keep it, into a temporary file.
type input struct {
	name   string
	source io.Reader

	file  *os.File // the source if it is a regular file, or else the copy, or nil
	start int64
	head  bytes.Buffer
	copy  io.Writer // nil if nothing is copied
}

func newInput(source io.Reader, name string) *input {
	in := &input{name: name, source: source}
	if file, ok := source.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if in.start, err = file.Seek(0, io.SeekCurrent); err == nil {
				in.file = file
				return in
			}
		}
	}
	in.copy = &in.head
	return in
}

func (in *input) isPipe() bool { return in.copy != nil }

func (in *input) Read(p []byte) (int, error) {
	n, err := in.source.Read(p)
	if in.copy != nil {
		if _, err := in.copy.Write(p[:n]); err != nil {
			return 0, err
		}
	}
	return n, err
}

// stream gives up the second reading.
func (in *input) stream() { in.copy, in.head = nil, bytes.Buffer{} }

// keep prepares for rewind.
func (in *input) keep() (err error) {
	if !in.isPipe() {
		return nil
	}
	if in.file, err = os.CreateTemp("", "sqdbounds-batch-"); err != nil {
		return fmt.Errorf("cannot keep a copy of %s: %w", in.name, err)
	}
	// Where an open file can be removed, not even a killed run leaves it behind.
	_ = os.Remove(in.file.Name())
	in.copy = in.file
	_, err = in.head.WriteTo(in.file)
	return err
}

// rewind returns the whole input again, once it has been read to its end.
func (in *input) rewind() (io.Reader, error) {
	_, err := in.file.Seek(in.start, io.SeekStart)
	return in.file, err
}

func (in *input) close() {
	if in.isPipe() && in.file != nil {
		in.file.Close()
		os.Remove(in.file.Name())
	}
}
