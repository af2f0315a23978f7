package reduce

import (
	"math"

	"slurrylab/units/quantity"
)

// An id is a quantity's place in the catalogue, and in a formula's vectors.
type id uint8

const maxQuantities = 128

const roundoff = 1e-12 // what a change of unit can do to a number

var (
	catalogue []*quantity.Quantity
	byName    = map[string]id{}
	// fallbacks holds what each quantity is in a run that does not mention it, or NaN.
	fallbacks = blank
)

// Lookup returns the input or result of any kind that has the given name, or nil.
func Lookup(name string) *quantity.Quantity {
	if i, ok := byName[name]; ok {
		return catalogue[i]
	}
	return nil
}

func (i id) quantity() *quantity.Quantity { return catalogue[i] }
func (i id) name() string                 { return catalogue[i].Name }

func use(q *quantity.Quantity) id {
	i := id(len(catalogue))
	if catalogue = append(catalogue, q); q.Name != "" {
		byName[q.Name] = i
	}
	return i
}

func input(name, symbol string, example float64, unit string, domain quantity.Domain, about string) id {
	return use(quantity.New(name, symbol, example, unit, domain, about))
}

func result(name, symbol, unit, about string) id {
	return use(quantity.Derived(name, symbol, unit, about))
}

// working returns a place for a number that a formula takes or gives, but that users do not see.
func working() id { return result("", "", "1", "") }

// orElse gives a quantity its fallback, in SI.
func (i id) orElse(fallback float64) id {
	fallbacks[i] = fallback
	return i
}

func (i id) hasFallback() bool { return !math.IsNaN(fallbacks[i]) }

func quantities(ids []id) []*quantity.Quantity {
	list := make([]*quantity.Quantity, len(ids))
	for k, i := range ids {
		list[k] = i.quantity()
	}
	return list
}
