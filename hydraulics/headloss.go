package hydraulics

import "math"

// The correlations here give Φ, for i_m = i_w(1 + Cv Φ), or i_m itself. Those that need the liquid's own
// gradient take it as an argument, so that a measured baseline can stand in for theory.

// Durand returns Φ = K ψ^m (TY 6). The published constants are 84.9 and −1.5.
func Durand(psi, k, m float64) float64 { return k * math.Pow(psi, m) }

// ZandiBreak is the ψ at which Zandi and Govatos's correlation changes from its first law to its second.
const ZandiBreak = 10

// ZandiGovatos returns Φ = K₁ψ^m₁ under [ZandiBreak], and K₂ψ^m₂ from there on (TY 8–11).
func ZandiGovatos(psi, k1, m1, k2, m2 float64) float64 {
	if psi < ZandiBreak {
		return Durand(psi, k1, m1)
	}
	return Durand(psi, k2, m2)
}

// NewittRegime returns [Saltation] for a moving bed, up to 17w; [Heterogeneous] up to (1800 gDw)^⅓; and
// [Homogeneous] above (TY 3–5).
func (f Flow) NewittRegime() Regime {
	switch {
	case f.Velocity <= NewittSuspension(f.Settling):
		return Saltation
	case f.Velocity < math.Cbrt(1800*Gravity*f.Diameter*f.Settling):
		return Heterogeneous
	default:
		return Homogeneous
	}
}

// Newitt returns Φ by the law of the flow's regime (TY 3–5). The published constants are 66, 1100 and 0.6.
func (f Flow) Newitt(bed, heterogeneous, homogeneous float64) float64 {
	switch f.NewittRegime() {
	case Saltation:
		return bed / f.Froude()
	case Heterogeneous:
		return heterogeneous * f.Settling / f.Velocity / f.Froude()
	default:
		return homogeneous * (f.S() - 1)
	}
}

// LazarusNeilson returns i_m (PNL 3.11–3.16), with the Reynolds number and mass ratio that its range is
// stated in. PNL 3.12 lacks the 4 in the pipe's area.
func (f Flow) LazarusNeilson() (im, reynolds, massRatio float64) {
	u, s, d := f.Velocity*(1-f.Cv), f.S(), f.Diameter
	m, re, r := s*f.Cv/(1-f.Cv), f.Liquid.Reynolds(u, d), f.Particle.Diameter/d
	x := math.Log10(re)
	base := math.Pow(10, -math.Exp(0.835-square(6.3-x)/24)+m*math.Exp(square(7-x)/28-1.6)-math.Exp(-2*m)*(square(x-5.2)/24.5+0.2))
	lambda := u * u / (Gravity * d * s) / math.Sqrt(re*m) * math.Pow(1000*math.Pow(r, 0.44*math.Log10(r)+1.31), math.Tanh(1+m))
	return 2 * base * (1 + 2.1*math.Exp(-2*(lambda-0.32)) + 5.85*math.Exp(-12*(lambda-0.32))) * u * u / (Gravity * d), re, m
}

// TraynisDragFactor returns Ψ = 0.65 (0.66/(ρs/1000 − 1))^0.2, for a solid that he does not tabulate.
func TraynisDragFactor(solidsDensity float64) float64 {
	return 0.65 * math.Pow(0.66/(solidsDensity/1000-1), 0.2)
}

// TraynisLumps returns c = 0.75 R for a solid with the share R of lumps. For lumps alone, c is 1.
func TraynisLumps(lumpFraction float64) float64 { return 0.75 * lumpFraction }

// Traynis returns i_m = i_w ρm/ρ + c √(gD)(ρm − ρ)/(kΨVρ) (CF 8–13). The published k is 1.9.
func (f Flow) Traynis(iw, c, k, dragFactor float64) float64 {
	ratio := f.MixtureDensity() / f.Liquid.Density
	return iw*ratio + c*math.Sqrt(Gravity*f.Diameter)*(ratio-1)/(k*dragFactor*f.Velocity)
}

// TraynisCritical returns the velocity of least head loss, √(gD) (c(ρm − ρ)/(kΨ f ρm))^⅓, for the friction
// factor given. CF 14 misprints it with gD under the cube root.
func (f Flow) TraynisCritical(factor, c, k, dragFactor float64) float64 {
	return math.Sqrt(Gravity*f.Diameter) * math.Cbrt(c*(1-f.Liquid.Density/f.MixtureDensity())/(k*dragFactor*factor))
}

// Bartosik returns the wall stress of coarse particles in vertical flow, τ_p = B Reⁿ D² ρs d² λ^1.5 (τ_l/μ)²,
// where λ is Bagnold's linear concentration (BAR 19–25). The published B and n are 8.254e7 and −2.316.
func (f Flow) Bartosik(liquidStress, b, n, packing float64) float64 {
	lambda := 1 / (math.Cbrt(packing/f.Cv) - 1)
	return b * math.Pow(f.Reynolds(), n) * f.Particle.Density * math.Pow(lambda, 1.5) *
		square(f.Diameter*f.Particle.Diameter*liquidStress/f.Liquid.Viscosity)
}

// Vocadlo returns i_m = 0.9 i_w μ_R^(2−t) (ρm/ρ)^(t−1) for suspended fines, with the relative viscosity
// μ_R = exp((k C_b − n)x)/(1 − x)ⁿ and x = Cv/C_b (PNL 3.8–3.10).
func (f Flow) Vocadlo(iw, k, n, packing, t float64) float64 {
	x := f.Cv / packing
	viscosity := math.Exp((k*packing-n)*x) / math.Pow(1-x, n)
	return 0.9 * iw * math.Pow(viscosity, 2-t) * math.Pow(f.MixtureDensity()/f.Liquid.Density, t-1)
}

func square(x float64) float64 { return x * x }
