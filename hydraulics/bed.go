package hydraulics

import "math"

// A bed is described by its half-angle β at the pipe's axis: 0 when empty, π/2 when half full, π when full.

// Under this half-angle the closed forms of b and φ lose digits to cancellation, and their series are used.
const shallowBed = 0.25

// BedAngle returns β for a bed of the given depth: cos β = 1 − 2h/D, in a form that is sound for a thin bed.
func BedAngle(depth, diameter float64) float64 { return 2 * math.Asin(math.Sqrt(depth/diameter)) }

// BedShare returns b = (β − sin β cos β)/π, the bed's share of the section.
func BedShare(beta float64) float64 {
	b, _ := bedShareAndForce(beta)
	return b
}

// BedForce returns φ = (sin β − β cos β)/π, the bed's normal force on the wall over twice the submerged
// weight of a full pipe of it.
func BedForce(beta float64) float64 {
	_, phi := bedShareAndForce(beta)
	return phi
}

func bedShareAndForce(beta float64) (b, phi float64) {
	if math.Abs(beta) >= shallowBed {
		sin, cos := math.Sincos(beta)
		return (beta - sin*cos) / math.Pi, (sin - beta*cos) / math.Pi
	}
	// With tₖ = (−1)ᵏ⁺¹ β²ᵏ⁺¹/(2k + 1)!, πb = Σ 4ᵏ tₖ and πφ = Σ 2k tₖ.
	term, four := -beta, 1.0
	for k := 1.0; k <= 8; k++ {
		term *= -beta * beta / (2 * k * (2*k + 1))
		four *= 4
		b += four * term
		phi += 2 * k * term
	}
	return b / math.Pi, phi / math.Pi
}

// BedAngleOfShare is the inverse of [BedShare], for a share from 0 to 1.
func BedAngleOfShare(share float64) float64 {
	if share == 0 {
		return 0
	}
	return bisect(func(beta float64) float64 { return BedShare(beta) - share }, 0, math.Pi)
}

// StaticFriction returns μ_s = tan δ · b/(2φ) for a bed that starts to slide at the tilt δ (PNL 5.1).
// The wall presses on a deep bed from the sides too, so μ_s is less than tan δ.
func StaticFriction(tilt, beta float64) float64 {
	if beta < 1e-8 && beta >= 0 {
		return math.Tan(tilt) // the limit, a flat plate
	}
	b, phi := bedShareAndForce(beta)
	return math.Tan(tilt) * b / (2 * phi)
}

// A Passage is the part of a pipe that lies above a bed.
type Passage struct {
	Area              float64 // A = (1 − b)πD²/4
	HydraulicDiameter float64 // 4A/P, with P = D(π − β + sin β)
	BedPerimeter      float64 // σ = D sin β/P, the bed's share of the perimeter
}

// AboveBed returns the passage over a bed of half-angle β (PNL 5.2).
func AboveBed(diameter, beta float64) Passage {
	area := BedShare(math.Pi-beta) * PipeArea(diameter)
	width := diameter * math.Sin(beta)
	perimeter := diameter*(math.Pi-beta) + width
	return Passage{area, 4 * area / perimeter, width / perimeter}
}
