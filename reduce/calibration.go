package reduce

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"slurrylab/fitting"
	"slurrylab/uncertainty"
)

// MaxDegree is the highest degree of a calibration. Beyond it a polynomial follows noise, not a sensor.
const MaxDegree = 5

// A Curve turns what a sensor indicates into the true value: Σ cₖ tᵏ, with t = (indicated − Centre)/HalfRange.
// All of it is in SI.
type Curve struct {
	Centre, HalfRange float64
	// Coefficients carry the calibration's sources, which every reading through the curve then shares.
	Coefficients []uncertainty.Value
	Points       []CurvePoint
	// SD is the standard deviation of the residuals.
	SD float64
}

// A CurvePoint is one reference point of a calibration. Its Residual is the reference less the curve.
type CurvePoint struct{ Indicated, Reference, Residual float64 }

// Calibrate fits a polynomial of the given degree through reference points, as in GUM H.3. The curve's
// uncertainty has the references' shared sources, and sources made after own for its scatter.
func Calibrate(indicated, reference []uncertainty.Value, degree int, own uncertainty.Source) (Curve, error) {
	if degree < 1 || degree > MaxDegree {
		return Curve{}, fmt.Errorf("the degree of a calibration is from 1 to %d, not %d", MaxDegree, degree)
	}
	if len(indicated) < degree+1 {
		return Curve{}, fmt.Errorf("a curve of degree %d needs at least %d reference points, and there are %d", degree, degree+1, len(indicated))
	}
	x := uncertainty.Estimates(indicated)
	low, high := slices.Min(x), slices.Max(x)
	c := Curve{Centre: (low + high) / 2, HalfRange: (high - low) / 2}
	terms := make([][]uncertainty.Value, len(x))
	for i, v := range indicated {
		terms[i] = uncertainty.PropagateAll(func(x, powers []float64) {
			for k := range powers {
				powers[k] = math.Pow((x[0]-c.Centre)/c.HalfRange, float64(k))
			}
		}, degree+1, v)
	}
	own.Shared = true
	fit, err := fitting.Regress(terms, reference, own)
	if err != nil {
		return Curve{}, fmt.Errorf("a curve of degree %d: %w", degree, err)
	}
	if fit.Dof == 0 && contribution(fit.Coefficients[0], own.Name) == 0 {
		return Curve{}, errors.New("the curve passes through every point, so nothing shows its uncertainty: add a point, or give each its uncertainty")
	}
	for _, v := range fit.Coefficients {
		c.Coefficients = append(c.Coefficients, v.Detach())
	}
	for i := range x {
		c.Points = append(c.Points, CurvePoint{x[i], reference[i].X(), fit.Residuals[i]})
	}
	c.SD = fit.SD
	return c, nil
}

// Apply returns the true value for an indicated one.
func (c *Curve) Apply(indicated uncertainty.Value) uncertainty.Value {
	centre, halfRange := c.Centre, c.HalfRange
	return uncertainty.Propagate(func(x []float64) (y float64) {
		for k := len(x) - 1; k > 0; k-- {
			y = y*(x[0]-centre)/halfRange + x[k]
		}
		return y
	}, append([]uncertainty.Value{indicated}, c.Coefficients...)...)
}

// Covers reports whether an indicated value lies among the reference points, or within a twentieth of
// their range beyond them.
func (c *Curve) Covers(indicated float64) bool {
	return math.Abs(indicated-c.Centre) <= 1.1*c.HalfRange
}
