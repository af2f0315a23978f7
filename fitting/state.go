package fitting

import (
	"math"
	"slices"

	"slurrylab/hydraulics"
	"slurrylab/units/quantity"
)

// A state is what a model's formula works on, in plain numbers. An absent input is NaN, and so are the results
// that need it.
type state struct {
	inputs, results []*quantity.Quantity
	x, c, y         []float64
	// branch numbers the piece of a formula that jumps.
	branch int
}

func (s *state) in(q *quantity.Quantity) float64 {
	if i := slices.Index(s.inputs, q); i >= 0 {
		return s.x[i]
	}
	return math.NaN()
}

func (s *state) has(q *quantity.Quantity) bool { return !math.IsNaN(s.in(q)) }

// or returns an input, or else the given value.
func (s *state) or(q *quantity.Quantity, otherwise float64) float64 {
	if s.has(q) {
		return s.in(q)
	}
	return otherwise
}

func (s *state) set(q *quantity.Quantity, y float64) {
	if i := slices.Index(s.results, q); i >= 0 {
		s.y[i] = y
	}
}

func (s *state) out(q *quantity.Quantity) float64 { return s.y[slices.Index(s.results, q)] }

func (m *Model) run(s *state) {
	for i := range s.y {
		s.y[i] = math.NaN()
	}
	s.branch = 0
	m.formula(s)
}

func (s *state) liquid() hydraulics.Liquid {
	return hydraulics.Liquid{Density: s.in(quantity.LiquidDensity), Viscosity: s.in(quantity.LiquidViscosity)}
}

func (s *state) flow() hydraulics.Flow {
	return hydraulics.Flow{
		Velocity: s.in(quantity.Velocity), Diameter: s.in(quantity.PipeDiameter), Roughness: s.or(quantity.Roughness, 0),
		Cv: s.in(quantity.Cv), Liquid: s.liquid(), Settling: s.in(quantity.SettlingVelocity),
		Particle: hydraulics.Particle{Diameter: s.in(quantity.ParticleDiameter), Density: s.in(quantity.SolidsDensity)},
	}
}

// waterFactor returns f_w: from a measured i_w, or as given, or from theory.
func (s *state) waterFactor(f hydraulics.Flow) float64 {
	switch {
	case s.has(quantity.IW):
		return hydraulics.FactorOfGradient(s.in(quantity.IW), f.Velocity, f.Diameter)
	case s.has(frictionFactor):
		return s.in(frictionFactor)
	case f.Reynolds() < hydraulics.LaminarLimit:
		s.branch += 100
	}
	return f.WaterFactor()
}

// atOwnFactor returns a velocity that hangs on the friction factor: the one given, or else that at the velocity itself.
func (s *state) atOwnFactor(f hydraulics.Flow, velocity func(factor float64) float64) float64 {
	if s.has(frictionFactor) {
		return velocity(s.in(frictionFactor))
	}
	return f.AtOwnFactor(velocity)
}
