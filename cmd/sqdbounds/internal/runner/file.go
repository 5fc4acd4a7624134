package runner

import (
	"runtime"

	"github.com/gofrs/flock"

	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// outputFile is the file of --output. Rows are only ever appended, so a run
// that is killed leaves whole rows and at most one cut row.
type outputFile struct {
	*os.File
	regular bool
	size    int64 // when opened
	lock    *flock.Flock
}

// lockedByAnother locks the file until it is closed or the process dies, and reports
// whether another run holds the lock. A file system without locks is no obstacle.
func (f *outputFile) lockedByAnother() bool {
	// A lock on Windows would bar this run's own writes, so there it is on a file beside.
	if f.lock = flock.New(f.Name()); runtime.GOOS == "windows" {
		f.lock = flock.New(f.Name() + ".lock")
	}
	locked, err := f.lock.TryLock()
	return err == nil && !locked
}

// Close also gives up the lock.
func (f *outputFile) Close() error {
	err := f.File.Close()
	if f.lock != nil && f.lock.Locked() && f.lock.Unlock() == nil && f.lock.Path() != f.Name() {
		os.Remove(f.lock.Path())
	}
	return err
}

func (o *Options) openOutput() (*outputFile, error) {
	mode := os.O_WRONLY
	if o.resume {
		mode = os.O_RDWR
	}
	file, err := os.OpenFile(o.Output, mode|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("--output: %w", err)
	}
	out := &outputFile{File: file}
	if err := out.claim(o); err != nil {
		out.Close()
		return nil, fmt.Errorf("--output %s: %w", o.Output, err)
	}
	return out, nil
}

func (f *outputFile) claim(o *Options) error {
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if f.regular = info.Mode().IsRegular(); !f.regular {
		if o.resume {
			return errors.New("--resume needs a regular file")
		}
		return nil
	}
	if f.lockedByAnother() {
		return errors.New("another run is writing to this file")
	}
	// The size counts only once no other run can add to it.
	if info, err = f.Stat(); err != nil {
		return err
	}
	switch f.size = info.Size(); {
	case o.overwrite:
		return f.Truncate(0)
	case f.size > 0 && !o.resume:
		return errors.New("the file exists; add --resume to go on with it, or --overwrite to replace it")
	}
	return nil
}

func (f *outputFile) finish() error {
	if f.regular {
		if err := f.Sync(); err != nil {
			return err
		}
	}
	return f.Close()
}

var errForeign = errors.New("it does not hold rows that this command wrote in this format")

// resumable is a format whose rows can be read back.
type resumable interface {
	// readBack passes each whole row to accept, and returns the size of those rows.
	readBack(file *io.SectionReader, accept func(Row) error) (int64, error)
	// opening returns how the text that follows those rows must begin.
	opening(number int) string
}

// resume checks the file's rows against the jobs from first on, and counts them
// as done. Only if all of them match does it remove a cut row from the end.
func (f *outputFile) resume(rows rowWriter, jobs *cursor, first, last int, done *tally) error {
	format := rows.(resumable)
	whole, err := format.readBack(io.NewSectionReader(f, 0, f.size), func(row Row) error {
		number := first + done.rows
		job, err := jobs.job(number)
		switch {
		case row.Number != number:
			return fmt.Errorf("it has row %d where this run has row %d; give the --shard that wrote it", row.Number, number)
		case err == io.EOF || number > last:
			return fmt.Errorf("it has a row %d, and this run has not", number)
		case err != nil:
			return err
		case !strings.HasPrefix(row.Key, param.KeyVersion):
			return errors.New("a later release wrote it")
		case row.Key != job.key() || row.Record != nil && job.Scenario == nil:
			return fmt.Errorf("its row %d was written for other input or other flags", number)
		}
		if row.Extra = job.Extra; row.Record != nil {
			row.Input = record.NewInput(job.Scenario) // no format reads back all of it
		}
		done.add(row)
		return nil
	})
	if err == nil && !f.isCutRow(whole, format.opening(first+done.rows)) {
		err = errForeign
	}
	if err != nil {
		return fmt.Errorf("cannot resume %s, which is unchanged: %w", f.Name(), err)
	}
	if err := f.Truncate(whole); err != nil {
		return err
	}
	_, err = f.Seek(whole, io.SeekStart)
	return err
}

// isCutRow reports whether what follows offset could be the start of a row.
// After a loss of power, a file system may fill the rest with zeros.
func (f *outputFile) isCutRow(offset int64, opening string) bool {
	tail := make([]byte, min(int64(len(opening)), f.size-offset))
	_, err := f.ReadAt(tail, offset)
	return err == nil && strings.HasPrefix(opening, strings.TrimRight(string(tail), "\x00"))
}
