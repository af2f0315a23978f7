package hydraulics

import "math"

// InterfaceFactor returns the bed surface's own friction factor, from the factor f measured over the
// whole perimeter, the wall's, and the bed's share σ of that perimeter (PNL 5.17, solved for f_i).
func InterfaceFactor(f, wall, sigma float64) float64 { return wall + (f-wall)/sigma }

// SideWallFactor returns the wall's friction factor after Vanoni and Brooks's side-wall correction.
//
// Wall and bed each drive a part of the section at one velocity and gradient, so each part's hydraulic
// diameter and Reynolds number are in proportion to its factor. The wall's factor is plate at the whole
// section's Reynolds number, and varies with the size of its part as Colebrook's equation does.
func SideWallFactor(f, plate, reynolds, relativeRoughness float64) float64 {
	level := plate / Colebrook(reynolds, relativeRoughness)
	wall := plate
	for range 200 { // each round cuts the error about fourfold
		part := wall / f
		next := level * Colebrook(reynolds*part, relativeRoughness/part)
		if !(math.Abs(next-wall) > 1e-14*wall) {
			return next
		}
		wall = next
	}
	return math.NaN()
}
