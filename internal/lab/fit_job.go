package lab

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"slurrylab/datasets"
	"slurrylab/datasets/sheet"
	"slurrylab/fitting"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
	"slurrylab/units/quantity"
)

// A fitJob is a model and its data, made ready. What differs between a named model and a typed one is in its
// function fields.
type fitJob struct {
	name    string
	options FitOptions
	// model is nil for a typed equation.
	model     *fitting.Model
	form      *fitting.Form
	variables []datasets.Variable
	data      []*dataset
	given     *given
	// needs names what to read from a dataset, and point makes a point's variables or names one that it lacks.
	needs func(*dataset) []string
	point func(fitting.Getter) ([]uncertainty.Value, string)
	// assumes, for a named model, reports whether making them takes water at 20 °C.
	assumes func(fitting.Getter) bool
	// ones stands for the constants where only the measured side is wanted.
	ones     []float64
	keepHint string
}

// pairs reads lists of name=value, parted by commas.
func pairs(flag string, lists []string) (all reduce.Labels, err error) {
	for _, list := range lists {
		for part := range strings.SplitSeq(list, ",") {
			name, value, err := cutArgument(part)
			if err != nil {
				return nil, usage("%s: %q is not a list such as a=1,b=-0.25", flag, list)
			}
			all = all.With(name, value)
		}
	}
	return all, nil
}

func (l *Lab) newFitJob(ctx context.Context, model string, data []string, o FitOptions) (j *fitJob, err error) {
	j = &fitJob{name: strings.TrimSpace(model), options: o}
	var lists [3]reduce.Labels
	for i, list := range [][]string{o.Start, o.Fix, o.Bounds} {
		if lists[i], err = pairs([]string{"--start", "--fix", "--bounds"}[i], list); err != nil {
			return nil, err
		}
	}
	if strings.Contains(model, "=") {
		err = j.typed(ctx, l, data, slices.Concat(lists[:]...), lists[1])
	} else {
		err = j.named(ctx, l, data)
	}
	if err != nil {
		return nil, err
	}
	j.form.Logarithms = o.Log || (j.form.Logarithms && !o.Linear)
	j.ones = slices.Repeat([]float64{1}, len(j.form.Constants))
	return j, cmp.Or(j.checkGiven(), j.steer(lists[0], lists[1], lists[2]))
}

func (j *fitJob) open(ctx context.Context, l *Lab, names []string, want wanted) error {
	for _, name := range names {
		d, err := l.openData(ctx, name, j.options.SheetOptions, j.options.Set, want)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(j.data, func(other *dataset) bool { return other.name == d.name }) {
			return usage("%s is named twice, and its points would count twice", d.name)
		}
		j.data = append(j.data, d)
	}
	return nil
}

func (j *fitJob) has(name string) bool {
	_, given := j.given.values.Get(name)
	return given || slices.ContainsFunc(j.data, func(d *dataset) bool { return d.has(name) })
}

// checkGiven refuses a --set that could not do what it says.
func (j *fitJob) checkGiven() error {
	for _, v := range j.given.values {
		reduced := slices.ContainsFunc(j.data, func(d *dataset) bool { return d.takesSettings && d.kind.Input(v.Name) != nil })
		if !reduced && slices.ContainsFunc(j.form.Constants, func(c fitting.Constant) bool { return c.Name == v.Name }) {
			return usage("%s is a constant of %s, not a quantity of the data: hold it with --fix", v.Name, j.name)
		}
		if j.model == nil && !slices.Contains(j.form.Variables, v.Name) {
			return usage("--set gives %s, which is not in the equation; %s", v.Name, words.Hint(v.Name, j.form.Variables))
		}
		if q, err := j.quantity(v.Name); err == nil {
			if err := q.Check(v.Value.X()); err != nil {
				return UsageError{err}
			}
		}
	}
	for _, d := range j.data {
		if err := d.checkGiven(j.given); err != nil {
			return err
		}
	}
	return nil
}

func (j *fitJob) quantity(name string) (*quantity.Quantity, error) {
	if j.model == nil {
		return anyQuantity(name), nil
	}
	return modelQuantity(j.model)(name)
}

// getter returns a point's quantities, with those that --set gives.
func (j *fitJob) getter(p *reduce.Point) fitting.Getter {
	return func(name string) (uncertainty.Value, bool) {
		if v, ok := j.given.values.Get(name); ok {
			return v, true
		}
		return p.Get(name)
	}
}

func (j *fitJob) typed(ctx context.Context, l *Lab, data []string, steered, fixed reduce.Labels) error {
	equation, err := fitting.ParseEquation(j.name)
	if err != nil {
		return UsageError{err}
	}
	if j.options.Residual != "" {
		return usage("--residual is for a named model; a typed one is fitted to its left side")
	}
	var want wanted
	for _, name := range equation.Names() {
		if steered.Get(name) == "" {
			want.expect = append(want.expect, sheet.Expected{Name: name, Type: sheet.Number, Exact: len(name) <= 2})
		}
	}
	if j.given, err = l.parseGiven(ctx, j.options.Set, j.quantity); err != nil {
		return err
	}
	if err := j.open(ctx, l, data, want); err != nil {
		return err
	}

	var constants []fitting.Constant
	for _, name := range equation.Names() {
		switch likely := words.Closest(name, quantityNames(j.data)); {
		case steered.Get(name) == "" && j.has(name):
		case slices.Contains(equation.Left.Names(), name) && steered.Get(name) == "":
			return fmt.Errorf("the data have no %s; %s", name, words.Hint(name, quantityNames(j.data)))
		case steered.Get(name) == "" && (likely != "" && len(name) > 3 || reduce.Lookup(name) != nil && len(name) > 2):
			return fmt.Errorf("the data have no %s; %s If it is a constant, give it a --start", name, strings.TrimSuffix(words.Hint(name, quantityNames(j.data)), "?")+".")
		default:
			constants = append(constants, fitting.Constant{Name: name, Start: math.NaN(), Fixed: fixed.Get(name) != ""})
		}
	}
	if j.form, err = equation.Form(constants); err != nil {
		return UsageError{err}
	}
	j.needs = func(*dataset) []string { return j.form.Variables }
	j.point = func(get fitting.Getter) (values []uncertainty.Value, lacking string) {
		values = make([]uncertainty.Value, len(j.form.Variables))
		for i, name := range j.form.Variables {
			var ok bool
			if values[i], ok = get(name); !ok {
				return nil, name
			}
		}
		return values, ""
	}
	return j.findUnits()
}

