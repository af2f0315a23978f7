package lab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"slurrylab/datasets"
	"slurrylab/fitting"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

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
