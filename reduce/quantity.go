package reduce

import (
	"fmt"
	"math"

	"slurrylab/units"
)

// A Quantity is something that a rig measures or a reduction gives.
type Quantity struct {
	// Name is the quantity's name in rig files, sheets and JSON.
	Name string
	// Symbol and Unit are how tables show it.
	Symbol string
	Unit   units.Unit
	About  string
	// Example is a likely value in Unit, or NaN for a quantity that is only ever a result.
	Example float64

	id     id
	domain domain
	// fallback is taken where the run does not have the quantity at all, unless it is NaN.
	fallback float64
}

// Dimension returns what the quantity measures.
func (q *Quantity) Dimension() units.Dimension { return q.Unit.Dimension() }

// Format writes a value in SI in the quantity's customary unit.
func (q *Quantity) Format(x, u float64) string { return q.Unit.Format(x, u) }

// Check returns an error if x, in SI, is impossible for this quantity.
func (q *Quantity) Check(x float64) error {
	const extreme = 1e30 // within this, no formula here overflows
	switch size := math.Abs(x); {
	case !q.domain.holds(x):
		return fmt.Errorf("%s is %s, but must be %s", q.Name, q.Format(x, 0), q.domain.words)
	case size > extreme || (size != 0 && size < 1/extreme):
		return fmt.Errorf("%s is %s, which no pipe rig gives", q.Name, q.Format(x, 0))
	default:
		return nil
	}
}

// A domain is the values that a quantity can have at all.
type domain struct {
	words string
	holds func(x float64) bool
}

const roundoff = 1e-12 // so that 180 deg, converted, is still within π

var (
	anyValue     = domain{"a number", func(x float64) bool { return !math.IsNaN(x) }}
	positive     = domain{"above 0", func(x float64) bool { return x > 0 }}
	nonNegative  = domain{"0 or more", func(x float64) bool { return x >= 0 }}
	aboveZeroK   = domain{"above absolute zero", positive.holds}
	fraction     = domain{"from 0 to 1, or given in %", func(x float64) bool { return x >= 0 && x <= 1 }}
	partFraction = domain{"from 0 to under 1, or given in %", func(x float64) bool { return x >= 0 && x < 1 }}
	acute        = domain{"between 0 and 90 deg", func(x float64) bool { return x > 0 && x < math.Pi/2-roundoff }}
	halfTurn     = domain{"above 0 and at most 180 deg", func(x float64) bool { return x > 0 && x <= math.Pi+roundoff }}
	slope        = domain{"from -90 to 90 deg", func(x float64) bool { return math.Abs(x) <= math.Pi/2+roundoff }}
)

// An id is a quantity's place in the catalogue, and in a formula's vectors.
type id uint8

const maxQuantities = 128

var (
	catalogue []*Quantity
	byName    = map[string]*Quantity{}
)

// Lookup returns the quantity of the given name, or nil.
func Lookup(name string) *Quantity { return byName[name] }

func (i id) quantity() *Quantity { return catalogue[i] }
func (i id) name() string        { return catalogue[i].Name }

func input(name, symbol string, example float64, unit string, d domain, about string) id {
	q := &Quantity{
		Name: name, Symbol: symbol, Unit: units.MustUnit(unit), About: about, Example: example,
		id: id(len(catalogue)), domain: d, fallback: math.NaN(),
	}
	catalogue = append(catalogue, q)
	if name != "" {
		byName[name] = q
	}
	return q.id
}

func result(name, symbol, unit, about string) id {
	return input(name, symbol, math.NaN(), unit, anyValue, about)
}

// working returns a place for a number that a formula takes or gives, but that users do not see.
func working() id { return result("", "", "1", "") }

// orElse gives a quantity the value, in SI, that it has in a run that does not mention it.
func (i id) orElse(fallback float64) id {
	i.quantity().fallback = fallback
	return i
}

func quantities(ids []id) []*Quantity {
	list := make([]*Quantity, len(ids))
	for k, i := range ids {
		list[k] = i.quantity()
	}
	return list
}
