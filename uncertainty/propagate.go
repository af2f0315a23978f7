package uncertainty

import (
	"math"
	"slices"
)

// A Func computes outputs y from inputs x. It must set every output, to NaN where there is none, must
// not keep or change x, and must be safe to call from several goroutines.
type Func func(x, y []float64)

// A step is one application of a formula, kept so that Monte Carlo can repeat it.
type step struct {
	f       Func
	inputs  []Value
	outputs int
}

// Propagate returns f of the inputs, with first-order uncertainty (GUM 5.2). The sensitivities are
// central differences; where f jumps close by, they are taken within the branch that holds the estimate.
func Propagate(f func(x []float64) float64, inputs ...Value) Value {
	return PropagateAll(func(x, y []float64) { y[0] = f(x) }, 1, inputs...)[0]
}

// PropagateAll is [Propagate] for a formula with several outputs.
func PropagateAll(f Func, outputs int, inputs ...Value) []Value {
	n := len(inputs)
	work := make([]float64, n+3*outputs+n*outputs)
	d := differentiator{f: f}
	d.x, work = work[:n], work[n:]
	d.y, d.up, d.down = work[:outputs], work[outputs:2*outputs], work[2*outputs:3*outputs]
	slopes := work[3*outputs:]
	for i, in := range inputs {
		d.x[i] = in.x
	}
	f(d.x, d.y)
	for i, in := range inputs {
		if len(in.components) > 0 {
			d.differentiate(i, in.U(), slopes[i*outputs:(i+1)*outputs])
		}
	}
	return Chain(f, inputs, d.y, func(output, input int) float64 { return slopes[input*outputs+output] })
}

// Chain is [PropagateAll] for a caller that already has the outputs y and the sensitivity of each to
// each input. Its cost is linear in the number of inputs. Only [MonteCarlo] calls f; if f is nil, it
// takes the outputs to be linear in their sources.
func Chain(f Func, inputs []Value, y []float64, sensitivity func(output, input int) float64) []Value {
	terms := 0
	for _, in := range inputs {
		terms += len(in.components)
	}
	// Find each term's source once, however many outputs there are.
	sources := componentSum{list: make([]Component, 0, terms)}
	var few [16]int32
	slots := few[:0]
	for _, in := range inputs {
		for _, c := range in.components {
			slots = append(slots, int32(sources.slot(c.Source)))
		}
	}

	var origin *step
	if f != nil && terms > 0 {
		origin = &step{f: f, inputs: slices.Clone(inputs), outputs: len(y)}
	}
	values := make([]Value, len(y))
	var spare []Component
	for j := range values {
		values[j] = Value{x: y[j], step: origin, output: int32(j)}
		if !isFinite(y[j]) {
			continue
		}
		if len(spare) < len(sources.list) {
			spare = make([]Component, len(sources.list)*((len(y)-j+1)/2))
		}
		sum := componentSum{list: spare[:copy(spare, sources.list)]}
		next := slots
		for i, in := range inputs {
			if len(in.components) == 0 {
				continue
			}
			if s := sensitivity(j, i); s != 0 {
				for k, c := range in.components {
					sum.list[next[k]].U += s * c.U
				}
			}
			next = next[len(in.components):]
		}
		values[j].components = slices.Clip(sum.nonzero())
		spare = spare[len(values[j].components):]
	}
	return values
}

// Sum returns the sum of the values.
func Sum(values ...Value) Value { return scaledSum(1, values) }

// Difference returns a − b.
func Difference(a, b Value) Value {
	f := func(x, y []float64) { y[0] = x[0] - x[1] }
	return Chain(f, []Value{a, b}, []float64{a.x - b.x}, func(_, i int) float64 { return float64(1 - 2*i) })[0]
}

// Mean returns the mean of the values, with every component carried through. Its estimate is NaN if
// there are none.
func Mean(values ...Value) Value { return scaledSum(float64(len(values)), values) }

func scaledSum(divisor float64, values []Value) Value {
	f := func(x, y []float64) {
		var sum float64
		for _, term := range x {
			sum += term
		}
		y[0] = sum / divisor
	}
	y := make([]float64, 1)
	f(Estimates(values), y)
	return Chain(f, values, y, func(_, _ int) float64 { return 1 / divisor })[0]
}

// MeanOfRepeats returns the mean of values that repeat one measurement. Their shared sources are carried
// through. Their own sources show in their scatter, and are replaced by s/√n with n − 1 degrees of
// freedom, from a source made after scatter. A single value gives itself.
func MeanOfRepeats(scatter Source, values ...Value) Value {
	if len(values) < 2 {
		return Mean(values...)
	}
	n := float64(len(values))
	scatter.Dof = n - 1
	return Mean(values...).Shared().With(Component{&scatter, Describe(Estimates(values)).SD / math.Sqrt(n)})
}

// Estimates returns the estimate of each value.
func Estimates(values []Value) []float64 {
	x := make([]float64, len(values))
	for i, v := range values {
		x[i] = v.x
	}
	return x
}
