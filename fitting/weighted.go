package fitting

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slurrylab/uncertainty"
)

// weighting holds each point's independent errors, for the errors-in-variables fit.
type weighting struct {
	// effects[i][k] is the change in each variable of point i when its source k errs by one standard
	// deviation. A source may move several variables: one flow reading makes both f and Re.
	effects [][][]float64
	dofs    []float64
}

const noWeight = "it has no uncertainty of its own to weight it by; give u(name) columns or a repeatability, or fit without weights"

func newWeighting(points [][]uncertainty.Value, shared *sharedSources) (*weighting, error) {
	w := &weighting{effects: make([][][]float64, len(points)), dofs: make([]float64, len(points))}
	for i, point := range points {
		var sources []*uncertainty.Source
		w.dofs[i] = math.Inf(1)
		for v, variable := range point {
			var own []uncertainty.Component
			for _, c := range variable.Components() {
				if _, ok := shared.find(c.Source); ok {
					continue
				}
				k := slices.IndexFunc(sources, c.Source.Is)
				if k < 0 {
					k, sources = len(sources), append(sources, c.Source)
					w.effects[i] = append(w.effects[i], make([]float64, len(point)))
				}
				w.effects[i][k][v], own = c.U, append(own, c)
			}
			w.dofs[i] = min(w.dofs[i], uncertainty.From(0, own...).Dof())
		}
		if len(sources) == 0 {
			return nil, &PointError{i, noWeight}
		}
	}
	return w, nil
}

// wrap returns the signed distance, in standard deviations, from a point to the nearest place where the
// equation holds. By the envelope theorem its derivatives are the plain residual's at that place, over
// the residual's standard deviation.
func (w *weighting) wrap(plain pointResidual) pointResidual {
	var adjusted, slopes, pulls, errs []float64
	return func(i int, c, x, byC, byX []float64) float64 {
		effects := w.effects[i]
		adjusted, slopes = append(adjusted[:0], x...), append(slopes[:0], x...)
		pulls, errs = zeroed(pulls, len(effects)), zeroed(errs, len(effects))
		relax, lastMove := 1.0, math.Inf(1)
		for range 200 {
			r := plain(i, c, adjusted, byC, slopes)
			for k, effect := range effects {
				pulls[k] = 0
				for v, u := range effect {
					if u != 0 { // the slope by an exact variable may be infinite
						pulls[k] += u * slopes[v]
					}
				}
			}
			sigma := floats.Norm(pulls, 2)
			distance := (r - floats.Dot(pulls, errs)) / sigma
			var move float64
			for k := range errs {
				pulls[k] = -distance*pulls[k]/sigma - errs[k]
				move = max(move, math.Abs(pulls[k]))
			}
			if move >= lastMove {
				relax /= 2 // the equation bends within the point's uncertainty, and whole steps overshoot
			}
			if !(move > 1e-11*(1+math.Abs(distance))) || (move >= lastMove && move < 1e-6*(1+math.Abs(distance))) {
				floats.Scale(1/sigma, byC)
				floats.ScaleTo(byX, 1/sigma, slopes[:len(byX)])
				return distance
			}
			lastMove = move
			floats.AddScaled(errs, relax, pulls)
			copy(adjusted, x)
			for k, effect := range effects {
				floats.AddScaled(adjusted, errs[k], effect)
			}
		}
		return math.NaN()
	}
}

func zeroed(buffer []float64, n int) []float64 { return append(buffer[:0], make([]float64, n)...) }

// dof returns the Welch-Satterthwaite degrees of freedom of the constants, each point counting by its leverage.
func (w *weighting) dof(l *linearization) float64 {
	var sum float64
	for i, dof := range w.dofs {
		z := l.whiten(slices.Clone(l.row(i)))
		share := floats.Dot(z, z) / float64(len(z))
		sum += share * share / dof
	}
	return 1 / sum
}

// explain adds to an error what it means under weighting. It may be called on nil.
func (w *weighting) explain(err error) error {
	var point *PointError
	if w != nil && errors.As(err, &point) {
		point.Reason += "; or else its uncertainties do not bear on the equation, or reach outside its domain"
	}
	return err
}
