package lab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"slurrylab/datasets"
	"slurrylab/fitting"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

// FitOptions are the choices of [Lab.Fit], as they are typed.
type FitOptions struct {
	// Start and Fix hold name=value, and Bounds name=low..high. Each may list several, parted by commas.
	Start, Fix, Bounds []string
	// Set gives quantities that the data lack.
	Set []string
	// Log asks for residuals in logarithms, and Linear for plain ones. With neither, a named model has its own way.
	Log, Linear bool
	// Weights is "none" or "u", and Loss is "squares" or "huber". Each may be empty, for the first.
	Weights, Loss string
	// Residual names the quantity that a named model is fitted to, if not its usual one.
	Residual string
	By       []string
	// Bootstrap is a number of resamples, or 0.
	Bootstrap int
	// SheetOptions.Where selects points, of runs as well as of sheets.
	SheetOptions
	Show
}

// Args returns the options that decide the fit, as a command line would give them.
func (o FitOptions) Args() (args []string) {
	args = appendArgs(appendArgs(appendArgs(appendArgs(args, "--start", o.Start...), "--fix", o.Fix...), "--bounds", o.Bounds...), "--set", o.Set...)
	args = appendSwitch(appendSwitch(args, "--log", o.Log), "--linear", o.Linear)
	args = appendArgs(appendArgs(appendArgs(appendArgs(args, "--weights", o.Weights), "--loss", o.Loss), "--residual", o.Residual), "--by", o.By...)
	if o.Bootstrap > 0 {
		args = append(args, "--bootstrap", strconv.Itoa(o.Bootstrap), "--seed", strconv.FormatUint(o.Seed, 10))
	}
	return append(args, o.SheetOptions.Args()...)
}

func (o FitOptions) check() error {
	switch {
	case o.Weights != "" && o.Weights != "none" && o.Weights != "u":
		return usage("--weights is none or u, not %q", o.Weights)
	case o.Loss != "" && o.Loss != "squares" && o.Loss != "huber":
		return usage("--loss is squares or huber, not %q", o.Loss)
	case o.Log && o.Linear:
		return usage("give --log or --linear, not both")
	case o.Bootstrap != 0 && o.Bootstrap < fitting.MinResamples:
		return usage("--bootstrap needs at least %d resamples; 2000 is usual", fitting.MinResamples)
	default:
		return nil
	}
}

// The flags of a fit, beside those that its points bring.
const (
	flagAtBound    reduce.Code = "at-bound"
	flagLeftOut    reduce.Code = "left-out"
	flagOutliers   reduce.Code = "outliers"
	flagPoor       reduce.Code = "poorly-determined"
	flagSharedLost reduce.Code = "shared-unknown"
	flagSimulated  reduce.Code = "simulated"
)

// Fit regresses a model's constants on runs or sheets, and stores them. The model is a name or an equation.
// If some groups can be fitted and others cannot, it stores and returns the first with an error for the rest.
func (l *Lab) Fit(ctx context.Context, model string, data []string, o FitOptions) (*FitList, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	job, err := l.newFitJob(ctx, model, data, o)
	if err != nil {
		return nil, err
	}
	groups, err := job.collect(ctx)
	if err != nil {
		return nil, err
	}
	list := &FitList{Fits: []*FitInfo{}}
	var fits []*datasets.Fit
	var failures error
	progress := l.begin("fitting")
	for n, g := range groups {
		fit, err := job.solve(ctx, l, g)
		if progress(float64(n+1) / float64(len(groups))); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil {
			fits = append(fits, fit)
			continue
		}
		if list.Failed = append(list.Failed, FailedFit{Labels(g.labels), err.Error()}); len(g.labels) > 0 {
			err = fmt.Errorf("%v: %w", Labels(g.labels), err)
		}
		failures = errors.Join(failures, err)
	}
	if len(fits) == 0 {
		return nil, failures
	}
	db, err := l.create(ctx)
	if err != nil {
		return nil, err
	}
	if err := db.SaveFits(ctx, fits...); err != nil {
		return nil, err
	}
	for _, fit := range fits {
		list.Fits = append(list.Fits, fitInfo(fit, o.Show))
	}
	if slices.ContainsFunc(job.data, func(d *dataset) bool { return d.sharedLost }) {
		l.warn("the sheet's u_shared columns cannot be used, since a sheet holds no correlations; fit the run itself to keep its shared errors")
	}
	return list, failures
}

// A fitGroup is the points of one fit.
type fitGroup struct {
	labels reduce.Labels
	values [][]uncertainty.Value
	places []datasets.FitPoint
	// leftOut counts the points that were not taken, by why. flagged counts those taken with each flag.
	leftOut tally
	flagged tally
}

// A tally counts things, in order of first appearance.
type tally []struct {
	what string
	n    int
}

func (t *tally) add(what string) {
	for i := range *t {
		if (*t)[i].what == what {
			(*t)[i].n++
			return
		}
	}
	*t = append(*t, tally{{what, 1}}...)
}

