package formula

import (
	"math"

	"slurrylab/uncertainty"
)

// A tape this short is evaluated without allocating.
const shortTape = 64

// Eval returns the formula's value, given a value for each of its [Formula.Names].
func (f *Formula) Eval(values []float64) float64 {
	var stack [shortTape]float64
	v := scratch(stack[:], len(f.tape))
	f.forward(values, v)
	return v[len(v)-1]
}

// Gradient is [Formula.Eval] that also fills slopes with the exact derivative by each name. It runs the
// chain rule backwards along the tape, so its cost does not grow with the number of names.
func (f *Formula) Gradient(values, slopes []float64) float64 {
	if len(f.tape) == 1 && len(slopes) == 1 { // a bare name, as the left of most equations is
		slopes[0] = 1
		return values[0]
	}
	var stack [2 * shortTape]float64
	work := scratch(stack[:], 2*len(f.tape))
	v, adjoint := work[:len(f.tape)], work[len(f.tape):]
	f.forward(values, v)
	clear(slopes)
	adjoint[len(v)-1] = 1
	for i := len(v) - 1; i >= 0; i-- {
		op, weight := &f.tape[i], adjoint[i]
		if weight == 0 || op.code == opNumber {
			continue
		}
		if op.code == opName {
			slopes[op.a] += weight
			continue
		}
		// A factor that is exactly zero wins over an infinite weight, as in sqrt(k*x) at x = 0.
		byA, byB := f.partials(op, v, v[i])
		if byA != 0 {
			adjoint[op.a] += weight * byA
		}
		if byB != 0 {
			adjoint[op.b] += weight * byB
		}
	}
	return v[len(v)-1]
}

// Propagate returns the formula's value with its uncertainty, from exact derivatives.
func (f *Formula) Propagate(values []uncertainty.Value) uncertainty.Value {
	slopes := make([]float64, len(values))
	y := f.Gradient(uncertainty.Estimates(values), slopes)
	replay := func(x, y []float64) { y[0] = f.Eval(x) }
	return uncertainty.Chain(replay, values, []float64{y}, func(_, i int) float64 { return slopes[i] })[0]
}

func scratch(stack []float64, n int) []float64 {
	if n <= len(stack) {
		return stack[:n]
	}
	return make([]float64, n)
}

func (f *Formula) forward(values, v []float64) {
	for i := range f.tape {
		switch op := &f.tape[i]; op.code {
		case opNumber:
			v[i] = op.number
		case opName:
			v[i] = values[op.a]
		case opAdd:
			v[i] = v[op.a] + v[op.b]
		case opSubtract:
			v[i] = v[op.a] - v[op.b]
		case opMultiply:
			v[i] = v[op.a] * v[op.b]
		case opDivide:
			v[i] = v[op.a] / v[op.b]
		case opPower:
			v[i] = power(v[op.a], v[op.b])
		case opNegate:
			v[i] = -v[op.a]
		case opCall:
			v[i] = op.function.at(v[op.a])
		}
	}
}

// partials returns the derivatives of an operation, whose result is y, by its operands.
func (f *Formula) partials(op *operation, v []float64, y float64) (byA, byB float64) {
	a, b := v[op.a], v[op.b]
	switch op.code {
	case opAdd:
		return 1, 1
	case opSubtract:
		return 1, -1
	case opMultiply:
		return b, a
	case opDivide:
		return 1 / b, -y / b
	case opNegate:
		return -1, 0
	case opCall:
		return op.function.slope(a, y), 0
	default:
		if a != 0 {
			byA = b * y / a
		} else if b != 0 {
			byA = b * power(a, b-1)
		}
		if y != 0 && f.tape[op.b].code != opNumber {
			byB = y * math.Log(a)
		}
		return byA, byB
	}
}

func power(a, b float64) float64 {
	switch b {
	case 2:
		return a * a
	case 3:
		return a * a * a
	}
	return math.Pow(a, b)
}
