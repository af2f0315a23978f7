package hydraulics

import "math"

// The temperatures, in kelvin, between which the water formulas hold, and the one taken when none is given.
const (
	Freezing        = 273.15
	Boiling         = 373.15
	RoomTemperature = 293.15
)

// A Liquid is a carrier.
type Liquid struct {
	Density   float64 // kg/m³
	Viscosity float64 // dynamic, Pa s
}

// Water returns water at one atmosphere and the given temperature in kelvin.
func Water(temperature float64) Liquid {
	return Liquid{WaterDensity(temperature), WaterViscosity(temperature)}
}

// WaterDensity is Kell's 1975 formula, within 0.003 % of IAPWS from 1 to 90 °C.
func WaterDensity(temperature float64) float64 {
	t := temperature - Freezing
	return (999.83952 + t*(16.945176+t*(-7.9870401e-3+t*(-46.170461e-6+t*(105.56302e-9-t*280.54253e-12))))) /
		(1 + 16.879850e-3*t)
}

// WaterViscosity is Pátek's 2009 formula, μ = 10⁻⁶ Σ a (T/300)^b, within 0.003 % of IAPWS from 1 to 90 °C.
func WaterViscosity(temperature float64) float64 {
	x := math.Log(temperature / 300)
	return 1e-6 * (280.68*math.Exp(-1.9*x) + 511.45*math.Exp(-7.7*x) + 61.131*math.Exp(-19.6*x) + 0.45903*math.Exp(-40*x))
}

// Reynolds returns ρVD/μ.
func (l Liquid) Reynolds(velocity, diameter float64) float64 {
	return l.Density * velocity * diameter / l.Viscosity
}

// Head returns the height of this liquid that a pressure holds up, or the gradient i for a pressure gradient.
func (l Liquid) Head(pressure float64) float64 { return pressure / (l.Density * Gravity) }

// Pressure is the inverse of [Liquid.Head].
func (l Liquid) Pressure(head float64) float64 { return head * l.Density * Gravity }
