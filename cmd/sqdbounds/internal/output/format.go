// Package output writes results as text, JSON and CSV.
package output

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// The values of --format.
const (
	Text = "text"
	JSON = "json"
	CSV  = "csv"
)

// FormatFlag adds --format to cmd. The default is *format, or Text if that is empty.
func FormatFlag(cmd *cobra.Command, format *string) {
	if *format == "" {
		*format = Text
	}
	value.Flag{Name: "format", Usage: "output `format`: text, json or csv"}.Choice(cmd, format, Text, JSON, CSV)
}

// Write prints one result in format: as a JSON document, or by csv or text.
func Write[R any](w io.Writer, format string, result *R, csv, text func(io.Writer) error) error {
	switch format {
	case JSON:
		return Document(w).Encode(result)
	case CSV:
		return csv(w)
	}
	return text(w)
}
