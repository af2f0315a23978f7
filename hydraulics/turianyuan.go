package hydraulics

import "math"

// A Regime is one of Turian and Yuan's four ways for solids to travel.
type Regime int

// The regimes, from the slowest flow to the fastest.
const (
	StationaryBed Regime = iota
	Saltation
	Heterogeneous
	Homogeneous
)

// String returns the regime in words.
func (r Regime) String() string {
	if r < StationaryBed || r > Homogeneous {
		return "unknown"
	}
	return [...]string{"stationary bed", "saltation", "heterogeneous", "homogeneous"}[r]
}

// RegimeLaw holds the constants of f − f_w = K C^α f_w^β C_D^γ Fr^δ for one regime. The factors are
// Fanning's, and C is in percent: the paper does not say so, but as a fraction the solids' effect comes
// out 10 to 100 times too small.
type RegimeLaw struct{ K, Alpha, Beta, Gamma, Delta float64 }

// TurianYuan is the correlation: a law for each regime (TY 15–38).
type TurianYuan [4]RegimeLaw

// PublishedTurianYuan returns the paper's constants.
func PublishedTurianYuan() TurianYuan {
	return TurianYuan{
		{0.4036, 0.7389, 0.7717, -0.4054, -1.096},
		{0.9857, 1.018, 1.046, -0.4213, -1.354},
		{0.5513, 0.8687, 1.200, -0.1677, -0.6938},
		{0.8444, 0.5024, 1.428, 0.1516, -0.3531},
	}
}

// Groups holds the natural logarithms of the correlation's four dimensionless groups.
type Groups struct{ Percent, Fanning, Drag, Froude float64 }

// Groups returns the flow's groups, given the liquid's Darcy factor.
func (f Flow) Groups(waterFactor float64) Groups {
	return NewGroups(f.Cv, waterFactor, f.DragCoefficient(), f.Froude())
}

// NewGroups returns the groups for a concentration as a fraction, and the liquid's Darcy factor.
func NewGroups(cv, waterFactor, dragCoefficient, froude float64) Groups {
	return Groups{math.Log(100 * cv), math.Log(waterFactor / 4), math.Log(dragCoefficient), math.Log(froude)}
}

// LogExcess returns ln(f − f_w) by this law.
func (l RegimeLaw) LogExcess(g Groups) float64 {
	return math.Log(l.K) + l.Alpha*g.Percent + l.Beta*g.Fanning + l.Gamma*g.Drag + l.Delta*g.Froude
}

// LogNumber returns ln R_ab, where the regime number R_ab is the Froude number over the one at which laws
// a and b meet. It follows from the constants in force, so a refit moves the boundaries. TY 19–21
// misprint the sign of δ_a − δ_b.
func (t *TurianYuan) LogNumber(a, b Regime, g Groups) float64 {
	return (t[a].LogExcess(g) - t[b].LogExcess(g)) / (t[a].Delta - t[b].Delta)
}

// Regime classes a flow by the signs of R₀₁ − 1, R₁₂ − 1 and R₂₃ − 1.
func (t *TurianYuan) Regime(g Groups) Regime { return t.classify(t.logExcesses(g)) }

func (t *TurianYuan) logExcesses(g Groups) (byLaw [4]float64) {
	for r, law := range t {
		byLaw[r] = law.LogExcess(g)
	}
	return byLaw
}

func (t *TurianYuan) classify(byLaw [4]float64) Regime {
	faster := func(a, b Regime) Regime {
		if (byLaw[a]-byLaw[b])/(t[a].Delta-t[b].Delta) > 0 { // ln R_ab
			return b
		}
		return a
	}
	past01, past12, past23 := faster(0, 1) == 1, faster(1, 2) == 2, faster(2, 3) == 3
	switch {
	case !past01 && past23:
		return faster(StationaryBed, Homogeneous)
	case !past01 && past12:
		return faster(StationaryBed, Heterogeneous)
	case !past01:
		return StationaryBed
	case past12 && past23:
		return Homogeneous
	case past12:
		return Heterogeneous
	case past23:
		return faster(Saltation, Homogeneous)
	default:
		return Saltation
	}
}

// Ratio returns i_m/i_w = f/f_w.
func (t *TurianYuan) Ratio(g Groups) float64 {
	byLaw := t.logExcesses(g)
	return 1 + math.Exp(byLaw[t.classify(byLaw)]-g.Fanning)
}
