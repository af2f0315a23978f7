package hydraulics

// A Flow is a slurry moving in a pipe: what the head-loss correlations take.
type Flow struct {
	Velocity  float64 // of the mixture, m/s
	Diameter  float64 // of the pipe, m
	Roughness float64 // of the wall, m
	Cv        float64 // delivered concentration by volume, as a fraction
	Liquid    Liquid
	Particle  Particle
	// Settling is the particles' settling velocity: measured, or from [Particle.SettlingVelocity].
	Settling float64
}

// S returns the solids' density over the liquid's.
func (f Flow) S() float64 { return f.Particle.Density / f.Liquid.Density }

// MixtureDensity returns ρm.
func (f Flow) MixtureDensity() float64 {
	return MixtureDensity(f.Cv, f.Particle.Density, f.Liquid.Density)
}

// Reynolds returns the Reynolds number of the liquid alone at the mixture's velocity.
func (f Flow) Reynolds() float64 { return f.Liquid.Reynolds(f.Velocity, f.Diameter) }

// WaterFactor returns f_w, the friction factor of the liquid alone at the mixture's velocity.
func (f Flow) WaterFactor() float64 { return FrictionFactor(f.Reynolds(), f.Roughness/f.Diameter) }

// WaterGradient returns i_w.
func (f Flow) WaterGradient() float64 { return Gradient(f.WaterFactor(), f.Velocity, f.Diameter) }

// DragCoefficient returns the particles' C_D as they settle.
func (f Flow) DragCoefficient() float64 { return f.Particle.DragCoefficient(f.Liquid, f.Settling) }

// Froude returns the densimetric Froude number.
func (f Flow) Froude() float64 { return Froude(f.Velocity, f.Diameter, f.S()) }

// Psi returns Durand's ψ.
func (f Flow) Psi() float64 { return Psi(f.Froude(), f.DragCoefficient()) }
