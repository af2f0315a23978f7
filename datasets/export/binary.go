package export

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
)

func (t *Table) toXLSX(w io.Writer) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	if err := book.SetSheetName(book.GetSheetName(0), t.Name); err != nil {
		return err
	}
	stream, err := book.NewStreamWriter(t.Name)
	if err != nil {
		return err
	}
	values, row := make([]any, len(t.Columns)), 1
	for i, c := range t.Columns {
		values[i] = c.Header
	}
	if err := errors.Join(stream.SetColWidth(1, len(t.Columns), 18),
		stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}), stream.SetRow("A1", values)); err != nil {
		return err
	}
	if err := t.Rows(func(cells []Cell) error {
		if row++; row > excelize.TotalRows {
			return fmt.Errorf("a worksheet holds %d rows, and there are more: use .csv or .parquet", excelize.TotalRows)
		}
		for i, cell := range cells {
			switch values[i] = nil; {
			case t.Columns[i].Text && cell.Text != "":
				values[i] = cell.Text // a string cell, which is never a formula
			case !t.Columns[i].Text && cell.hasNumber():
				// A worksheet holds 15 digits, and the library would cut off the rest rather than round.
				values[i], _ = strconv.ParseFloat(strconv.FormatFloat(cell.Number, 'e', 14, 64), 64)
			}
		}
		return stream.SetRow(fmt.Sprint("A", row), values)
	}); err != nil {
		return err
	}
	if err := stream.Flush(); err != nil {
		return err
	}
	return book.Write(w)
}

func (t *Table) toParquet(w io.Writer) error {
	// A schema made from a struct keeps the columns in order, where one made from a map would sort them.
	fields := make([]reflect.StructField, len(t.Columns))
	for i, c := range t.Columns {
		fields[i] = reflect.StructField{
			Name: fmt.Sprint("C", i), Type: reflect.TypeFor[*float64](),
			Tag: reflect.StructTag(fmt.Sprintf("parquet:%q", strings.ReplaceAll(c.Header, ",", ";")+",optional")),
		}
		if c.Text {
			fields[i].Type = reflect.TypeFor[*string]()
		}
	}
	const rowsInMemory = 1 << 17
	schema := parquet.NewSchema(t.Name, parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface()))
	out := parquet.NewWriter(w, schema, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(rowsInMemory))
	rows := []parquet.Row{make(parquet.Row, len(t.Columns))}
	if err := t.Rows(func(cells []Cell) error {
		for i, cell := range cells {
			switch rows[0][i] = parquet.NullValue().Level(0, 0, i); {
			case t.Columns[i].Text && cell.Text != "":
				rows[0][i] = parquet.ByteArrayValue([]byte(cell.Text)).Level(0, 1, i)
			case !t.Columns[i].Text && cell.hasNumber():
				rows[0][i] = parquet.DoubleValue(cell.Number).Level(0, 1, i)
			}
		}
		_, err := out.WriteRows(rows)
		return err
	}); err != nil {
		return err
	}
	return out.Close()
}
