package reduce

import (
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	"slurrylab/fitting"
	"slurrylab/hydraulics"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

// A formula takes a measured baseline as f = level · (Re/middle)^exponent.
var baselineLevel, baselineExponent, baselineMiddle = working(), working(), working()

// clearFactor returns the friction factor without solids: from the baseline where the point has one, else
// from theory.
func (s *state) clearFactor(re, diameter float64) float64 {
	if s.has(baselineLevel) {
		return s.in[baselineLevel] * math.Pow(re/s.in[baselineMiddle], s.in[baselineExponent])
	}
	return hydraulics.FrictionFactor(re, s.in[roughness]/diameter)
}

// A geometry is what must match between a point and its baseline. A NaN matches only a NaN.
type geometry struct {
	diameter float64
	// level is the bed angle of a shear rig, or the fill of a wheel.
	level float64
}

// A reference is a point without solids.
type reference struct {
	geometry
	run         *Run
	number      int
	f, reynolds uncertainty.Value
}

// baselines makes the baseline for each geometry once.
type baselines struct {
	name       string // of the baseline's own source
	sameLevel  float64
	references []reference
	made       map[[2]int]*baseline
}

type baseline struct {
	level, exponent uncertainty.Value
	middle          float64
	least, greatest float64 // Reynolds numbers
	// ownU is the part of the level's uncertainty that it does not share with the points that use it.
	ownU float64
}

func (b *baselines) add(r reference) {
	if r.f.IsFinite() && r.reynolds.IsFinite() && r.f.X() > 0 {
		b.references = append(b.references, r)
	}
}

// find returns the baseline for a geometry, or nil if no reference point matches it.
func (b *baselines) find(g geometry) *baseline {
	if len(b.references) == 0 {
		return nil
	}
	// Rounding to a twentieth of each tolerance keeps the number of fits small, however many points there are.
	const steps = 20
	cell := func(g geometry) (c [2]int) {
		for k, x := range [2]float64{math.Log(g.diameter) / sameSize, g.level / b.sameLevel} {
			if c[k] = math.MinInt32; !math.IsNaN(x) {
				c[k] = int(math.Round(max(-1e6, min(1e6, x*steps))))
			}
		}
		return c
	}
	want := cell(g)
	if made, ok := b.made[want]; ok {
		return made
	}
	var matching []reference
	for _, r := range b.references {
		if c := cell(r.geometry); max(c[0]-want[0], want[0]-c[0], c[1]-want[1], want[1]-c[1]) <= steps {
			matching = append(matching, r)
		}
	}
	if b.made == nil {
		b.made = map[[2]int]*baseline{}
	}
	b.made[want] = b.fit(matching)
	return b.made[want]
}

// fit returns the mean f of points at one Reynolds number, or else a line of ln f on ln Re.
func (b *baselines) fit(references []reference) *baseline {
	if len(references) == 0 {
		return nil
	}
	line := &baseline{least: math.Inf(1)}
	digest := fnv.New128a() // the same points give the same line, whichever run asks for it
	for _, r := range references {
		line.least, line.greatest = min(line.least, r.reynolds.X()), max(line.greatest, r.reynolds.X())
		_, _ = fmt.Fprintln(digest, r.run.Key, r.number)
	}
	line.middle = math.Sqrt(line.least * line.greatest)
	if len(references) == 1 {
		line.level, line.ownU = references[0].f, references[0].f.IndependentU()
		return line
	}

	sloping := line.greatest > (1+sameReynolds)*line.least
	terms, y := make([][]uncertainty.Value, len(references)), make([]uncertainty.Value, len(references))
	for i, r := range references {
		terms[i], y[i] = []uncertainty.Value{uncertainty.Exact(1)}, r.f
		if sloping {
			middle := line.middle
			terms[i] = append(terms[i], uncertainty.Propagate(func(x []float64) float64 { return math.Log(x[0] / middle) }, r.reynolds))
			y[i] = uncertainty.Propagate(func(x []float64) float64 { return math.Log(x[0]) }, r.f)
		}
	}
	own := references[0].run.source(b.name, fmt.Sprintf("%x", digest.Sum(nil)))
	own.Shared = true
	fit, err := fitting.Regress(terms, y, own)
	if err != nil {
		return nil
	}
	line.level = fit.Coefficients[0]
	if sloping {
		line.level = uncertainty.Propagate(func(x []float64) float64 { return math.Exp(x[0]) }, fit.Coefficients[0])
		line.exponent = fit.Coefficients[1]
	}
	line.ownU = contribution(line.level, own.Name)
	return line
}

// contribution returns what the sources of one name give to a value's uncertainty.
func contribution(v uncertainty.Value, source string) float64 {
	budget := v.Budget()
	if i := slices.IndexFunc(budget, func(line uncertainty.BudgetLine) bool { return line.Name == source }); i >= 0 {
		return budget[i].Contribution
	}
	return 0
}

// useBaseline gives the formula a baseline, and flags a point that lies outside it.
func (e *evaluation) useBaseline(b *baseline) {
	e.give(baselineLevel, b.level)
	e.give(baselineExponent, b.exponent)
	e.give(baselineMiddle, uncertainty.Exact(b.middle))
	if re := e.nominal.out[reynolds]; re < (1-sameReynolds)*b.least || re > (1+sameReynolds)*b.greatest {
		e.Flags.Add(Extrapolated, "the Reynolds number is outside the baseline's range of %s to %s",
			units.Digits(b.least, 3), units.Digits(b.greatest, 3))
	}
}
