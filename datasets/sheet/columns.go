package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"slurrylab/units"
)

// A Column is how one column of a file was understood.
type Column struct {
	// Header is as written, and Name what the column is called from here on.
	Header, Name string
	Type         Type
	// Unit is the zero Unit where none is given. Cells are converted to it.
	Unit units.Unit
	// Expected says that the name is one that the caller listed, and Mapped that a map gave it.
	Expected, Mapped bool
	// Reduced says that the column has a u_shared column beside it, and so comes from an export.
	Reduced bool
	// Uncertain says that its first rows have uncertainties, in their own cells or in a u(name) column.
	Uncertain bool

	numbers numberFormat
	// unitInCells says that each cell must bring its unit.
	unitInCells bool
	// spread is the place of the column that holds this one's uncertainty, or −1.
	spread int
	// pattern is the header's description of a time, such as "hh:mm".
	pattern string
}

// describe works out every column from the table's header and its first rows.
func (r *Reader) describe(sample []record) error {
	used := make([]bool, len(r.options.Maps))
	for i, header := range r.table.header {
		cells := make([]string, 0, len(sample))
		for _, row := range sample {
			if _, missing := missingQuality(cell(row.cells, i)); !missing && !row.comment && !slices.Equal(row.cells, r.table.header) {
				cells = append(cells, row.cells[i])
			}
		}
		c, err := r.describeColumn(i, cmp.Or(header, "column "+strconv.Itoa(i+1)), cells, used)
		if err != nil {
			return faultAt(r.table.headerLine, c.Header, "%v", err)
		}
		r.Columns = append(r.Columns, c)
	}
	if i := slices.Index(used, false); i >= 0 {
		return faultAt(r.table.headerLine, "", "there is no column %q to map; the columns are %s", r.options.Maps[i].From, r.headers())
	}
	r.settleDecimalMarks()
	return r.link()
}

func cell(cells []string, i int) string {
	if i < len(cells) {
		return cells[i]
	}
	return ""
}

func (r *Reader) headers() string {
	return fmt.Sprintf("%.40q", r.table.header[:min(len(r.table.header), 30)])
}

// written returns what a column's header and the row of units say of it between them.
func (r *Reader) written(header string, place int) (heading, error) {
	h, unit := r.names.parse(header), r.table.unitOf(place)
	switch a, b := units.UnitOrOpaque(h.unit), units.UnitOrOpaque(unit); {
	case h.unit == "":
		h.unit = unit
	case unit == "" || unit == "-" || unit == h.unit || h.unit == "text":
	case a.IsOpaque() && !isTimePattern(h.unit): // "Response (Trigger)": a remark, and part of the name
		h.name, h.unit = h.name+" "+h.unit, unit
	case !a.IsOpaque() && !b.IsOpaque() && !sameUnit(a, b):
		return h, fmt.Errorf("the header says %s, and the row under it %s", h.unit, unit)
	}
	if r.table.isExportedLabel(place) && r.names.find(h.name) == nil {
		h.unit = "text"
	}
	return h, nil
}

// heading returns what is written of a column, as the maps correct it.
func (r *Reader) heading(c *Column, place int, used []bool) (heading, error) {
	h, err := r.written(c.Header, place)
	if err != nil {
		return h, err
	}
	field := place + 1
	if r.table.stamped {
		field--
	}
	if i := slices.IndexFunc(r.options.Expect, func(e Expected) bool { return e.Field == field }); i >= 0 && field > 0 && r.table.headerLine == 0 {
		h.name = r.options.Expect[i].Name
	}
	best := -1
	for i, m := range r.options.Maps {
		exact := m.From == c.Header
		if matches := m.matches(c.Header, place); matches && (exact || !slices.Contains(r.table.header, m.From)) {
			if used[i] = true; best < 0 || strings.Contains(r.options.Maps[best].From, "*") {
				best = i
			}
		}
	}
	if best < 0 {
		return h, nil
	}
	c.Mapped = true
	if to := r.options.Maps[best].To; to == "-" {
		h.of = Ignored
	} else if mapped := r.names.parse(to); mapped.name == "" {
		h.unit = mapped.unit
	} else {
		h = heading{mapped.name, cmp.Or(mapped.unit, h.unit), mapped.of}
	}
	return h, nil
}

// In capitals, an M before a letter could be milli or mega.
var milliOrMega = regexp.MustCompile(`\bM[A-Z]`)

// uncapitalized reads a unit from a header that was typed all in capitals, where it can mean only one thing.
func uncapitalized(u units.Unit) units.Unit {
	text := u.String()
	if !u.IsOpaque() || text != strings.ToUpper(text) || milliOrMega.MatchString(strings.NewReplacer("MM", "mm", "MIN", "min").Replace(text)) {
		return u
	}
	if lower, err := units.ParseUnit(strings.ToLower(text)); err == nil {
		return lower
	}
	return u
}

func sameUnit(a, b units.Unit) bool {
	return a.Dimension() == b.Dimension() && a.ToSI(1) == b.ToSI(1) && a.IsOpaque() == b.IsOpaque()
}

var (
	// In the GUM a capital U is an expanded uncertainty.
	expandedHeader = regexp.MustCompile(`^U\([a-z][a-z0-9_]*\)`)
	codeNumber     = regexp.MustCompile(`^0\d+$`)
)

