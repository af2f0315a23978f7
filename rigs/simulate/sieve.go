package simulate

import (
	"fmt"
	"math"
	"time"

	"slurrylab/rigs"
)

// The simulated solid follows Rosin and Rammler's law with the exponent SieveExponent. Its share of lumps
// above 3 mm falls from LumpsAtStart towards LumpsAtEnd, over the distance BreakageLength in metres.
const (
	SieveExponent  = 0.9
	LumpsAtStart   = 0.70
	LumpsAtEnd     = 0.45
	BreakageLength = 8000.0
)

const sampleMass = 1.0 // kg

var (
	apertures       = []float64{48e-3, 24e-3, 12e-3, 6e-3, 3e-3, 1e-3, 0.25e-3, 0}
	sampleDistances = []float64{0, 3e3, 8e3, 15e3, 30e3}
)

type sieve struct {
	*Simulator
	sample int
}

// above returns the share of the present sample that is coarser than a size.
func (s *sieve) above(size float64) float64 {
	lumps := LumpsAtEnd + (LumpsAtStart-LumpsAtEnd)*math.Exp(-sampleDistances[s.sample]/BreakageLength)
	return math.Pow(lumps, math.Pow(size/3e-3, SieveExponent))
}

func (s *sieve) cue(p rigs.Prompt) (state, string) {
	switch {
	case p.Step == rigs.StepSample && p.Index < len(sampleDistances):
		s.sample = p.Index
		km := sampleDistances[p.Index] / 1000
		return nil, fmt.Sprintf("distance=%g km; after %[1]g km", km)
	case p.Step == rigs.StepSieve && p.Index < len(apertures):
		return nil, fmt.Sprintf("%g mm", 1000*apertures[p.Index])
	case p.Step == rigs.StepRetained:
		mass := sampleMass * s.above(apertures[p.Index])
		if p.Index > 0 {
			mass -= sampleMass * s.above(apertures[p.Index-1])
		}
		if !s.rig.Reads("retained") {
			return nil, fmt.Sprintf("%.2f g", 1000*mass)
		}
		return steady(map[string]float64{"retained": mass}), ""
	case p.Step == rigs.StepZero:
		return steady(map[string]float64{"retained": 0}), ""
	default:
		return nil, "d"
	}
}

func (s *sieve) unattended(int) (state, time.Duration) {
	return steady(map[string]float64{"retained": sampleMass}), plateau
}

func (*sieve) assumed() []string { return nil }
