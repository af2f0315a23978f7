package lab

import (
	"context"
	"math"
	"slices"

	"slurrylab/datasets"
	"slurrylab/fitting"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
)

// A Curve is a stored fit that can be evaluated anywhere.
type Curve struct {
	Fit *datasets.Fit
	// Headings describes each variable. Measured is the place of the one that is fitted, or −1 where the left
	// side is a formula.
	Headings []*Heading
	Measured int
	// Left is the measured side as it was typed.
	Left string

	form      *fitting.Form
	constants []uncertainty.Value
	sd        float64
}

func variableHeading(v datasets.Variable) *Heading {
	if q := reduce.Lookup(v.Name); q != nil && q.Unit.SI().String() == v.Unit.String() {
		return headingOf(q)
	}
	return newHeading(v.Name, "", "", v.Unit)
}

// Curve returns a fit with its equation.
func (l *Lab) Curve(ctx context.Context, id int64) (*Curve, error) {
	fit, err := l.storedFit(ctx, id)
	if err != nil {
		return nil, err
	}
	c := &Curve{Fit: fit, Left: fit.Variables[0].Name}
	var names []string
	var constants []fitting.Constant
	for _, v := range fit.Variables {
		names, c.Headings = append(names, v.Name), append(c.Headings, variableHeading(v))
	}
	for _, k := range fit.Constants {
		constants, c.constants = append(constants, fitting.Constant{Name: k.Name}), append(c.constants, k.Value)
	}
	if model, unknown := fitting.ModelNamed(fit.Model); unknown == nil {
		form, err := model.Form(names[0], func(name string) bool { return slices.Contains(names, name) })
		if err != nil {
			return nil, err
		}
		c.form = form.Form
	} else {
		equation, err := fitting.ParseEquation(fit.Model)
		if err != nil {
			return nil, err
		}
		if c.form, err = equation.Form(constants); err != nil {
			return nil, err
		}
		c.Left = equation.Left.String()
	}
	c.Measured, c.form.Logarithms = slices.Index(names, c.Left), fit.Logarithms

	// The scatter of a further point is taken from the plain residuals, which a weighted fit does not store.
	for _, p := range fit.Points {
		if fit.Logarithms {
			c.sd = math.Hypot(c.sd, math.Log(p.Measured/p.Calculated))
		} else {
			c.sd = math.Hypot(c.sd, p.Measured-p.Calculated)
		}
	}
	c.sd /= math.Sqrt(float64(fit.Dof))
	return c, nil
}

// Variables returns the variables of point i.
func (c *Curve) Variables(i int) []float64 {
	x := make([]float64, len(c.Headings))
	for k := range x {
		x[k] = c.Fit.Points[i].Variables[k][0]
	}
	return x
}

// At returns the calculated side for some variables, with the 95 % bands of the curve and of a further point.
func (c *Curve) At(x []float64) (y float64, confidence, prediction datasets.Interval) {
	band := c.form.Band(c.constants, c.sd, c.Fit.Dof, x)
	about := func(half float64) datasets.Interval {
		if c.Fit.Logarithms {
			return datasets.Interval{Low: band.Value / math.Exp(half), High: band.Value * math.Exp(half)}
		}
		return datasets.Interval{Low: band.Value - half, High: band.Value + half}
	}
	return band.Value, about(band.Confidence), about(band.Prediction)
}
