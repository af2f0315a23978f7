package uncertainty

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Dof returns the effective degrees of freedom, +Inf if every source is known exactly.
//
// It is the Welch-Satterthwaite formula (GUM G.2b), ν = u⁴/Σ(uᵢ⁴/νᵢ). The sources of one sample make a
// single term (Σuᵢ²)²/ν, as GUM H.2 needs; where their own ν differ, the term is
// (Σuᵢ²/√νᵢ)², which lies between the least and the greatest.
func (v Value) Dof() float64 {
	var u, sum float64
	var samples map[ID]int
	var terms []float64
	for _, c := range v.components {
		if !c.Source.finiteDof() {
			continue
		}
		if u == 0 {
			u = v.U()
		}
		term := (c.U / u) * (c.U / u) / math.Sqrt(c.Source.Dof)
		if c.Source.Sample == "" {
			sum += term * term
			continue
		}
		if samples == nil {
			samples = map[ID]int{}
		}
		i, seen := samples[c.Source.sampleID()]
		if !seen {
			i, terms = len(terms), append(terms, 0)
			samples[c.Source.sampleID()] = i
		}
		terms[i] += term
	}
	for _, term := range terms {
		sum += term * term
	}
	dof := 1 / sum
	if whole := math.Round(dof); math.Abs(dof-whole) < 1e-12*dof {
		return whole // so that one source of 24 gives 24, not 23.999…
	}
	return dof
}

// U95 returns the expanded uncertainty for 95 % coverage.
func (v Value) U95() float64 { return v.Expanded(0.95) }

// Expanded returns the half-width of the interval about the estimate that has coverage probability p.
func (v Value) Expanded(p float64) float64 { return CoverageFactor(p, v.Dof()) * v.U() }

// normal95 is wanted for nearly every figure that is shown.
var normal95 = distuv.UnitNormal.Quantile(0.975)

// CoverageFactor returns k such that ±k holds the share p of Student's t distribution, 0 < p < 1.
// The degrees of freedom are not truncated to a whole number, and may be +Inf.
func CoverageFactor(p, dof float64) float64 {
	if !(p > 0 && p < 1 && dof > 0) {
		return math.NaN()
	}
	if dof < 500 {
		return distuv.StudentsT{Sigma: 1, Nu: dof}.Quantile((1 + p) / 2)
	}
	// Abramowitz and Stegun 26.7.5, good to 1e-10 here, and sound where the exact inverse is not.
	z := normal95
	if p != 0.95 {
		z = distuv.UnitNormal.Quantile((1 + p) / 2)
	}
	z2 := z * z
	g1 := (z2 + 1) / 4
	g2 := ((5*z2+16)*z2 + 3) / 96
	g3 := (((3*z2+19)*z2+17)*z2 - 15) / 384
	return z * (1 + (g1+(g2+g3/dof)/dof)/dof)
}
