package uncertainty

import (
	"fmt"
	"math"
	"slices"
)

// A Value is an estimate with its component from each source. The zero Value is exactly zero.
//
// A computed value remembers the formulas that made it, so that [MonteCarlo] can run them again.
// [Value.Detach] forgets them.
type Value struct {
	x          float64
	components []Component
	step       *step // nil where the value is linear in its sources
	output     int32 // which of the step's outputs this is
	sharedOnly bool  // the step is to be replayed with only shared sources drawn
}

// Exact returns x with no uncertainty.
func Exact(x float64) Value { return Value{x: x} }

// New returns x with standard uncertainty u from a new normal source of the given name.
func New(name string, x, u float64) Value {
	if u == 0 {
		return Exact(x)
	}
	return Value{x: x, components: []Component{{&Source{Name: name}, u}}}
}

// From returns x with the given components. Components of the same source add.
func From(x float64, components ...Component) Value {
	sum := componentSum{list: make([]Component, 0, len(components))}
	sum.add(1, components)
	return Value{x: x, components: sum.nonzero()}
}

// X returns the estimate.
func (v Value) X() float64 { return v.x }

// U returns the combined standard uncertainty: the root sum of squares of the components.
func (v Value) U() float64 {
	var sum float64
	for _, c := range v.components {
		sum += c.U * c.U
	}
	if sum > 1e-290 && sum < 1e290 {
		return math.Sqrt(sum)
	}
	var u float64 // the squares under- or overflowed
	for _, c := range v.components {
		u = math.Hypot(u, c.U)
	}
	return u
}

// Components returns the components in order of first appearance. The caller must not change them.
func (v Value) Components() []Component { return slices.Clip(v.components) }

// IsFinite reports whether the estimate and its uncertainty are both finite numbers.
func (v Value) IsFinite() bool { return isFinite(v.x) && isFinite(v.U()) }

// Shared returns v with its shared sources alone. Use it where the others are to be judged from the
// scatter of several values, so that they are not counted twice.
func (v Value) Shared() Value {
	v.components = slices.DeleteFunc(slices.Clone(v.components), func(c Component) bool { return !c.Source.Shared })
	v.sharedOnly = true
	return v
}

// IndependentU returns the standard uncertainty from the sources that are not shared.
func (v Value) IndependentU() float64 {
	var u float64
	for _, c := range v.components {
		if !c.Source.Shared {
			u = math.Hypot(u, c.U)
		}
	}
	return u
}

// With returns v plus errors of zero mean, given as components.
func (v Value) With(components ...Component) Value {
	if v.step == nil {
		return From(v.x, append(v.Components(), components...)...)
	}
	return Sum(v, From(0, components...))
}

// Detach returns v without the formulas and inputs that made it, which frees their memory.
// [MonteCarlo] takes a detached value to be linear in its sources.
func (v Value) Detach() Value { return Value{x: v.x, components: slices.Clone(v.components)} }

// String returns the estimate and its standard uncertainty.
func (v Value) String() string {
	if len(v.components) == 0 {
		return fmt.Sprintf("%.6g", v.x)
	}
	return fmt.Sprintf("%.6g ± %.2g", v.x, v.U())
}

// Covariance returns the covariance of a and b.
func Covariance(a, b Value) float64 {
	var inA componentSum
	inA.add(1, a.components)
	var sum float64
	for _, c := range b.components {
		i := inA.slot(c.Source)
		sum += inA.list[i].U * c.U
	}
	return sum
}

// Correlation returns the correlation coefficient of a and b, or 0 if either is exact.
func Correlation(a, b Value) float64 {
	ua, ub := a.U(), b.U()
	if ua == 0 || ub == 0 {
		return 0
	}
	return max(-1, min(1, Covariance(a, b)/ua/ub))
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
