package runner

import (
	"bytes"
	"encoding/json"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
)

// Row is the outcome of a job, and one line of JSON output. It has either a
// Record or an Error.
type Row struct {
	Number int   `json:"row"`
	Extra  Extra `json:"extra,omitempty"`
	*record.Record
	Error string `json:"error,omitempty"`
	Line  int    `json:"line,omitempty"` // of a failed row
	Key   string `json:"key"`
}

// Cell is a value of the input that passes through to the output.
type Cell struct {
	Name, Text string
	// JSON is the value as a JSON input had it, or nil.
	JSON json.RawMessage
}

// Extra is the cells of a row that pass through, as a JSON object in their order.
type Extra []Cell

// MarshalJSON implements json.Marshaler.
func (e Extra) MarshalJSON() ([]byte, error) {
	object := bytes.NewBufferString("{")
	encoder := output.Lines(object)
	for i, cell := range e {
		if i > 0 {
			object.WriteByte(',')
		}
		// Encoding a string into a buffer cannot fail.
		_ = encoder.Encode(cell.Name)
		object.WriteByte(':')
		if cell.JSON != nil {
			object.Write(cell.JSON)
		} else {
			_ = encoder.Encode(cell.Text)
		}
	}
	object.WriteByte('}')
	return object.Bytes(), nil
}

// UnmarshalJSON skips the object: a resumed run takes the cells from its input.
func (e *Extra) UnmarshalJSON([]byte) error { return nil }

// Text returns the text of the cell with the given name, or "".
func (e Extra) Text(name string) string {
	for _, cell := range e {
		if cell.Name == name {
			return cell.Text
		}
	}
	return ""
}
