package hydraulics

import "math"

// The force balance on a bed (PNL 3.2.2, 4.2) is in Y = i_m/j_p and X = i_w/j_p, where j_p is the gradient
// that would slide a full pipe of bed. ξ is the bed surface's friction factor over the wall's.

// PlugGradient returns j_p = 2 μ_s C_b (s − 1).
func PlugGradient(friction, packing, s float64) float64 { return 2 * friction * packing * (s - 1) }

// SlipPoint returns X and Y at which a bed of half-angle β is about to move. force is its normal force over
// a full pipe's: [BedForce] for one solid. PNL 3.33 drops the ξ that 3.32 and 4.42 have.
func SlipPoint(beta, force, xi float64) (x, y float64) {
	a, b, top := BedShare(math.Pi-beta), BedShare(beta), xi*math.Sin(beta)
	y = force / (b + a*top/(math.Pi-beta+top))
	// This is (φ − bY)πa²/(ξ sin β), without the difference, which cancels in a deep bed.
	return math.Pi * a * a * a * y / (math.Pi - beta + top), y
}

// GreatestSlip returns the greatest X of the slip-point locus. Above it no deposit can stand.
func GreatestSlip(xi float64) float64 {
	at := func(beta float64) float64 {
		x, _ := SlipPoint(beta, BedForce(beta), xi)
		return x
	}
	// Golden-section search: the locus has one maximum, and is flat there, so its height comes to rounding.
	low, high := 0.0, math.Pi
	for high-low > 1e-9 {
		if step := (high - low) / math.Phi; at(high-step) < at(low+step) {
			low = high - step
		} else {
			high = low + step
		}
	}
	return at((low + high) / 2)
}

// VelocityOfGradient returns the velocity at which a liquid of friction factor f has the gradient i.
func VelocityOfGradient(i, f, diameter float64) float64 {
	return math.Sqrt(i / Gradient(f, 1, diameter))
}

// A SlidingBed is the two-layer model of a bed that moves (PNL 3.36, 3.37). C1 and C2 weight the stresses
// on the bed's top and of its liquid on the wall; only 1 for C1 meets the slip point.
type SlidingBed struct{ Xi, C1, C2 float64 }

// at returns X and Y for a bed of half-angle β that moves at r times the velocity above it. Both are over
// a common denominator, which must be positive for the state to be real.
//
// PNL 3.37d has (1 − r²) where shear on the relative velocity needs (1 − r)², and 3.36 has a where meeting the
// slip point at r = 0 needs a².
func (m SlidingBed) at(beta, r float64) (x, y, denominator float64) {
	b, force := bedShareAndForce(beta)
	a, top := 1-b, m.C1*m.Xi*math.Sin(beta)*square(1-r)
	return math.Pi * a * force * square(a+b*r), force * (math.Pi - beta + top), b*(math.Pi-beta+top) + a*(top-m.C2*r*r*beta)
}

// A BedState is a solution of the sliding-bed model.
type BedState struct {
	Beta, Ratio, Y float64
	// Roots counts the solutions, of which this is the first. With none, the rest is NaN.
	Roots int
}

// Delivering returns the thinnest bed that carries the share cv/C_b of a full pipe's solids at the given X.
func (m SlidingBed) Delivering(x, share float64) BedState {
	// Cv = C_b b r/(a + b r), and r cannot pass 1.
	return m.solve(x, BedAngleOfShare(share), math.Pi-1e-3, func(beta float64) (float64, float64) {
		b := BedShare(beta)
		return beta, share * (1 - b) / (b * (1 - share))
	})
}

// Holding returns the slowest motion, at the given X, of a bed that fills the given share of the section.
func (m SlidingBed) Holding(x, share float64) BedState {
	beta := BedAngleOfShare(share)
	return m.solve(x, 0, 1, func(r float64) (float64, float64) { return beta, r })
}

// solve looks along a path of states for those that give x. Multiplied out, the equation has no poles, and
// each of its roots has a positive denominator.
func (m SlidingBed) solve(x, low, high float64, path func(float64) (beta, r float64)) BedState {
	excess := func(t float64) float64 {
		over, _, denominator := m.at(path(t))
		return over - x*denominator
	}
	const steps = 600
	state := BedState{math.NaN(), math.NaN(), math.NaN(), 0}
	from, before := low, excess(low)
	for i := 1; i <= steps; i++ {
		to := low + (high-low)*square(float64(i)/steps) // finest where thin beds have their roots close together
		after := excess(to)
		if before*after < 0 || after == 0 {
			if state.Roots++; state.Roots == 1 {
				state.Beta, state.Ratio = path(bisect(excess, from, to))
				_, y, denominator := m.at(state.Beta, state.Ratio)
				state.Y = y / denominator
			}
		}
		from, before = to, after
	}
	return state
}

// A Layer is one solid of a bed: its density over the liquid's, and its in-situ concentration.
type Layer struct{ S, Cv float64 }

// TwoSolids returns, for a heavy layer under a light one, the bed's half-angle, its normal force over that
// of a full pipe of the same mixture, and that pipe's j_p. PNL 4.31 has b1/b2 for b1/(b1 + b2), and 4.42 keeps
// the single solid's right side.
func TwoSolids(lower, upper Layer, friction, packing float64) (beta, force, plug float64) {
	normal := func(inner, outer float64) float64 {
		return packing * ((upper.S-1)*(BedForce(outer)-BedForce(inner)) + (lower.S-1)*BedForce(inner))
	}
	beta = BedAngleOfShare((lower.Cv + upper.Cv) / packing)
	full := normal(BedAngleOfShare(lower.Cv/(lower.Cv+upper.Cv)), math.Pi)
	return beta, normal(BedAngleOfShare(lower.Cv/packing), beta) / full, 2 * friction * full
}