func (r *Reader) describeColumn(place int, header string, cells []string, used []bool) (Column, error) {
	c := Column{Header: header, spread: -1}
	h, err := r.heading(&c, place, used)
	if err != nil {
		return c, err
	}
	c.Name, c.Unit = cmp.Or(Identifier(h.name), "column_"+strconv.Itoa(place+1)), units.UnitOrOpaque(h.unit)
	e := r.names.find(h.name)
	if c.Expected = e != nil; c.Expected {
		c.Name, c.Unit = e.Name, uncapitalized(c.Unit)
	} else {
		e = &Expected{Type: Text}
		// An unknown column holds numbers if it has a unit, or if all that it holds is numbers.
		if !c.Unit.IsZero() && !c.Unit.IsOpaque() && (len(cells) == 0 || slices.ContainsFunc(cells, isQuantity)) ||
			len(cells) > 0 && !slices.ContainsFunc(cells, func(s string) bool { return !isQuantity(s) || codeNumber.MatchString(s) }) {
			e.Type = Number
		}
		if h.unit == "g" && strings.Contains(fold(h.name), "accel") {
			c.Unit = units.MustUnit("gn")
		}
	}
	c.Type = cmp.Or(h.of, e.Type)
	switch {
	case h.unit == "text":
		c.Type, c.Expected, c.Unit = Text, false, units.Unit{}
		if e.Type != Text && c.Name == e.Name { // it must not pass for the quantity
			c.Name += "_text"
		}
	case c.Type == Time:
		if isTimePattern(h.unit) {
			c.pattern, c.Unit = strings.ToLower(h.unit), units.Unit{}
		}
		c.numbers.observe(cells)
	case c.Type == Uncertainty && !c.Mapped && expandedHeader.MatchString(header):
		return c, fmt.Errorf("a capital U usually means an expanded uncertainty; if these are standard ones, write u(%s)", c.Name)
	case c.Type == Number || c.Type == Uncertainty:
		c.numbers.observe(cells)
		c.Uncertain = slices.ContainsFunc(cells, plusMinus.MatchString)
		return c, c.settleUnit(e, cells)
	default:
		c.Unit = units.Unit{}
	}
	return c, nil
}

// settleUnit takes the unit from the cells or the caller where the header gives none, and checks it.
func (c *Column) settleUnit(e *Expected, cells []string) error {
	if c.Unit.IsZero() {
		for _, text := range cells {
			if q, err := units.Parse(roughlyPlain(text)); err == nil && !q.Unit.IsZero() {
				c.Unit, c.unitInCells = q.Unit, true
				break
			}
		}
	}
	if c.Unit.IsZero() || c.unitInCells && !e.Unit.IsZero() {
		if c.unitInCells = false; c.Type == Number && !e.Unit.IsZero() && (c.Unit.IsZero() || c.Unit.Dimension() == e.Unit.Dimension()) {
			c.Unit = e.Unit
		}
	}
	if c.Type == Uncertainty || !e.Checked || len(cells) == 0 && c.Unit.IsZero() {
		return nil
	}
	if err := c.Unit.Check(e.Dimension); err != nil {
		return fmt.Errorf("%s: %w. Put it in the header, or use --map '%s=%s [unit]'", c.Name, err, c.Header, c.Name)
	}
	return nil
}

// link joins each column of uncertainties to its own, and refuses two columns of one name.
func (r *Reader) link() error {
	var problems error
	for i := range r.Columns {
		c := &r.Columns[i]
		partner := func(other Column) bool { return other.Name == c.Name && other.Type == Number }
		twin := slices.IndexFunc(r.Columns[:i], func(other Column) bool {
			return other.Name == c.Name && (other.Type == c.Type || other.Type <= Time && c.Type <= Time)
		})
		switch j := slices.IndexFunc(r.Columns, partner); {
		case c.Type == Ignored:
		case twin >= 0 && (!c.Mapped || !r.Columns[twin].Mapped || !slices.Contains(r.options.Repeatable, c.Name)):
			problems = errors.Join(problems, r.place(faultAt(r.table.headerLine, c.Header,
				"%s is given twice, by columns %d and %d; rename one, or leave it out with --map '%d=-'", c.Name, twin+1, i+1, i+1)))
		case c.Type == SharedPart && j >= 0:
			r.Columns[j].Reduced = true
		case c.Type == Uncertainty && j < 0:
			problems = errors.Join(problems, r.place(faultAt(r.table.headerLine, c.Header, "there is no column of numbers named %s for it to go with", c.Name)))
		case c.Type == Uncertainty:
			r.Columns[j].spread, r.Columns[j].Uncertain = i, true
			if err := c.suits(&r.Columns[j]); err != nil {
				problems = errors.Join(problems, r.place(faultAt(r.table.headerLine, c.Header, "%v", err)))
			}
		}
	}
	return problems
}

// suits checks the unit of a column of uncertainties against that of its values.
func (c *Column) suits(values *Column) error {
	switch {
	case c.Unit.IsOpaque() && c.Unit == values.Unit, c.numbers.empty:
		return nil
	case c.Unit.IsZero() && !values.Unit.IsZero() && values.Unit.Pretty() != "":
		return fmt.Errorf("no unit is given; write u(%s) [%v], or [%%] for a relative uncertainty", c.Name, values.Unit)
	case c.Unit.IsZero():
		return nil
	}
	if values.Unit.IsOpaque() {
		values = &Column{}
	}
	_, err := units.ParseIn("1 ± 1 "+c.Unit.String(), cmp.Or(values.Unit, units.Dimensionless.SI()))
	return err
}
