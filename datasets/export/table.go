package export

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"
)

// A Format is a sort of file, named by its extension.
type Format string

// The formats.
const (
	CSV     Format = "csv"
	JSON    Format = "json"
	XLSX    Format = "xlsx"
	Parquet Format = "parquet"
	Zip     Format = "zip" // a [Bundle]
)

// FormatOf returns the format that a file's extension asks for. "-", for standard output, is CSV.
func FormatOf(path string) (Format, error) {
	switch format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))); {
	case path == "-":
		return CSV, nil
	case format == CSV, format == JSON, format == XLSX, format == Parquet, format == Zip:
		return format, nil
	default:
		return "", fmt.Errorf("%s: the format is told from the extension, which must be .csv, .json, .xlsx, .parquet, or .zip for a bundle", path)
	}
}

// A Table is rows that can be written in any format.
type Table struct {
	Name    string
	Columns []Column
	// Rows hands each row to emit, which does not keep it.
	Rows func(emit func([]Cell) error) error

	writeCSV func(io.Writer) error // of a table with a fixed schema
}

// A Column is one column of a table.
type Column struct {
	// Header has the unit in it, so that no format can lose it.
	Header string
	Text   bool
	// Unit and About describe the column in a bundle.
	Unit, About string
}

// A Cell holds text or a number, as its column says. A number that is missing is NaN.
type Cell struct {
	Text   string
	Number float64
}

// Empty is a cell with nothing in it, in a column of either sort.
var Empty = Cell{Number: math.NaN()}

func (c Cell) hasNumber() bool { return math.Abs(c.Number) <= math.MaxFloat64 }

// Write writes the table in a format.
func (t *Table) Write(w io.Writer, format Format) error {
	switch format {
	case CSV:
		return t.toCSV(w)
	case JSON:
		return t.toJSON(w)
	case XLSX:
		return t.toXLSX(w)
	case Parquet:
		return t.toParquet(w)
	default:
		return fmt.Errorf("a table cannot be written as %s", format)
	}
}
