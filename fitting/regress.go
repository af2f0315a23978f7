package fitting

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slurrylab/uncertainty"
)

// A Regression is a linear least-squares fit, y = Σ cⱼ xⱼ.
type Regression struct {
	// Coefficients carry the data's shared sources, and the fit's own uncertainty.
	Coefficients []uncertainty.Value
	// Residuals holds measured minus fitted, and SD their standard deviation on Dof degrees of freedom.
	Residuals []float64
	SD        float64
	Dof       int
}

// ErrDegenerate says that the points cannot fix a regression's coefficients.
var ErrDegenerate = errors.New("there are too few distinct points to fix every coefficient")

// Regress fits y to the terms of each point by ordinary least squares. Monte Carlo repeats the fit in
// each trial.
//
// The fit's own uncertainty comes from the residuals, or from the points' independent uncertainties
// where those are the larger: a few points can fall on a line by luck, and two always do. Its sources are
// made after own.
func Regress(terms [][]uncertainty.Value, y []uncertainty.Value, own uncertainty.Source) (*Regression, error) {
	if len(y) == 0 || len(terms) != len(y) || len(y) < len(terms[0]) {
		return nil, ErrDegenerate
	}
	p := len(terms[0])
	var inputs []uncertainty.Value // each point's terms, then its y
	for i := range y {
		inputs = append(append(inputs, terms[i]...), y[i])
	}
	data := uncertainty.Estimates(inputs)
	s := linearSystem(data, p)
	out, _ := s.minimize(make([]float64, p), strategy{radius: 1, project: true})
	if out == nil || !out.converged || len(s.indistinct(out.linearization)) > 0 {
		return nil, ErrDegenerate
	}
	l := out.linearization

	// With C = (XᵀX)⁻¹: dc/dyᵢ = C xᵢ, and dc/dxᵢⱼ = C (rᵢ eⱼ − cⱼ xᵢ).
	slopes := make([]float64, len(inputs)*p)
	for i := range y {
		x := s.x[i][:p]
		for j := range p + 1 {
			slope := slopes[(i*(p+1)+j)*p:][:p]
			if copy(slope, x); j < p {
				floats.Scale(-l.c[j], slope)
				slope[j] += l.residuals[i]
			}
			l.unwhiten(l.whiten(slope))
		}
	}
	carried := uncertainty.Chain(leastSquares, inputs, l.c,
		func(k, input int) float64 { return slopes[input*p+k] })

	fit := &Regression{Residuals: l.residuals, Dof: len(y) - p}
	if fit.Dof > 0 {
		fit.SD = math.Sqrt(l.rss / float64(fit.Dof))
	}
	ownPart, err := ownComponents(l, fit, carried, own)
	for k, c := range carried {
		fit.Coefficients = append(fit.Coefficients, c.Shared().With(ownPart[k]...))
	}
	return fit, err
}

func linearSystem(data []float64, p int) *system {
	s := &system{constants: slices.Repeat([]Constant{{Linear: true}}, p), singular: 1e-11}
	for row := range slices.Chunk(data, p+1) {
		s.rows, s.x = append(s.rows, len(s.x)), append(s.x, row)
	}
	s.residual = func(_ int, c, x, byC, _ []float64) float64 {
		floats.ScaleTo(byC, -1, x[:len(byC)])
		return x[p] - floats.Dot(c, x[:p])
	}
	return s
}

// ownComponents returns the larger of the scatter and what the points' independent sources give, the
// latter gathered into as many sources as there are coefficients.
func ownComponents(l *linearization, fit *Regression, carried []uncertainty.Value, own uncertainty.Source) ([][]uncertainty.Component, error) {
	p := len(carried)
	scatter := scatterComponents(l, fit.SD, float64(fit.Dof), own)
	stated := make([]uncertainty.Value, p)
	var ratio float64 // of stated variance to that for residuals of unit scatter, over the coefficients
	dof := math.Inf(1)
	for k, unit := range scatterComponents(l, 1, 0, own) {
		stated[k] = uncertainty.From(0, slices.DeleteFunc(slices.Clone(carried[k].Components()),
			func(c uncertainty.Component) bool { return c.Source.Shared })...)
		ratio += math.Pow(stated[k].U()/uncertainty.From(0, unit...).U(), 2) / float64(p)
		dof = min(dof, stated[k].Dof())
	}
	if ratio <= fit.SD*fit.SD {
		return scatter, nil
	}
	covariance := make([][]float64, p)
	for j := range covariance {
		for k := range p {
			covariance[j] = append(covariance[j], uncertainty.Covariance(stated[j], stated[k]))
		}
	}
	gathered, err := uncertainty.Correlated(make([]float64, p), covariance, scatterSources(own, p, dof))
	for k, v := range gathered {
		scatter[k] = v.Components()
	}
	return scatter, err
}

// LeastSquares returns the coefficients that best give the last number of each row from the others. It is
// [Regress] for use inside a formula, and gives NaN or infinities where the rows cannot fix them.
func LeastSquares(rows [][]float64) []float64 {
	c := make([]float64, len(rows[0])-1)
	leastSquares(slices.Concat(rows...), c)
	return c
}

// leastSquares fills c from rows laid end to end. It folds each row into a triangle by Givens rotations,
// which is as sound as QR and needs no copy of the data.
func leastSquares(data, c []float64) {
	p := len(c)
	work := make([]float64, (p+1)*(p+1))
	row := work[p*(p+1):]
	for next := range slices.Chunk(data, p+1) {
		copy(row, next)
		for k := range p {
			top := work[k*(p+1):][:p+1]
			if row[k] == 0 {
				continue
			}
			length := math.Hypot(top[k], row[k])
			cos, sin := top[k]/length, row[k]/length
			for j := k; j <= p; j++ {
				top[j], row[j] = cos*top[j]+sin*row[j], cos*row[j]-sin*top[j]
			}
		}
	}
	for k := p - 1; k >= 0; k-- {
		top := work[k*(p+1):][:p+1]
		c[k] = (top[p] - floats.Dot(top[k+1:p], c[k+1:])) / top[k]
	}
}
