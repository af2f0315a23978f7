package fitting

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	maxIterations = 2000
	// patience is how many more iterations than a minimum took another search has, to get below it.
	patience = 60
	// The search is at a minimum when the part of the residuals that the constants could still remove
	// is this small a share of them. It then lies a negligible fraction of a standard error away.
	settledOffset = 1e-6
	// With differenced derivatives, or across a corner in the equation, no more than this can be had.
	acceptedOffset = 1e-4
	// Residuals this small a share of the equation's terms are rounding.
	roundingLevel = 1e-14
)

// A strategy is one way to run the search.
type strategy struct {
	// radius is the first trust radius, as a multiple of the constants' own scaled size.
	radius float64
	// relative scales each constant by its own size, not by its effect on the residuals.
	relative bool
	// project solves for the linear constants at every trial step (variable projection).
	project bool
	// rough leaves out the last digits, which only the answer itself needs.
	rough bool
	// rival, if set, is a sound minimum found already. The search is given up once it is plainly going there too,
	// or has long failed to do better.
	rival *outcome
}

// An outcome is where one search ended.
type outcome struct {
	*linearization
	iterations int
	converged  bool
	stopped    string
}

// minimize runs Levenberg-Marquardt from c, in Moré's trust-region form, with each step solved exactly
// through the singular values. It returns nil, and the point at fault, if it cannot start.
func (s *system) minimize(c []float64, how strategy) (*outcome, int) {
	if how.project {
		c = s.solveLinear(c)
	}
	l, bad := s.linearizeWithinBounds(c)
	if l == nil {
		return nil, bad
	}
	out := &outcome{linearization: l}
	scale := make([]float64, len(c))
	radius := 0.0
	for ; out.iterations < maxIterations; out.iterations++ {
		l = out.linearization
		if len(l.varied) == 0 {
			return out.stop(true, "every constant is at a bound"), 0
		}
		d, size := how.rescale(scale, l)
		if radius == 0 {
			radius = how.radius * size
		}
		if how.rival != nil && !out.beats(how.rival) && (how.rival.attracts(l) || out.iterations > patience+how.rival.iterations) {
			return how.rival, 0
		}
		if s.offset(l) <= settledOffset*math.Sqrt(l.rss)+roundingLevel*l.size {
			if !how.rough {
				s.polish(out)
			}
			return out.stop(true, "the residuals can be made no smaller"), 0
		}
		var next *linearization
		if next, radius = s.advance(l, d, radius, how); next == nil {
			if s.offset(s.polish(out).linearization) <= acceptedOffset*math.Sqrt(l.rss)+100*roundingLevel*l.size {
				return out.stop(true, "no step lowers the residuals, to working precision"), 0
			}
			if s.piecewise && s.offset(l) <= 3*math.Sqrt(l.rss/float64(len(s.rows))) { // no more than a few points' pull
				return out.stop(true, "the least residuals lie where a point changes regime"), 0
			}
			return out.stop(false, "no step lowers the residuals, though their slope is not zero"), 0
		}
		out.linearization = next
	}
	return out.stop(false, "the residuals were still falling after the last iteration allowed"), 0
}

// attracts reports whether l lies in the bowl of this minimum: its sum of squares is what the minimum's own
// linearization gives there, and is under twice the least.
func (o *outcome) attracts(l *linearization) bool {
	var rise float64
	for row := range o.varied {
		var sum float64
		for k, j := range o.varied[row:] {
			sum += o.r.At(row, row+k) * (l.c[j] - o.c[j])
		}
		rise += sum * sum
	}
	return len(o.varied) == len(l.varied) && rise < o.rss && math.Abs(l.rss-o.rss-rise) < rise/4
}

func (o *outcome) stop(converged bool, why string) *outcome {
	o.converged, o.stopped = converged, why
	return o
}

// rescale updates the scale of every constant, and returns that of the varied ones and their scaled size.
func (how strategy) rescale(scale []float64, l *linearization) (d []float64, size float64) {
	for k, j := range l.varied {
		if how.relative && l.c[j] != 0 {
			scale[j] = l.size / math.Abs(l.c[j])
			if l.norms[k]*math.Abs(l.c[j]) < 1e-3*l.size && l.norms[k] > 1e-3*l.size {
				scale[j] = l.norms[k] // a constant that passes near zero must be let through it
			}
		} else {
			scale[j] = max(scale[j], l.norms[k])
		}
		if scale[j] == 0 || !isFinite(scale[j]) {
			scale[j] = 1
		}
		d = append(d, scale[j])
		size = math.Hypot(size, scale[j]*l.c[j])
	}
	if size == 0 {
		size = math.Sqrt(l.rss)
	}
	return d, size
}

// offset returns the length of the part of the residuals that a change in the constants could remove.
func (s *system) offset(l *linearization) float64 {
	if l.isWellPosed() {
		return floats.Norm(l.qtr, 2)
	}
	spectrum, ok := l.spectrum(l.norms)
	if !ok {
		return math.Inf(1)
	}
	var offset float64
	for m, value := range spectrum.values {
		if value > s.singular*spectrum.values[0] {
			offset = math.Hypot(offset, spectrum.utr[m])
		}
	}
	return offset
}