// findUnits notes each variable's unit, and refuses data that give one name two meanings.
func (j *fitJob) findUnits() error {
	for _, name := range j.form.Variables {
		unit, from := j.given.units[name].SI(), ""
		for _, d := range j.data {
			if !d.has(name) {
				continue
			}
			if other := d.units[name]; from != "" && other.Pretty() != unit.Pretty() {
				return fmt.Errorf("%s is in %q in %s, but in %q in %s", name, unit, from, other, d.name)
			}
			unit, from = d.units[name], d.name
		}
		j.variables = append(j.variables, datasets.Variable{Name: name, Unit: unit})
	}
	return nil
}

func (j *fitJob) named(ctx context.Context, l *Lab, data []string) (err error) {
	if j.model, err = fitting.ModelNamed(j.name); err != nil {
		return usage("%w. An equation needs its =, as in 'y = a * x^b'", err)
	}
	if j.given, err = l.parseGiven(ctx, j.options.Set, j.quantity); err != nil {
		return err
	}
	usual, err := j.model.Form(j.options.Residual, func(string) bool { return false })
	if err != nil {
		return UsageError{err}
	}
	want := wanted{rig: j.model.Rig, enough: func(has func(string) bool) bool {
		form, _ := j.model.Form(j.options.Residual, has)
		return form.Lacks(func(name string) bool { return has(name) || j.has(name) }) == ""
	}}
	for _, q := range slices.Concat(usual.Quantities, j.model.Takes(), j.model.Results) {
		if !slices.ContainsFunc(j.model.Constants, func(c fitting.Input) bool { return c.Quantity == q }) {
			want.expect = append(want.expect, sheet.Expected{Name: q.Name, Type: sheet.Number, Dimension: q.Dimension(), Checked: true})
		}
	}
	if err := j.open(ctx, l, data, want); err != nil {
		return err
	}
	form, err := j.model.Form(j.options.Residual, j.has)
	if err != nil {
		return err
	}
	if lacking := form.Lacks(j.has); lacking != "" {
		var inputs []string
		for _, in := range j.model.Inputs {
			if !in.Optional && math.IsNaN(in.Default) && !j.has(in.Name) && !slices.ContainsFunc(fitting.Alternatives(in.Quantity), j.has) {
				inputs = append(inputs, in.Name)
			}
		}
		if inputs != nil {
			lacking += ", for want of " + words.List(inputs) + ", which `slurrylab amend RUN --set` gives a run, and --set a sheet"
		}
		return fmt.Errorf("%s is fitted on %s, and the data give no %s; they have %s", j.name, words.List(form.Variables), lacking, strings.Join(quantityNames(j.data), ", "))
	}
	j.form, j.point, j.assumes = form.Form, form.Point, form.AssumesTemperature
	j.needs = func(d *dataset) []string { return form.Needs(d.has) }
	for _, q := range form.Quantities {
		j.variables = append(j.variables, datasets.Variable{Name: q.Name, Unit: q.Unit.SI()})
	}
	if j.model.Gives(quantity.IM.Name) && form.Variables[0] != quantity.IM.Name {
		j.keepHint = " (--residual i_m keeps them)"
	}
	return nil
}

// unsuited says why a named model is not for a point, or returns "".
func (j *fitJob) unsuited(d *dataset, p *reduce.Point) string {
	if p.Flags.Has(reduce.Invalid) {
		return "are invalid"
	}
	if j.model == nil {
		return ""
	}
	return unsuited(j.model, j.getter(p), d.isClear(j.getter(p), p.Flags))
}

// unsuited keeps horizontal and vertical points to their own models, and clear liquid and slurry likewise.
func unsuited(m *fitting.Model, get fitting.Getter, clearLiquid bool) string {
	_, known := get(quantity.Cv.Name)
	takesSolids := slices.ContainsFunc(m.Inputs, func(in fitting.Input) bool { return in.Quantity == quantity.Cv })
	switch slope := wrongSlope(m, get); {
	case slope != "":
		return "are not in a " + slope + " pipe"
	case !m.Gives(quantity.IM.Name):
		return ""
	case takesSolids && known && clearLiquid:
		return "are of clear liquid"
	case !takesSolids && !clearLiquid:
		return "have, or may have, solids in them"
	default:
		return ""
	}
}

// wrongSlope returns "horizontal" or "vertical" if the model is for such a pipe and the point is not in one.
func wrongSlope(m *fitting.Model, get fitting.Getter) string {
	switch slope, _ := get("inclination"); { // level if it is not given
	case m.Slope == fitting.Horizontal && !reduce.IsHorizontal(slope.X()):
		return "horizontal"
	case m.Slope == fitting.Vertical && !reduce.IsVertical(slope.X()):
		return "vertical"
	default:
		return ""
	}
}
