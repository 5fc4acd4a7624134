package textin

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const bufferSize = 64 << 10

// decode returns in as UTF-8. A byte-order mark overrules the encoding's name.
func decode(in io.Reader, name string) (*bufio.Reader, error) {
	var named encoding.Encoding
	if name != "" {
		var err error
		if named, err = htmlindex.Get(name); err != nil {
			return nil, fmt.Errorf("unknown encoding %s; some known ones are utf-8, utf-16le, windows-1252, windows-1251, shift_jis, gbk and euc-kr", Quote(name))
		}
	}
	buffered := bufio.NewReaderSize(in, bufferSize)
	head, _ := buffered.Peek(4) // a failure to read shows again at the first line
	if unpacked, err := unpack(buffered, string(head)); err != nil {
		return nil, err
	} else if unpacked != nil {
		buffered = bufio.NewReaderSize(unpacked, bufferSize)
		head, _ = buffered.Peek(4)
	}
	if string(head) == "PK\x03\x04" || string(head) == "\xd0\xcf\x11\xe0" {
		return nil, errors.New("this is a workbook or an archive, not text; save the sheet as CSV")
	}
	chosen := markedEncoding(head)
	if chosen == nil {
		chosen = named
	}
	if chosen == nil || chosen == unicode.UTF8 {
		return buffered, nil
	}
	return bufio.NewReaderSize(chosen.NewDecoder().Reader(buffered), bufferSize), nil
}

// UnpackedSize returns how many bytes of text in holds, counting no further than
// most. It stops at any damage, which is left for a Reader to report.
func UnpackedSize(in io.Reader, most int64) (size int64) {
	if text, err := decode(in, ""); err == nil {
		size, _ = io.CopyN(io.Discard, text, most)
	}
	return size
}

// unpack returns the content of a compressed file that starts with head, or nil for any other file.
func unpack(in io.Reader, head string) (io.Reader, error) {
	// The window of zstd --long, and the most that zstd itself takes unasked.
	const maxWindow = 128 << 20
	switch {
	case strings.HasPrefix(head, "\x1f\x8b"):
		return gzip.NewReader(in)
	case head == "\x28\xb5\x2f\xfd" || head == "\x50\x2a\x4d\x18": // pzstd starts with a frame to skip
		// With no goroutines of its own, the decoder needs no Close.
		return zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
	case head == "\xfd7zX" || len(head) == 4 && head[:3] == "BZh" && isDigit(head[3]):
		return nil, errors.New("only gzip and zstd are unpacked; unpack this file first")
	}
	return nil, nil
}

// markedEncoding returns the encoding that a file's first four bytes show, or nil.
func markedEncoding(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// ASCII in UTF-16 has a zero in every other byte, which no other text has.
	zerosAt := func(i int) bool {
		return len(head) == 4 && head[i] == 0 && head[i+2] == 0 && head[1-i] != 0 && head[3-i] != 0
	}
	switch {
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe") || zerosAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff") || zerosAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
