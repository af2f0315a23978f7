package uncertainty

import "math"

const (
	// The step is a small part of the input's uncertainty, over which a formula fit for first-order
	// propagation is straight, but never so small a part of the input that rounding swamps it.
	stepOfU = 1e-3
	stepOfX = 1e-9

	slopeTolerance = 0.01 // two slopes this close are the same slope
	stepShrink     = 32
	stepRetries    = 6
	roundingUlps   = 4 // a change in an output this small is rounding
	epsilon        = 0x1p-52
)

// A differentiator finds the slopes of f's outputs about x, where they are y.
type differentiator struct {
	f              Func
	x, y, up, down []float64
}

// sides holds the slopes of one output on either side of the estimate.
type sides struct {
	forward, backward float64
	rounding          float64 // the slope that rounding alone could give
}

func (s sides) central() float64 {
	if slope := (s.forward + s.backward) / 2; math.Abs(slope) > s.rounding/2 {
		return slope
	}
	return 0
}

func (s sides) gap() float64 { return math.Abs(s.forward - s.backward) }

func (s sides) straight() bool {
	return isFinite(s.gap()) && s.gap() <= slopeTolerance*math.Abs(s.forward+s.backward)+2*s.rounding
}

// differentiate fills slopes with the derivative of each output by input i, of standard uncertainty u.
func (d *differentiator) differentiate(i int, u float64, slopes []float64) {
	h := max(stepOfU*u, stepOfX*math.Abs(d.x[i]))
	above, below := d.probe(i, h)
	var awkward []int
	for j := range slopes {
		if !isFinite(d.y[j]) {
			continue
		}
		if s := d.sides(j, above, below); s.straight() {
			slopes[j] = s.central()
		} else {
			awkward = append(awkward, j)
		}
	}
	for _, j := range awkward {
		slopes[j] = d.awkwardSlope(i, j, h)
	}
}

// probe evaluates f at x[i] ± h, and returns the steps as they were after rounding.
func (d *differentiator) probe(i int, h float64) (above, below float64) {
	x := d.x[i]
	d.x[i] = x + h
	above = d.x[i] - x
	d.f(d.x, d.up)
	d.x[i] = x - h
	below = x - d.x[i]
	d.f(d.x, d.down)
	d.x[i] = x
	return above, below
}

func (d *differentiator) sides(j int, above, below float64) sides {
	return sides{
		forward:  (d.up[j] - d.y[j]) / above,
		backward: (d.y[j] - d.down[j]) / below,
		rounding: roundingUlps * epsilon * math.Abs(d.y[j]) / above,
	}
}

// awkwardSlope returns the slope of an output that is not straight over ±h. A jump, pole or edge nearby
// is left behind by a shorter step. One at the estimate itself is told by how the gap between the two
// sides changes with the step.
func (d *differentiator) awkwardSlope(i, j int, h float64) float64 {
	var tried [stepRetries + 1]sides
	for k := range tried {
		above, below := d.probe(i, h)
		s := d.sides(j, above, below)
		tried[k] = s
		// Two steps must agree: at one alone, rounding noise can look straight.
		if k > 0 && s.straight() && tried[k-1].straight() {
			slope := tried[k-1].central()
			if math.Abs(s.central()-slope) <= slopeTolerance*math.Abs(slope)+s.rounding {
				return slope
			}
		}
		h /= stepShrink
	}

	first, second := tried[0], tried[1]
	gentle, steep := first.forward, first.backward
	if math.Abs(gentle) > math.Abs(steep) {
		gentle, steep = steep, gentle
	}
	switch {
	case !isFinite(first.forward): // the edge of the formula's domain
		return first.backward
	case !isFinite(first.backward):
		return first.forward
	case second.gap() < first.gap()/4: // a smooth turning point
		return first.central()
	case second.gap() < first.gap()*4: // a corner: do not understate
		return steep
	default: // a jump: stay in the branch
		return gentle
	}
}
