package sheet

import (
	"slices"
	"strings"
	"time"

	"slurrylab/units"
)

// A filter is a condition on one column.
type filter struct {
	Condition
	column    int
	threshold float64
	met       int
	examples  []string
}

func (r *Reader) compileFilters() error {
	for _, condition := range r.options.Where {
		f := filter{Condition: condition}
		f.column = slices.IndexFunc(r.Columns, func(c Column) bool { return c.Header == f.Name || c.Name == f.Name && c.Type <= Time })
		if f.column < 0 {
			f.column = slices.IndexFunc(r.Columns, func(c Column) bool {
				return c.Type != Uncertainty && (Map{From: f.Name}.matches(c.Header, -2) || fold(c.Name) == fold(f.Name))
			})
		}
		if f.column < 0 {
			return faultAt(r.table.headerLine, "", "there is no column %q for the condition %v; the columns are %s", f.Name, condition, r.headers())
		}
		var err error
		switch c := &r.Columns[f.column]; {
		case c.Type == Number && f.Text != "":
			f.threshold, err = f.Threshold(c.Unit)
		case c.Type == Time:
			f.threshold, err = f.Threshold(units.Time.SI())
		}
		if err != nil {
			return err
		}
		r.filters = append(r.filters, f)
	}
	return nil
}

// filter reports whether a record meets every condition. It reads only the cells that they name, so that
// rows which are not wanted need not be readable.
func (r *Reader) filter(rec record) (keep bool, err error) {
	keep = true
	for k := range r.filters {
		f := &r.filters[k]
		c, text := &r.Columns[f.column], cell(rec.cells, f.column)
		var holds bool
		var failure error
		switch {
		case c.Type == Number && f.Text != "":
			var number Cell
			failure = r.readNumber(c, text, &number)
			holds = f.HoldsFor(c.Unit.ToSI(number.Value), f.threshold)
		case c.Type == Time:
			var at time.Duration
			at, failure = r.readTime(c, r.timeText(rec.cells))
			holds = f.HoldsFor(at.Seconds(), f.threshold)
		default:
			holds = f.HoldsForText(r.labelText(text))
		}
		switch {
		case failure != nil:
			err = &rowError{faultAt(rec.line, c.Header, "%q %v", clip(text), failure)}
		case holds:
			f.met++
		default:
			if keep = false; len(f.examples) < 8 && !slices.Contains(f.examples, text) {
				f.examples = append(f.examples, strings.Clone(text))
			}
		}
	}
	if !keep {
		return false, nil
	}
	return err == nil, err
}
