package lab

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"slurrylab/fitting"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/units"
)

// constantUnit returns the unit of a named model's constant, or none.
func (j *fitJob) constantUnit(name string) units.Unit { return constantHeading(j.model, name).Unit }

func constantHeading(m *fitting.Model, name string) *Heading {
	if m != nil {
		if i := slices.IndexFunc(m.Constants, func(c fitting.Input) bool { return c.Name == name }); i >= 0 {
			return newHeading(name, name, m.Constants[i].About, m.Constants[i].Unit)
		}
	}
	return newHeading(name, "", "", units.Unit{})
}

// steer applies --start, --fix and --bounds.
func (j *fitJob) steer(starts, fixes, bounds reduce.Labels) error {
	var names []string
	for _, c := range j.form.Constants {
		names = append(names, c.Name)
	}
	for n, list := range []reduce.Labels{starts, fixes, bounds} {
		for _, entry := range list {
			k := slices.Index(names, entry.Name)
			if k < 0 {
				return usage("%s is not a constant of %s; %s", entry.Name, j.name, words.Hint(entry.Name, names))
			}
			var err error
			if c := &j.form.Constants[k]; n == 2 {
				c.Bounds, err = j.parseBounds(entry)
			} else {
				c.Start, err = j.parseConstant(entry.Name, entry.Text)
				c.Fixed = n == 1
			}
			if err != nil {
				return usage("%s=%s: %w", entry.Name, entry.Text, err)
			}
		}
	}
	return nil
}

func (j *fitJob) parseConstant(name, text string) (float64, error) {
	q, err := units.Parse(text)
	if unit := j.constantUnit(name); !unit.IsZero() && text != "0" {
		q, err = units.ParseAs(text, unit.Dimension())
	}
	if err == nil && q.U != 0 {
		err = fmt.Errorf("a starting or fixed value takes no uncertainty; in a typed equation, a known %s can be given with --set", name)
	}
	return q.Value, err
}

func (j *fitJob) parseBounds(entry reduce.Label) (b *fitting.Bounds, err error) {
	low, high, ok := strings.Cut(entry.Text, "..")
	b = &fitting.Bounds{Low: math.Inf(-1), High: math.Inf(1)}
	if to, err := units.Parse(high); err == nil && !to.Unit.IsZero() {
		if _, err := strconv.ParseFloat(strings.TrimSpace(low), 64); err == nil { // one unit holds for both ends
			low += " " + to.Unit.String()
		}
	}
	if low != "" && ok {
		b.Low, err = j.parseConstant(entry.Name, low)
	}
	if high != "" && err == nil {
		b.High, err = j.parseConstant(entry.Name, high)
	}
	if err == nil && (!ok || b.Low >= b.High) {
		err = fmt.Errorf("write low..high, as in %[1]s=0..1, or %[1]s=0.. with one end left off", entry.Name)
	}
	return b, err
}
