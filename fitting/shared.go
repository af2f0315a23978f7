package fitting

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"slurrylab/uncertainty"
)

// sharedSources numbers the sources that must be carried through the estimator: those marked shared,
// and any other that touches more than one point, since the residuals cannot show it either.
type sharedSources struct {
	list   []*uncertainty.Source
	number map[uncertainty.ID]int
}

func findShared(points [][]uncertainty.Value) *sharedSources {
	shared := &sharedSources{number: map[uncertainty.ID]int{}}
	firstPoint := map[uncertainty.ID]int{}
	for i, point := range points {
		for _, v := range point {
			for _, c := range v.Components() {
				id := c.Source.ID()
				if _, known := shared.number[id]; known {
					continue
				}
				if first, seen := firstPoint[id]; c.Source.Shared || (seen && first != i) {
					shared.number[id] = len(shared.list)
					shared.list = append(shared.list, c.Source)
				} else if !seen {
					firstPoint[id] = i
				}
			}
		}
	}
	return shared
}

func (s *sharedSources) find(source *uncertainty.Source) (int, bool) {
	number, ok := s.number[source.ID()]
	return number, ok
}

// carry returns each constant's component from each shared source.
//
// At the minimum the gradient g = Σ rᵢ ∂rᵢ/∂c is zero, and it stays zero as a source e moves the data, so
// dc/de = −(∂g/∂c)⁻¹ ∂g/∂e. Both factors keep their second-derivative terms, so this is what a refit
// would give, at a cost linear in the number of points however many sources there are.
func (s *system) carry(l *linearization, points [][]uncertainty.Value, shared *sharedSources) [][]uncertainty.Component {
	components := make([][]uncertainty.Component, len(l.c))
	p := len(l.varied)
	if len(shared.list) == 0 || p == 0 {
		return components
	}
	pulls := mat.NewDense(len(shared.list), p, nil) // ∂g/∂e, a row a source
	pull, byC := make([]float64, p), make([]float64, len(l.c))
	for _, i := range s.rows {
		for v, variable := range points[i] {
			found := false
			for _, c := range variable.Components() {
				number, ok := shared.find(c.Source)
				if !ok {
					continue
				}
				if !found {
					s.pointPull(l, i, v, variable.U(), pull, byC)
					found = true
				}
				floats.AddScaled(pulls.RawRowView(number), c.U, pull)
			}
		}
	}

	var curvature mat.LU
	curvature.Factorize(s.whitenedHessian(l))
	for number, source := range shared.list {
		z := l.whiten(pulls.RawRowView(number))
		var solved mat.VecDense
		if curvature.SolveVecTo(&solved, false, mat.NewVecDense(p, z)) == nil { // else Gauss-Newton's answer stands
			z = solved.RawVector().Data
		}
		for k, change := range l.unwhiten(z) {
			components[l.varied[k]] = append(components[l.varied[k]], uncertainty.Component{Source: source, U: -change})
		}
	}
	return components
}

// pointPull fills pull with the derivative of point i's term of the gradient by its variable v.
func (s *system) pointPull(l *linearization, i, v int, u float64, pull, byC []float64) {
	x := s.x[i]
	was := x[v]
	h := max(1e-4*u, 1e-7*math.Abs(was))
	clear(pull)
	var width float64
	for _, side := range [...]float64{1, -1} {
		x[v] = was + side*h
		r := s.residual(i, l.c, x, byC, nil)
		if isFinite(r * floats.Sum(byC)) {
			width += h
		} else { // at the edge of the equation's domain, a one-sided difference must do
			x[v] = was
			r = s.residual(i, l.c, x, byC, nil)
		}
		for k, j := range l.varied {
			pull[k] += side * r * byC[j]
		}
	}
	x[v] = was
	floats.Scale(1/width, pull)
}

// whitenedHessian returns ∂g/∂c in the coordinates where JᵀJ is the identity: I + Σ rᵢ ∂²rᵢ/∂c².
func (s *system) whitenedHessian(l *linearization) *mat.Dense {
	p := len(l.varied)
	hessian := mat.NewDense(p, p, nil)
	h := 1e-2 * math.Sqrt(l.rss/float64(len(s.rows))) // a hundredth of a standard error
	byC, sides := make([]float64, len(l.c)), []float64{1, -1}
	if len(s.rows) > pointsForSecondOpinion { // that is then so short a step that one side will do
		sides = sides[:1]
	}
	for m := range p {
		bend := make([]float64, p)
		if h > 1e3*roundingLevel*l.size {
			step := make([]float64, p)
			step[m] = h
			l.unwhiten(step)
			for _, side := range sides {
				c := slices.Clone(l.c)
				for k, j := range l.varied {
					c[j] += side * step[k]
				}
				for row, i := range s.rows {
					s.residual(i, c, s.x[i], byC, nil)
					for k, j := range l.varied {
						bend[k] += side * l.residuals[row] * (byC[j] - l.row(row)[k]) / (float64(len(sides)) * h)
					}
				}
			}
			if !isFinite(floats.Sum(l.whiten(bend))) {
				clear(bend)
			}
		}
		bend[m]++
		hessian.SetCol(m, bend)
	}
	return hessian
}
