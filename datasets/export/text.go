package export

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"

	"slurrylab/datasets/sheet"
)

// asText keeps a spreadsheet from taking text for a formula, in the way that reading a sheet undoes.
func asText(text string) string {
	if text != "" && strings.Contains(sheet.FormulaStarts+"'", text[:1]) {
		return "'" + text
	}
	return text
}

// AppendNumber appends the shortest digits that read back as x, with an exponent only where it is very large
// or very small.
func AppendNumber(text []byte, x float64) []byte {
	if size := math.Abs(x); size == 0 || (size >= 1e-5 && size < 1e15) {
		return strconv.AppendFloat(text, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(text, x, 'e', -1, 64)
}

func (c Cell) digits() string {
	if !c.hasNumber() {
		return ""
	}
	var buffer [32]byte
	return string(AppendNumber(buffer[:0], c.Number))
}

func (t *Table) toCSV(w io.Writer) error {
	if t.writeCSV != nil {
		return t.writeCSV(w)
	}
	out, record := csv.NewWriter(w), make([]string, len(t.Columns))
	for i, c := range t.Columns {
		record[i] = asText(c.Header)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	err := t.Rows(func(cells []Cell) error {
		for i, cell := range cells {
			if record[i] = asText(cell.Text); !t.Columns[i].Text {
				record[i] = cell.digits()
			}
		}
		return out.Write(record)
	})
	if out.Flush(); err != nil {
		return err
	}
	return out.Error()
}

// AppendString appends text as a JSON string.
func AppendString(buffer []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' {
			quoted, _ := json.Marshal(text) // a string always marshals
			return append(buffer, quoted...)
		}
	}
	return append(append(append(buffer, '"'), text...), '"')
}

// toJSON writes {"name": [{header: value, ...}, ...]}, a row to a line.
func (t *Table) toJSON(w io.Writer) error {
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	line, separator := append(AppendString([]byte("{"), t.Name), ":["...), "\n{"
	err := t.Rows(func(cells []Cell) error {
		line = append(line, separator...)
		for i, cell := range cells {
			if i > 0 {
				line = append(line, ',')
			}
			switch line = append(AppendString(line, t.Columns[i].Header), ':'); {
			case t.Columns[i].Text:
				line = AppendString(line, cell.Text)
			case cell.hasNumber():
				line = AppendNumber(line, cell.Number)
			default:
				line = append(line, "null"...)
			}
		}
		_, err := out.Write(append(line, '}'))
		line, separator = line[:0], ",\n{"
		return err
	})
	if _, _ = out.Write(append(line, "\n]}\n"...)); err != nil {
		return err
	}
	return out.Flush()
}