// collect reads the points, and sorts them into groups.
func (j *fitJob) collect(ctx context.Context) ([]*fitGroup, error) {
	selection, err := newSelection(j.options.Where)
	if err != nil {
		return nil, err
	}
	var groups []*fitGroup
	index, levels := map[string]*fitGroup{}, map[string][]float64{}
	for n, d := range j.data {
		selected, err := selection.of(d)
		if err != nil {
			return nil, err
		}
		if err := d.each(ctx, slices.Concat(j.needs(d), selection.names(), j.options.By, solidsQuantities,
			[]string{"inclination", "temperature", "liquid_density"}), func(p reduce.Point) error {
			if !selected(&p) || p.Flags.Has(reduce.Excluded) {
				return nil
			}
			labels := groupLabels(d, &p, j.options.By, levels)
			g := index[Labels(labels).String()]
			if g == nil {
				g = &fitGroup{labels: labels}
				index[Labels(labels).String()], groups = g, append(groups, g)
			}
			j.take(g, &p, n)
			return nil
		}); err != nil {
			return nil, err
		}
	}
	if err := selection.check(j.data); err != nil {
		return nil, err
	}
	for _, name := range j.options.By {
		if len(groups) > 0 && !slices.ContainsFunc(groups, func(g *fitGroup) bool { return g.labels.Get(name) != "" }) {
			return nil, fmt.Errorf("--by %s: no point has a label or quantity of that name", name)
		}
	}
	if len(groups) == 0 {
		return nil, errors.New("no point meets the conditions, so there is nothing to fit")
	}
	return groups, nil
}

// groupLabels returns what sets a point's group apart. A measured quantity takes the first of the levels met so far
// that counts as the same; any other counts to six digits.
func groupLabels(d *dataset, p *reduce.Point, by []string, levels map[string][]float64) (labels reduce.Labels) {
	for _, name := range by {
		text, _ := labelOf(d, p, name)
		if v, ok := p.Get(name); ok {
			x, unit := v.X(), d.shown(name)
			if text = unit.Format(x, 0); reduce.Same(name, x, x) {
				i := slices.IndexFunc(levels[name], func(level float64) bool { return reduce.Same(name, level, x) })
				if i < 0 {
					i, levels[name] = len(levels[name]), append(levels[name], x)
				}
				text = strings.TrimSpace(units.Digits(unit.FromSI(levels[name][i]), 3) + " " + unit.Pretty())
			}
		}
		labels = labels.With(name, text)
	}
	return labels
}

// take adds a point to a group, or counts why it cannot be.
func (j *fitJob) take(g *fitGroup, p *reduce.Point, data int) {
	if why := j.unsuited(j.data[data], p); why != "" {
		g.leftOut.add(why)
		return
	}
	values, lacking := j.point(j.getter(p))
	if j.options.Weights == "u" && lacking == "" {
		lacking = j.lackingUncertainty(j.data[data], p)
	}
	if lacking != "" {
		g.leftOut.add("have no " + lacking)
		return
	}
	measured, _ := j.form.Sides(j.ones, uncertainty.Estimates(values))
	switch {
	case j.form.Logarithms && measured <= 0:
		g.leftOut.add("are not above 0, and so have no logarithm; leaving them out biases the fit upward" + j.keepHint)
	case math.IsNaN(measured) || math.IsInf(measured, 0):
		g.leftOut.add("give the left side no finite value, which may bias the fit")
	default:
		g.values, g.places = append(g.values, values), append(g.places, datasets.FitPoint{Data: data, Point: p.Number, Line: p.Line})
		for _, code := range Flags(p.Flags).Codes() {
			g.flagged.add(code)
		}
		if j.assumes != nil && j.data[data].kind == nil && j.assumes(j.getter(p)) { // a reduction flags its own
			g.flagged.add(string(reduce.AssumedTemperature))
		}
	}
}

// lackingUncertainty names an empty u(name) cell that would give the point too much weight, or returns "". Any of a
// reduced point's may, and of a plain row's only those of the fit's variables.
func (j *fitJob) lackingUncertainty(d *dataset, p *reduce.Point) string {
	for _, flag := range p.Flags {
		rest, empty := strings.CutPrefix(flag.Message, "u(")
		if name, _, _ := strings.Cut(rest, ")"); empty && flag.Code == reduce.Missing && (d.kind != nil || slices.Contains(j.form.Variables, name)) {
			return "u(" + name + ") to weight them by"
		}
	}
	return ""
}

