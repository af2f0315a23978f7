package hydraulics

import "math"

// Thomas returns a suspension's viscosity over its liquid's, 1 + 2.5Cv + 10.05Cv² + A e^(B Cv) (JPL III.D).
// The published A and B are 0.00273 and 16.6.
func Thomas(cv, a, b float64) float64 { return 1 + 2.5*cv + 10.05*cv*cv + a*math.Exp(b*cv) }

// HerschelBulkley returns the shear stress τ₀ + K γⁿ. With n = 1 it is Bingham's plastic (JPL II).
func HerschelBulkley(shearRate, yieldStress, k, n float64) float64 {
	return yieldStress + k*math.Pow(shearRate, n)
}

// RoughInterface returns c/(2 log₁₀(D/d) + 1.14)²: c times the factor of a fully rough wall whose roughness
// is the particle size (PNL 4.2). PNL takes c = 2.
func RoughInterface(diameter, particle, c float64) float64 {
	return c / square(2*math.Log10(diameter/particle)+1.14)
}

// PrettinWear returns a steel line's greatest wear in metres for each kilogram carried: K (V/√(gD))³ mm for
// each 10⁶ t (CF III.5). K is 0.97 for coal, or [AnthraciteWear].
func PrettinWear(velocity, diameter, k float64) float64 {
	const mmPerMegatonne = 1e-12
	return k * math.Pow(velocity/math.Sqrt(Gravity*diameter), 3) * mmPerMegatonne
}

// AnthraciteWear returns Prettin's K for anthracite with the given share of ash.
func AnthraciteWear(ash float64) float64 { return 1 + 15*(ash-0.05) }

// ElbowWear returns a bend's wear over a straight pipe's, 4.5 (L/R) ρs/ρm (CF II.1.3).
func ElbowWear(arcLength, bendRadius, solidsDensity, mixtureDensity float64) float64 {
	return 4.5 * arcLength / bendRadius * solidsDensity / mixtureDensity
}

// Degradation returns the lump fraction after a distance, R∞ + (R₀ − R∞) e^(−x/L₀). CF gives no equation,
// but puts most breakage in the first 10 to 20 km.
func Degradation(distance, start, end, length float64) float64 {
	return end + (start-end)*math.Exp(-distance/length)
}

// BenchFactor returns Pouska and Link's k = 4/3 d g(s − 1)/V², from the velocity at which a bed first moves
// (PNL 3.38).
func (f Flow) BenchFactor(threshold float64) float64 {
	return f.Particle.DragCoefficient(f.Liquid, threshold)
}

// BedLag returns √(4/3 d g(s − 1)/k), by which the bed is slower than the liquid (PNL 3.39).
func (f Flow) BedLag(k float64) float64 { return math.Sqrt(f.BenchFactor(1) / k) }
