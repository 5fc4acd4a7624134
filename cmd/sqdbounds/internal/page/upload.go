package page

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// The limits on the files of one question. Reading a file cannot be cancelled,
// so its unpacked size is limited too.
const (
	maxUpload   = 64 << 20
	maxUnpacked = 256 << 20
	maxFiles    = 4
)

// uploadField is the form's field for files.
const uploadField = "log"

// readUploads returns the parts of the body by name, or else a status and an error.
// The map is never nil, which would let a value name a file on the disk.
func readUploads(w http.ResponseWriter, r *http.Request) (files map[string][]byte, status int, err error) {
	files = map[string][]byte{}
	r.Body = http.MaxBytesReader(w, r.Body, maxUpload)
	switch {
	case r.ContentLength > maxUpload:
		err = &http.MaxBytesError{Limit: maxUpload}
	case r.ContentLength != 0:
		err = readParts(r, files)
	}
	if e, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return nil, http.StatusRequestEntityTooLarge, fmt.Errorf("the page takes %s of files, and %s once unpacked; this is over %s, so use the command line",
			output.Bytes(maxUpload), output.Bytes(maxUnpacked), output.Bytes(float64(e.Limit)))
	} else if err != nil {
		return nil, http.StatusBadRequest, fmt.Errorf("cannot read the upload: %w", err)
	}
	return files, http.StatusOK, nil
}

func readParts(r *http.Request, files map[string][]byte) error {
	parts, err := r.MultipartReader()
	if err != nil {
		return err
	}
	room := int64(maxUnpacked)
	for range maxFiles + 1 {
		part, err := parts.NextPart()
		if err == io.EOF {
			// Only once the body has ended does the server notice that a client has left.
			_, err = io.Copy(io.Discard, r.Body)
			return err
		} else if err != nil {
			return err
		}
		// Browsers change some characters of a name, unless it is escaped.
		name, err := url.PathUnescape(part.FormName())
		if err != nil {
			return err
		}
		if files[name], err = io.ReadAll(part); err != nil {
			return err
		}
		if room -= textin.UnpackedSize(bytes.NewReader(files[name]), room+1); room < 0 {
			return &http.MaxBytesError{Limit: maxUnpacked}
		}
	}
	return fmt.Errorf("it has more than %d files", maxFiles)
}