func (j *fitJob) solve(ctx context.Context, l *Lab, g *fitGroup) (*datasets.Fit, error) {
	problem, held := j.form.Problem(g.values)
	record := &datasets.Fit{
		Derivation: datasets.Derivation{Program: l.Program, Options: j.options.Args(), Depends: j.given.depends, Simulated: j.given.simulated},
		UID:        uncertainty.NewKey(), Model: j.name, Equation: j.form.Equation, Logarithms: j.form.Logarithms, Variables: j.variables,
		Group: g.labels, Points: g.places, Flags: slices.Concat(flagsOf(held), j.given.flags),
	}
	for _, d := range j.data {
		record.Data, record.Depends, record.Simulated = append(record.Data, d.name), slices.Concat(record.Depends, d.depends), record.Simulated || d.simulated
	}
	problem.Weighted, problem.Robust = j.options.Weights == "u", j.options.Loss == "huber"
	problem.Scatter = uncertainty.Source{Name: "scatter about the fit", Origin: words.List(record.Data), Key: "fit/" + record.UID}
	fit, err := problem.Solve()
	if point := (*fitting.PointError)(nil); errors.As(err, &point) {
		err = fmt.Errorf("%s: %s", placeOf(record, g.places[point.Point]), point.Reason)
	}
	if err != nil {
		for _, t := range g.leftOut {
			err = fmt.Errorf("%w; %d points were left out because they %s", err, t.n, t.what)
		}
		return nil, err
	}

	record.N, record.Dof, record.RSS, record.Stopped = fit.N, fit.Dof, fit.RSS, fit.Stopped
	constants := make([]float64, len(fit.Constants))
	for k, c := range fit.Constants {
		constants[k] = c.Value.X()
		record.Constants = append(record.Constants, datasets.Constant{
			Name: c.Name, Unit: j.constantUnit(c.Name).SI(), Value: c.Value, UScatter: c.UScatter, UShared: c.UShared, Fixed: c.Fixed,
		})
	}
	for i, values := range g.values {
		p := &record.Points[i]
		p.Measured, p.Calculated = j.form.Sides(constants, uncertainty.Estimates(values))
		p.Residual, p.Variables = fit.Residuals[i], make([][2]float64, len(values))
		for k, v := range values {
			p.Variables[k] = [2]float64{v.X(), v.U()}
		}
	}
	for _, i := range fit.Outliers {
		record.Points[i].Outlier = true
	}
	j.flag(record, fit, g)
	return record, j.bootstrap(ctx, l, record, fit)
}

// placeOf names a fit's point for people.
func placeOf(fit *datasets.Fit, p datasets.FitPoint) string {
	place := fmt.Sprintf("point %d", p.Point)
	if len(fit.Data) > 1 {
		place += " of " + fit.Data[p.Data]
	}
	if p.Line > 0 {
		place += fmt.Sprintf(" (line %d)", p.Line)
	}
	return place
}

func (j *fitJob) flag(record *datasets.Fit, fit *fitting.Fit, g *fitGroup) {
	flags := &record.Flags
	if record.Simulated {
		flags.Add(flagSimulated, "the data are simulated")
	}
	if len(fit.Outliers) > 0 {
		var places []string
		for _, i := range fit.Outliers[:min(len(fit.Outliers), 12)] {
			places = append(places, placeOf(record, record.Points[i]))
		}
		flags.Add(flagOutliers, "far from the rest, but still in the fit: %s; check, then exclude, or use --loss huber", words.List(places))
	}
	for _, t := range g.leftOut {
		flags.Add(flagLeftOut, "%d of the points %s", t.n, t.what)
	}
	for _, t := range g.flagged {
		flags.Add(reduce.Code(t.what), "%d of the fitted points have this flag", t.n)
	}
	for _, c := range fit.Constants {
		if c.AtBound {
			flags.Add(flagAtBound, "%s stopped at its bound, so no interval here can be taken at face value", c.Name)
		} else if c.Value.U() > math.Abs(c.Value.X()) && c.Value.U() > 1e-9 {
			flags.Add(flagPoor, "%s is smaller than its own uncertainty", c.Name)
		}
	}
	if slices.ContainsFunc(j.data, func(d *dataset) bool { return d.sharedLost }) {
		flags.Add(flagSharedLost, "the data are from an export, whose shared errors cannot be carried through; u_shared is too small")
	}
	// χ² has the mean ν and the variance 2ν.
	if nu := float64(fit.Dof); j.options.Weights == "u" && fit.RSS > nu+4*math.Sqrt(2*nu) {
		flags.Add(reduce.Optimistic, "χ² is %s on %d degrees of freedom: the points scatter more than their uncertainties allow, so the constants' are too small",
			units.Digits(fit.RSS, 3), fit.Dof)
	}
}

func (j *fitJob) bootstrap(ctx context.Context, l *Lab, record *datasets.Fit, fit *fitting.Fit) error {
	if j.options.Bootstrap == 0 {
		return nil
	}
	progress := l.begin("bootstrap")
	defer progress(1)
	intervals, failed, err := fit.Bootstrap(ctx, j.options.Bootstrap, j.options.Seed, progress)
	for k, interval := range intervals {
		record.Constants[k].Bootstrap = &datasets.Interval{Low: interval.Low, High: interval.High}
	}
	if failed > 0 {
		record.Flags.Add(flagLeftOut, "%d of the %d resamples could not be fitted", failed, j.options.Bootstrap)
	}
	return err
}
