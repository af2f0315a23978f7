package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"slurrylab/fitting/formula"
	"slurrylab/internal/words"
	"slurrylab/uncertainty"
	"slurrylab/units"
	"slurrylab/units/quantity"
)

// Calculated is the value of a formula.
type Calculated struct {
	Figure
	Simulated bool
	Origins   Labels
}

// MarshalJSON gives one quantity, marked if it draws on simulated data.
func (c Calculated) MarshalJSON() ([]byte, error) {
	text := c.appendOpen(nil)
	if c.Simulated {
		text = strconv.AppendBool(append(text, `,"simulated":`...), true)
	}
	return append(text, '}'), nil
}

// Calc propagates uncertainty through a formula. It works in SI, and shows the result in the unit asked for,
// if there is one.
func (l *Lab) Calc(ctx context.Context, text string, arguments []string, unit string, show Show) (*Calculated, error) {
	f, err := formula.Parse(text)
	if err != nil {
		return nil, UsageError{err}
	}
	sim, err := newSimulation(show)
	if err != nil {
		return nil, err
	}
	g, err := l.parseGiven(ctx, arguments, func(name string) (*quantity.Quantity, error) {
		if !slices.Contains(f.Names(), name) {
			return nil, fmt.Errorf("%s is not in the formula; %s", name, words.Hint(name, f.Names()))
		}
		return anyQuantity(name), nil
	})
	if err != nil {
		return nil, err
	}
	var values []uncertainty.Value
	var dimensions []units.Dimension
	var lacking []string
	for _, name := range f.Names() {
		v, ok := g.values.Get(name)
		if values, dimensions = append(values, v), append(dimensions, g.units[name].Dimension()); !ok {
			lacking = append(lacking, name)
		}
	}
	if lacking != nil {
		return nil, usage("no value is given for %s; write them after the formula, as in '%s=2.0 m ± 0.1 m'", words.List(lacking), lacking[0])
	}
	shown, err := l.unitOfFormula(f, values, dimensions, unit)
	if err != nil {
		return nil, err
	}
	result := f.Propagate(values)
	if !uncertainty.Exact(result.X()).IsFinite() {
		return nil, fmt.Errorf("%s has no finite value at these inputs", f)
	} else if !result.IsFinite() {
		return nil, fmt.Errorf("%s has no finite slope at these inputs, so its uncertainty cannot be propagated", f)
	}
	for _, flag := range g.flags {
		l.warn("%s", flag.Message)
	}
	figure := sim.result(newHeading(f.String(), "", "", shown), result)
	if result.U() == 0 && show.Trials == 0 && slices.ContainsFunc(values, func(v uncertainty.Value) bool { return v.U() > 0 }) {
		l.warn("to first order the inputs' errors have no effect here; check with --monte-carlo 1000000")
	}
	return &Calculated{figure, g.simulated, g.origins}, sim.run(ctx, l)
}

func (l *Lab) unitOfFormula(f *formula.Formula, values []uncertainty.Value, of []units.Dimension, asked string) (units.Unit, error) {
	dimension, err := f.Dimension(uncertainty.Estimates(values), of)
	switch {
	case errors.Is(err, formula.ErrEmpirical) && asked == "":
		l.warn("the formula is not dimensionally consistent, so its result has no unit; the inputs were taken in SI, with temperatures in kelvin")
		return units.Unit{}, nil
	case err != nil:
		return units.Unit{}, fmt.Errorf("%s: %w", f, err)
	case asked == "":
		return dimension.SI(), nil
	}
	unit := units.UnitOrOpaque(asked)
	if err := unit.Check(dimension); err != nil {
		return unit, usage("--unit: %w", err)
	}
	if unit.ToSI(0) != 0 {
		l.warn("the result is shown as a temperature in %v, not as a difference of two", unit)
	}
	return unit, nil
}
