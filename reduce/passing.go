package reduce

import (
	"slurrylab/uncertainty"
)

// A Passing is one sieve of a sample: its aperture, and the share of the sample's mass that went through it.
type Passing struct{ Aperture, Share uncertainty.Value }

// Gradings returns the size distribution of each usable sample of a sieve run, finest sieve first, by the number
// of the sample's point.
func Gradings(run Run) map[int][]Passing {
	gradings, number := map[int][]Passing{}, 0
	for range gather(run.Rows, sampleKey, func(_ string, rows []Point) (p Point) {
		number++
		stack := p.stack(rows)
		var x []uncertainty.Value
		for _, s := range stack {
			x = append(x, s.aperture, s.mass)
		}
		for i, share := range uncertainty.PropagateAll(func(x, y []float64) { copy(y, newGrading(x).passing) }, len(stack), x...) {
			if stack[i].aperture.X() > 0 {
				gradings[number] = append(gradings[number], Passing{stack[i].aperture, share})
			}
		}
		return p
	}) {
		continue
	}
	return gradings
}
