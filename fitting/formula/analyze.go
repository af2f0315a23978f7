package formula

import (
	"errors"
	"fmt"
	"slices"

	"slurrylab/units"
)

// LinearIn reports whether the formula is, by its form, linear in the given names taken together.
func (f *Formula) LinearIn(names ...string) bool {
	const curved = 2
	degree := make([]int, len(f.tape))
	for i, op := range f.tape {
		switch op.code {
		case opNumber:
		case opName:
			if slices.Contains(names, f.names[op.a]) {
				degree[i] = 1
			}
		case opAdd, opSubtract:
			degree[i] = max(degree[op.a], degree[op.b])
		case opMultiply:
			degree[i] = degree[op.a] + degree[op.b]
		case opDivide:
			degree[i] = degree[op.a] + curved*degree[op.b]
		case opPower:
			degree[i] = curved * (degree[op.a] + degree[op.b])
		case opNegate:
			degree[i] = degree[op.a]
		case opCall:
			degree[i] = curved * degree[op.a]
		}
		degree[i] = min(degree[i], curved)
	}
	return degree[len(degree)-1] < curved
}

// ErrEmpirical says that a formula has no dimension, as when it adds a bare number to a length or takes
// the logarithm of one. Its value then holds only for inputs in the units that its author had in mind.
var ErrEmpirical = errors.New("the formula is not dimensionally consistent")

// Dimension returns the dimension of the formula, given the value and dimension of each name. It
// returns [ErrEmpirical] where there is none, and another error for a sum of unlike quantities.
func (f *Formula) Dimension(values []float64, of []units.Dimension) (units.Dimension, error) {
	v := make([]float64, len(f.tape))
	f.forward(values, v)
	powers := make([]units.Powers, len(f.tape))
	for i, op := range f.tape {
		var err error
		if op.code == opName {
			powers[i] = of[op.a].Powers()
		} else if powers[i], err = op.powers(powers[op.a], powers[op.b], v[op.b]); err != nil {
			return units.Dimensionless, err
		}
	}
	d, whole := powers[len(powers)-1].Dimension()
	if !whole {
		return d, ErrEmpirical
	}
	if d != units.Angle && d != units.Rotation {
		d = d.WithoutAngle()
	}
	return d, nil
}

// powers returns the operation's dimension from those of its operands, and the value of the second.
func (op *operation) powers(a, b units.Powers, valueOfB float64) (units.Powers, error) {
	switch op.code {
	case opAdd, opSubtract:
		return powersOfSum(a, b)
	case opMultiply:
		return combine(a, 1, b), nil
	case opDivide:
		return combine(a, -1, b), nil
	case opNegate:
		return a, nil
	case opPower:
		if !isNumber(b) {
			return a, ErrEmpirical
		}
		return combine(units.Powers{}, valueOfB, a), nil
	case opCall:
		return powersOfCall(op.function.name, a)
	default:
		return units.Powers{}, nil
	}
}

func powersOfSum(a, b units.Powers) (units.Powers, error) {
	gap := combine(a, -1, b)
	da, wholeA := a.Dimension()
	db, wholeB := b.Dimension()
	switch {
	case isNumber(gap) && wholeA && da != db:
		return da.WithoutAngle().Powers(), nil
	case isNumber(gap):
		return a, nil
	case isNumber(a) || isNumber(b) || !wholeA || !wholeB:
		return a, ErrEmpirical
	default:
		return a, fmt.Errorf("%v (%v) and %v (%v) cannot be added", da, da.SI(), db, db.SI())
	}
}

func powersOfCall(name string, argument units.Powers) (units.Powers, error) {
	switch {
	case name == "abs":
		return argument, nil
	case name == "sqrt":
		return combine(units.Powers{}, 0.5, argument), nil
	case !isNumber(argument):
		return argument, ErrEmpirical
	case name == "asin" || name == "acos" || name == "atan":
		return units.Angle.Powers(), nil
	default:
		return units.Powers{}, nil
	}
}

func combine(a units.Powers, weight float64, b units.Powers) units.Powers {
	for i := range a {
		a[i] += weight * b[i]
	}
	return a
}

func isNumber(p units.Powers) bool {
	d, whole := p.Dimension()
	return whole && d.WithoutAngle() == units.Dimensionless
}
