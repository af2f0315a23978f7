package hydraulics

import "math"

// Pipe flow is laminar below the first of these Reynolds numbers, and turbulent above the second.
const (
	LaminarLimit   = 2300
	TurbulentLimit = 4000
)

// PipeArea returns πD²/4.
func PipeArea(diameter float64) float64 { return math.Pi * diameter * diameter / 4 }

// FrictionFactor returns Darcy's f for a clear liquid: 64/Re in laminar flow, else [Colebrook]'s.
func FrictionFactor(reynolds, relativeRoughness float64) float64 {
	if reynolds < LaminarLimit {
		return 64 / reynolds
	}
	return Colebrook(reynolds, relativeRoughness)
}

// Colebrook solves 1/√f = −2 log₁₀(ε/3.7D + 2.51/(Re√f)) for f, to rounding.
func Colebrook(reynolds, relativeRoughness float64) float64 {
	const k = 2 / math.Ln10
	a, b := relativeRoughness/3.7, 2.51/reynolds
	// Halley's method on x = 1/√f triples its digits each round, so a step of 1e-6 leaves none wrong.
	x := 7.0
	for range 50 {
		inside := a + b*x
		g, q := x+k*math.Log(inside), b/inside
		slope := 1 + k*q
		step := g / (slope + g*k*q*q/(2*slope))
		x = max(x-step, x/4)
		if math.Abs(step) < 1e-6*x {
			return 1 / (x * x)
		}
	}
	return math.NaN()
}

// RelativeRoughness returns the ε/D that gives f in Colebrook's equation (PNL 5.18). It is negative where
// f lies under the smooth-pipe line.
func RelativeRoughness(f, reynolds float64) float64 {
	root := math.Sqrt(f)
	return 3.7 * (math.Pow(10, -1/(2*root)) - 2.51/(reynolds*root))
}

// Gradient returns the Darcy-Weisbach gradient, i = fV²/(2gD).
func Gradient(f, velocity, diameter float64) float64 {
	return f * velocity * velocity / (2 * Gravity * diameter)
}

// FactorOfGradient is the inverse of [Gradient].
func FactorOfGradient(i, velocity, diameter float64) float64 {
	return i / Gradient(1, velocity, diameter)
}

// ShearStress returns τ = fρV²/8.
func ShearStress(f, density, velocity float64) float64 { return f * density * velocity * velocity / 8 }

// WallStress returns τ = GD/4, the stress that balances a pressure gradient G.
func WallStress(pressureGradient, diameter float64) float64 { return pressureGradient * diameter / 4 }
