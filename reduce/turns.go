package reduce

import (
	"slices"
	"time"

	"slurrylab/uncertainty"
)

// countTurns gives a wear interval the duration over which its running speed would make the turns that the
// speed channel integrates to. The turns then carry that channel's errors, and the start and the stop
// neither lower the velocity nor pass for scatter. It returns the traces cut to the running time.
func (p *Point) countTurns(traces []Trace) []Trace {
	n := slices.IndexFunc(traces, func(t Trace) bool { return t.Name == speed.name() })
	if n < 0 || slices.ContainsFunc(traces, func(t Trace) bool { return t.Name == revolutions.name() || t.Name == duration.name() }) {
		return traces
	}
	wheel := traces[n].good()
	if len(wheel.Values) < 2 || slices.Max(wheel.Values) <= 0 {
		return traces
	}
	fastest := slices.Max(wheel.Values)
	floor := 0.8 * median(slices.DeleteFunc(slices.Clone(wheel.Values), func(x float64) bool { return x < fastest/4 }))

	var integral, sum, count float64
	var longest time.Duration
	for i, x := range wheel.Values {
		if i > 0 {
			step := wheel.Times[i] - wheel.Times[i-1]
			integral, longest = integral+(x+wheel.Values[i-1])/2*step.Seconds(), max(longest, step)
		}
		if x >= floor {
			sum, count = sum+x, count+1
		}
	}
	p.Inputs.Set(duration.name(), uncertainty.Exact(integral/(sum/count)))
	if whole := wheel.Times[len(wheel.Times)-1] - wheel.Times[0]; longest > whole/100 && longest > 10*whole/time.Duration(len(wheel.Times)) {
		p.Flags.Add(BadSamples, "the speed was not read for %v; the turns take it to have changed evenly across the gap", longest.Round(time.Second))
	}

	for k, t := range traces {
		running := Trace{Name: t.Name}
		for i, at := range t.Times {
			if j, _ := slices.BinarySearch(wheel.Times, at); wheel.Values[min(j, len(wheel.Values)-1)] >= floor {
				running.Times, running.Values = append(running.Times, at), append(running.Values, t.Values[i])
			}
		}
		traces[k] = running
	}
	return traces
}
