package hydraulics

import "math"

// The range of Λ over which [Particle.SettlingVelocity] is within 9 % of Clift's drag curve for spheres.
const (
	LeastDragNumber    = 0.15
	GreatestDragNumber = 35_000
)

// A Particle is a sphere of solid.
type Particle struct {
	Diameter float64 // m
	Density  float64 // kg/m³
}

// DragNumber returns Λ = Re_p √C_D = √(4/3 g d³ ρ(ρs − ρ))/μ, which needs no velocity (TY 37).
func (p Particle) DragNumber(l Liquid) float64 {
	d := p.Diameter
	return math.Sqrt(4.0/3*Gravity*d*d*d*l.Density*(p.Density-l.Density)) / l.Viscosity
}

// ParticleReynolds returns the Reynolds number at which a sphere of drag number Λ settles (TY 38).
func ParticleReynolds(dragNumber float64) float64 {
	x := math.Log10(dragNumber)
	return math.Exp(math.Ln10 * (-1.38 + x*(1.94+x*(-8.60e-2+x*(-2.52e-2+x*(9.19e-4+x*5.35e-4))))))
}

// SettlingVelocity returns w = Re_p μ/(ρd), the terminal velocity in still liquid.
func (p Particle) SettlingVelocity(l Liquid) float64 {
	return ParticleReynolds(p.DragNumber(l)) * l.Viscosity / (l.Density * p.Diameter)
}

// DragCoefficient returns C_D = 4/3 g d(s − 1)/w² for a particle that settles at w.
func (p Particle) DragCoefficient(l Liquid, w float64) float64 {
	return 4.0 / 3 * Gravity * p.Diameter * (p.Density/l.Density - 1) / (w * w)
}

// Froude returns the densimetric Fr = V²/(gD(s − 1)), where s is the solids' density over the liquid's.
func Froude(velocity, diameter, s float64) float64 {
	return velocity * velocity / (Gravity * diameter * (s - 1))
}

// Psi returns Durand's ψ = Fr √C_D.
func Psi(froude, dragCoefficient float64) float64 { return froude * math.Sqrt(dragCoefficient) }
