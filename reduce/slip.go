package reduce

import (
	"math"
	"slices"
	"time"

	"slurrylab/fitting"
	"slurrylab/uncertainty"
)

// findSlip gives the point its tilt angle at the moment the bed starts to move, if the window has a
// displacement channel. It returns the traces that are still to be averaged.
func (p *Point) findSlip(traces []Trace, w Window) []Trace {
	named := func(i id) func(Trace) bool { return func(t Trace) bool { return t.Name == i.name() } }
	a, d := slices.IndexFunc(traces, named(tiltAngle)), slices.IndexFunc(traces, named(displacement))
	if a < 0 || d < 0 {
		return traces
	}
	angle, position := traces[a].good(), traces[d].good()
	rest := slices.DeleteFunc(slices.DeleteFunc(traces, named(tiltAngle)), named(displacement))
	still, moving, slipped := onset(position)
	if !slipped {
		p.Flags.Add(NotBracketed, "the displacement channel does not show the bed at rest and then moving")
		return rest
	}
	at, rate, ok := angleAt(angle, still, moving, w.Scatter(tiltAngle.name()))
	if !ok {
		p.Gaps = append(p.Gaps, tiltAngle.name())
		return rest
	}
	moment := w.Scatter(displacement.name())
	moment.Name, moment.Shape = "moment of slip", uncertainty.Rectangular
	half := math.Abs(rate) * (moving - still).Seconds() / 2
	p.Inputs.Set(tiltAngle.name(), at.With(uncertainty.Component{Source: &moment, U: half / moment.Shape.Divisor()}))
	return rest
}

// Slipped reports whether a displacement channel shows the bed at rest and then moving.
func Slipped(position Trace) bool {
	_, _, slipped := onset(position.good())
	return slipped
}

// onset returns the last time at which the bed was surely still, and the first at which it had surely moved.
func onset(position Trace) (still, moving time.Duration, slipped bool) {
	x := position.Values
	const fewest = 5
	if len(x) < fewest+1 {
		return 0, 0, false
	}
	steps := make([]float64, len(x)-1)
	for i := range steps {
		steps[i] = math.Abs(x[i+1] - x[i])
	}
	early := max(fewest, len(x)/10)
	rest := median(x[:early])
	noise := median(steps[:max(fewest, len(steps)/3)]) / (0.6745 * math.Sqrt2)
	travel := median(x[len(x)-min(3, len(x)-fewest):]) - rest // a knock that springs back is no slip
	if furthest := sustainedExtreme(x, rest); math.Abs(furthest) > 2*math.Abs(travel) {
		travel = furthest // the bed was reset within the window
	}
	if math.Abs(travel) <= 10*noise {
		return 0, 0, false
	}
	moved := func(i int) float64 { return (x[i] - rest) * math.Copysign(1, travel) }

	// Find the first movement that lasts, and go back from there to where it began.
	distinct := max(6*noise, 0.02*math.Abs(travel))
	first := -1
	for i, lasted := len(x)-1, 3; i >= 0; i-- {
		if moved(i) <= distinct {
			lasted = 0
		} else if lasted++; lasted >= 3 {
			first = i
		}
	}
	for first > 0 && moved(first-1) > 3*noise {
		first--
	}
	last := first - 1
	for last > 0 && moved(last) > noise {
		last--
	}
	if last < fewest-1 {
		return 0, 0, false
	}
	return position.Times[last], position.Times[first], true
}

// sustainedExtreme returns the greatest departure from rest that three samples running show.
func sustainedExtreme(x []float64, rest float64) float64 {
	var extreme float64
	for i := 2; i < len(x); i++ {
		a, b, c := x[i-2]-rest, x[i-1]-rest, x[i]-rest
		if least := min(math.Abs(a), math.Abs(b), math.Abs(c)); least > math.Abs(extreme) {
			extreme = math.Copysign(least, b)
		}
	}
	return extreme
}

// angleAt returns the angle midway between two times, and its rate of rise, from a line through the
// samples that lead up to them. Later ones are left out: the operator stops or lowers the pipe.
func angleAt(angle Trace, still, moving time.Duration, scatter uncertainty.Source) (at uncertainty.Value, rate float64, ok bool) {
	const samples, stale = 30, 2 * time.Second
	end, _ := slices.BinarySearch(angle.Times, moving+1)
	start := max(0, end-samples)
	if end-start < 3 || angle.Times[end-1] < still-max(stale, 2*(angle.Times[end-1]-angle.Times[end-2])) {
		return at, 0, false
	}
	var terms [][]uncertainty.Value
	var y []uncertainty.Value
	for i := start; i < end; i++ {
		t := (angle.Times[i] - (still+moving)/2).Seconds()
		terms, y = append(terms, []uncertainty.Value{uncertainty.Exact(1), uncertainty.Exact(t)}), append(y, uncertainty.Exact(angle.Values[i]))
	}
	line, err := fitting.Regress(terms, y, scatter)
	if err != nil {
		return at, 0, false
	}
	return line.Coefficients[0].Detach(), line.Coefficients[1].X(), true
}

// rises cuts a log of slow tilts into one span for each, from where the pipe is lowest to where it has
// been let down a quarter of the way again.
func rises(angle []float64) []Span {
	reversal := (slices.Max(angle) - slices.Min(angle)) / 4
	var spans []Span
	bottom, top := 0, 0
	for i, x := range angle {
		rising := angle[top]-angle[bottom] > reversal
		switch {
		case x >= angle[top]:
			top = i
		case rising && x < angle[top]-reversal:
			spans, bottom, top = append(spans, Span{bottom, i}), i, i
		case !rising && x <= angle[bottom]:
			bottom, top = i, i
		}
	}
	if angle[top]-angle[bottom] > reversal {
		spans = append(spans, Span{bottom, len(angle)})
	}
	return spans
}

func median(x []float64) float64 {
	sorted := slices.Sorted(slices.Values(x))
	return (sorted[len(x)/2] + sorted[(len(x)-1)/2]) / 2
}
