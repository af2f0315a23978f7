package sheet

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"slurrylab/units"
)

// workbookTable reads one worksheet of an .xlsx file, and returns what closes it.
func workbookTable(in io.Reader, name string) (*table, io.Closer, error) {
	book, err := excelize.OpenReader(in, excelize.Options{UnzipSizeLimit: MaxWorkbook, UnzipXMLSizeLimit: 16 << 20})
	if err != nil {
		return nil, nil, fmt.Errorf("it cannot be read as an .xlsx workbook that unpacks to under %d MiB: %w", MaxWorkbook>>20, err)
	}
	w := &worksheet{book: book}
	if err := w.open(name); err != nil {
		return nil, nil, errors.Join(err, w.Close())
	}
	return &table{format: fmt.Sprintf("the worksheet %q of a workbook", w.name), next: w.next, typed: true}, w, nil
}

// A worksheet is read twice over: raw, for every digit, and as shown, to tell dates and percentages.
type worksheet struct {
	book       *excelize.File
	name       string
	raw, shown *excelize.Rows
	from1904   bool
	line       int
}

func (w *worksheet) open(name string) (err error) {
	names := w.book.GetSheetList()
	if name == "" {
		names = slices.DeleteFunc(names, w.isBlank)
		if tables := slices.DeleteFunc(slices.Clone(names), w.isNotes); len(tables) == 1 {
			names = tables
		}
	}
	switch i := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) }); {
	case i >= 0:
		w.name = names[i]
	case name != "":
		return fmt.Errorf("it has no worksheet %q; there are %q", name, names)
	case len(names) == 1:
		w.name = names[0]
	case len(names) == 0:
		return errors.New("the workbook is empty")
	default:
		return fmt.Errorf("the workbook has the worksheets %q: choose one with --sheet", names)
	}
	if properties, err := w.book.GetWorkbookProps(); err == nil && properties.Date1904 != nil {
		w.from1904 = *properties.Date1904
	}
	if w.raw, err = w.book.Rows(w.name); err == nil {
		w.shown, err = w.book.Rows(w.name)
	}
	return err
}

func (w *worksheet) isBlank(name string) bool {
	return !w.anyRow(name, func(cells []string) bool { return width(cells) > 0 })
}

// isNotes reports whether a worksheet has no number in it, and so cannot be the one that is meant.
func (w *worksheet) isNotes(name string) bool {
	return !w.anyRow(name, func(cells []string) bool { return countValues(cells) > 0 })
}

func (w *worksheet) anyRow(name string, test func(cells []string) bool) bool {
	rows, err := w.book.Rows(name)
	if err != nil {
		return false // a chart
	}
	defer rows.Close() //nolint:errcheck // it was only read
	for rows.Next() {
		if cells, err := rows.Columns(excelize.Options{RawCellValue: true}); err != nil || test(cells) {
			return true
		}
	}
	return false
}

func (w *worksheet) next() (record, error) {
	if !w.raw.Next() || !w.shown.Next() {
		if err := w.raw.Error(); err != nil {
			return record{}, err
		}
		return record{}, io.EOF
	}
	w.line++
	cells, err := w.raw.Columns(excelize.Options{RawCellValue: true})
	if err != nil {
		return record{}, err
	}
	if width(cells) > MaxColumns {
		return record{}, faultAt(w.line, "", "the row has %d cells; the limit is %d", width(cells), MaxColumns)
	}
	shown, err := w.shown.Columns()
	for i := range cells {
		if cells[i] = trim(cells[i]); i < len(shown) && cells[i] != shown[i] {
			cells[i] = w.asMeant(cells[i], shown[i])
		}
	}
	r := record{cells: cells, line: w.line}
	if len(cells) > 0 && strings.HasPrefix(cells[0], "#") {
		r.comment, r.bare, cells[0] = true, cells[0], trim(cells[0][1:])
	}
	return r, err
}

var shownDate = regexp.MustCompile(`\d[-/.]\d+[-/.]\d|\d[- ][A-Za-z]{3}|[A-Za-z]{3}[- ]\d`)

// asMeant returns a cell's number, or the date, time or percentage that its format makes of it.
func (w *worksheet) asMeant(raw, shown string) string {
	x, isNumber := units.ParseNumber(raw)
	switch {
	case !isNumber:
		return raw
	case shown == "TRUE" || shown == "FALSE":
		return shown
	case strings.HasSuffix(shown, "%"):
		if percent, _, ok := units.CutNumber(strings.ReplaceAll(shown, ",", "")); ok && math.Abs(percent-100*x) < math.Abs(percent-x) {
			return strconv.FormatFloat(100*x, 'g', 15, 64) + " %"
		}
		return raw + " %" // the sign is only text in the format
	case shownDate.MatchString(shown) && x >= 1, strings.Contains(shown, ":") && x >= 1e4: // the second hides its date
		if t, err := excelize.ExcelDateToTime(math.Floor(x), w.from1904); err == nil {
			return t.Add(dayPart(x - math.Floor(x))).Format("2006-01-02 15:04:05.999")
		}
	case strings.Contains(shown, ":") && x >= 0:
		d := dayPart(x)
		return fmt.Sprintf("%02d:%02d:%06.3f", int(d.Hours()), int(d.Minutes())%60, (d % time.Minute).Seconds())
	}
	return raw
}

func dayPart(days float64) time.Duration {
	return time.Duration(days * 24 * float64(time.Hour)).Round(time.Millisecond)
}

func (w *worksheet) Close() (err error) {
	for _, rows := range []*excelize.Rows{w.raw, w.shown} {
		if rows != nil {
			err = errors.Join(err, rows.Close())
		}
	}
	return errors.Join(err, w.book.Close())
}
