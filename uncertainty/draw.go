package uncertainty

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// A draw says how to fill a source's column.
type draw struct {
	column int
	shape  Shape
	stream uint64
	// A t-distributed source is a normal one over √(χ²/ν). The sources of one sample take χ² from one
	// stream, which makes them multivariate t where their ν are equal.
	dof       float64
	dofStream uint64
}

// streamNumbers gives each source and each sample a random stream, in order of first appearance, so
// that the same calculation draws the same numbers whatever its sources' keys are.
type streamNumbers map[streamOwner]uint64

type streamOwner struct {
	id     ID
	spread bool // the stream is of χ², not of the error itself
}

func (s streamNumbers) of(owner streamOwner) uint64 {
	if _, ok := s[owner]; !ok {
		s[owner] = uint64(len(s))
	}
	return s[owner]
}

func (s streamNumbers) draw(source *Source, column int) draw {
	d := draw{column: column, shape: source.Shape, stream: s.of(streamOwner{id: source.ID()})}
	if source.Shape == Normal && source.finiteDof() {
		owner := streamOwner{id: source.ID(), spread: true}
		if source.Sample != "" {
			owner.id = source.sampleID()
		}
		d.dof, d.dofStream = source.Dof, s.of(owner)
	}
	return d
}

// A generator is one worker's state for one draw.
type generator struct {
	errors, spreads rand.PCG
}

func (g *generator) seed(d draw, seed uint64, chunk int) {
	state := func(stream uint64) (uint64, uint64) {
		high := scramble(scramble(scramble(seed)+stream) + uint64(chunk))
		return high, scramble(high)
	}
	g.errors.Seed(state(d.stream))
	g.spreads.Seed(state(d.dofStream))
}

// scramble is one step of SplitMix64, which turns neighbouring numbers into unrelated seeds.
func scramble(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// fill draws the next errors, scaled so that the source's standard uncertainty is 1.
func (g *generator) fill(d draw, out []float64) {
	errors := g.errors // a copy of our own: the workers' generators may share a cache line
	r := rand.New(&errors)
	limit := d.shape.Divisor()
	switch d.shape {
	case Rectangular:
		for t := range out {
			out[t] = limit * (2*r.Float64() - 1)
		}
	case Triangular:
		for t := range out {
			out[t] = limit * (r.Float64() + r.Float64() - 1)
		}
	case Arcsine:
		for t := range out {
			out[t] = limit * math.Cos(math.Pi*r.Float64())
		}
	default:
		for t := range out {
			out[t] = r.NormFloat64()
		}
	}
	g.errors = errors
	if d.dof > 0 {
		chiSquared := distuv.ChiSquared{K: d.dof, Src: &g.spreads}
		for t := range out {
			out[t] *= math.Sqrt(d.dof / chiSquared.Rand())
		}
	}
}