// advance shrinks the trust radius until a step lowers the residuals. It returns nil if none does.
func (s *system) advance(l *linearization, scale []float64, radius float64, how strategy) (*linearization, float64) {
	spectrum, ok := l.spectrum(scale)
	for tries := 0; ok && tries < 60; tries++ {
		step, promised := spectrum.step(radius)
		length := floats.Norm(step, 2)
		floats.Div(step, scale)
		c := s.moved(l, step)
		if slices.Equal(c, l.c) || promised <= 1e-17*l.rss {
			break
		}
		if how.project {
			c = s.solveLinear(c)
		}
		ratio := (l.rss - s.rss(c)) / promised
		if ratio > 1e-4 {
			if next, _ := s.linearizeWithinBounds(c); next != nil {
				if ratio > 0.75 {
					radius = max(radius, 2*length)
				} else if ratio < 0.25 {
					radius = length / 2
				}
				return next, radius
			}
		}
		radius = length / 4
	}
	return nil, radius
}

// step returns the scaled step, no longer than about radius, that most lowers the linearized residuals,
// and the fall in their sum of squares that it promises.
func (s *spectrum) step(radius float64) (step []float64, promised float64) {
	along := make([]float64, len(s.values))
	var damping float64
	for range 50 { // Newton's method on 1/length, which is nearly linear in the damping
		var length, slope float64
		for m, value := range s.values {
			along[m] = 0
			if value > 1e-16*s.values[0] {
				along[m] = -value * s.utr[m] / (value*value + damping)
				length = math.Hypot(length, along[m])
				slope += along[m] * along[m] / (value*value + damping)
			}
		}
		if length <= 1.05*radius {
			break
		}
		damping += (length/radius - 1) * length * length / slope
	}
	step = make([]float64, len(along))
	for m, a := range along {
		promised -= s.values[m] * a * (2*s.utr[m] + s.values[m]*a)
		for k := range step {
			step[k] += s.v.At(k, m) * a
		}
	}
	return step, promised
}

// polish takes Gauss-Newton steps for as long as the gradient falls. The sum of squares is flat to
// rounding over the last few digits of the constants, but its gradient is not.
func (s *system) polish(out *outcome) *outcome {
	for steps := range 40 {
		l := out.linearization
		if len(s.indistinct(l)) > 0 {
			break
		}
		step := l.whiten(slices.Clone(l.gradient))
		offset := floats.Norm(step, 2)
		if offset <= 1e-9*math.Sqrt(l.rss) && len(s.rows) > pointsForSecondOpinion || offset <= 1e-12*math.Sqrt(l.rss) && steps > 2 { // more would be slow
			break
		}
		floats.Scale(-1, l.unwhiten(step))
		next, _ := s.linearize(s.moved(l, step), l.varied)
		if next == nil || math.Sqrt(next.rss) > math.Sqrt(l.rss)*(1+1e-10)+roundingLevel*l.size ||
			!(floats.Norm(next.whiten(slices.Clone(next.gradient)), 2) < 0.95*offset) {
			break
		}
		out.linearization = next
	}
	return out
}

// moved returns the constants after a step in the varied ones, kept within their bounds.
func (s *system) moved(l *linearization, step []float64) []float64 {
	c := slices.Clone(l.c)
	for k, j := range l.varied {
		c[j] += step[k]
		if b := s.constants[j].Bounds; b != nil {
			c[j] = max(b.Low, min(b.High, c[j]))
		}
	}
	return c
}

// linearizeWithinBounds varies the free constants, less any that the residuals press against a bound.
func (s *system) linearizeWithinBounds(c []float64) (*linearization, int) {
	l, bad := s.linearize(c, s.free())
	if l == nil {
		return nil, bad
	}
	var inside []int
	for k, j := range l.varied {
		b := s.constants[j].Bounds
		if pressed := b != nil && (c[j] <= b.Low && l.gradient[k] > 0 || c[j] >= b.High && l.gradient[k] < 0); !pressed {
			inside = append(inside, j)
		}
	}
	if len(inside) == len(l.varied) {
		return l, 0
	}
	return s.linearize(c, inside)
}

// solveLinear returns c with its linear constants at their best for the others.
func (s *system) solveLinear(c []float64) []float64 {
	linear := slices.DeleteFunc(s.free(), func(j int) bool { return !s.constants[j].Linear })
	if len(linear) == 0 {
		return c
	}
	l, _ := s.linearize(c, linear)
	if l == nil || len(s.indistinct(l)) > 0 {
		return c
	}
	step := l.unwhiten(slices.Clone(l.qtr))
	floats.Scale(-1, step)
	if solved := s.moved(l, step); s.rss(solved) < l.rss {
		return solved
	}
	return c
}
