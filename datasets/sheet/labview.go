package sheet

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"slurrylab/units"
)

// A labview reads a LabVIEW measurement file. It has a header, and then segments that each have their own.
// Its times stand in one column, in one before each channel, or in none, as X_Columns says.
type labview struct {
	*table
	rows     func() (record, error)
	settings map[string][]string
	// names and labels are the first segment's channels and units, as in the file.
	names, labels []string
	// start and step time a segment that has no times of its own, and row counts within it.
	start, step float64
	row         int
	waiting     []record
}

func labviewTable(lines *lineReader) (*table, error) {
	sample, err := lines.peek()
	if err != nil {
		return nil, err
	}
	v := &labview{table: &table{format: "a LabVIEW measurement file", separator: '\t', decimal: '.'}, settings: map[string][]string{}}
	if slices.ContainsFunc(sample, func(l line) bool { return strings.HasPrefix(l.text, "Separator,Comma") }) {
		v.separator = ','
	}
	v.rows = records(lines, v.separator, false)
	if err := v.readHeader(); errors.Is(err, io.EOF) {
		return nil, errors.New("the LabVIEW file has no X_Value line, so no data")
	} else if err != nil {
		return nil, err
	}
	v.header, v.units = []string{"time"}, []string{"s"}
	for i, name := range v.names {
		if name == "X_Value" {
			continue
		}
		v.header, v.units = append(v.header, name), append(v.units, v.setting("Y_Unit_Label", i-1))
	}
	v.next = v.nextRow
	return v.table, nil
}

func (v *labview) setting(name string, i int) string {
	if values := v.settings[name]; i >= 0 && i < len(values) {
		return values[i]
	}
	return ""
}

func (v *labview) number(name string) (float64, bool) {
	return units.ParseNumber(strings.Replace(v.setting(name, 0), ",", ".", 1))
}

// readHeader reads settings up to the line that names the channels.
func (v *labview) readHeader() error {
	for {
		r, err := v.rows()
		if err != nil {
			return err
		}
		if len(r.cells) > 0 && r.cells[0] == "X_Value" {
			return v.beginSegment(r)
		}
		if width(r.cells) > 1 {
			v.settings[r.cells[0]] = slices.Clone(r.cells[1:])
		}
	}
}

func (v *labview) beginSegment(r record) error {
	names := r.cells[:width(r.cells)]
	if v.names != nil && !slices.Equal(names, v.names) {
		return faultAt(r.line, "", "this segment has other channels than the first; save it as a file of its own")
	}
	if v.names != nil && !slices.Equal(v.settings["Y_Unit_Label"], v.labels) {
		return faultAt(r.line, "", "this segment has other units than the first; save it as a file of its own")
	}
	v.labels = v.settings["Y_Unit_Label"]
	if dimension := v.setting("X_Dimension", 0); dimension != "" && dimension != "Time" {
		return faultAt(r.line, "", "the file is against %s, not time", dimension)
	}
	if v.names, v.headerLine = slices.Clone(names), r.line; v.setting("Decimal_Separator", 0) == "," {
		v.decimal = ','
	}
	began, err := time.ParseInLocation("2006/01/02 15:04:05", v.setting("Date", 0)+" "+v.setting("Time", 0), time.Local)
	if err == nil && v.started.IsZero() {
		v.started = began
	}
	x0, _ := v.number("X0")
	if v.start = v.start + float64(v.row)*v.step; err == nil {
		v.start = max(v.start, x0, began.Sub(v.started).Seconds())
	}
	v.step, _ = v.number("Delta_X")
	v.row = 0
	steps := slices.Compact(slices.DeleteFunc(slices.Clone(v.settings["Delta_X"]), func(s string) bool { return s == "" }))
	if v.setting("X_Columns", 0) == "No" && (v.step <= 0 || len(steps) > 1) {
		return faultAt(r.line, "", "the file has no time column, and its channels do not share one Delta_X; save it with X value columns")
	}
	return nil
}

func (v *labview) nextRow() (record, error) {
	for len(v.waiting) == 0 {
		r, err := v.rows()
		switch {
		case err != nil:
			return r, err
		case width(r.cells) == 0:
		case r.cells[0] == "X_Value":
			err = v.beginSegment(r)
		case slices.Contains([]string{"Channels", "Notes", "Test_Name", "***Start_Special***"}, r.cells[0]):
			err = v.readHeader()
		case v.setting("X_Columns", 0) == "Multi":
			v.waiting = v.byChannel(r)
		default:
			if r.cells[0] == "" && v.setting("X_Columns", 0) == "No" {
				r.cells[0] = strings.Replace(strconv.FormatFloat(v.start+float64(v.row)*v.step, 'e', 15, 64), ".", string(v.decimal), 1)
			}
			v.row++
			return r, nil
		}
		if err != nil {
			return r, err
		}
	}
	r := v.waiting[0]
	v.waiting = v.waiting[1:]
	return r, nil
}

// byChannel makes a record of each channel of a row, since each has its own time.
func (v *labview) byChannel(r record) (records []record) {
	for i := 0; i+1 < min(len(r.cells), len(v.names)) && v.names[i] == "X_Value"; i += 2 {
		if r.cells[i] == "" {
			continue // this channel has ended
		}
		cells := slices.Repeat([]string{notSampled}, len(v.header))
		cells[0], cells[1+i/2] = r.cells[i], r.cells[i+1]
		if last := len(v.names) - 1; i == 0 && v.names[last] == "Comment" && last < len(r.cells) {
			cells[len(cells)-1] = r.cells[last]
		}
		records = append(records, record{cells: cells, line: r.line})
	}
	return records
}
