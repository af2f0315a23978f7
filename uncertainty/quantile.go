package uncertainty

import "slices"

// tailValues returns what would stand at places low and high if x were sorted. They are to lie in the
// outer twentieths. It may reorder x.
func tailValues(x []float64, low, high int) (atLow, atHigh float64) {
	// The trials are in random order, so the first few thousand show roughly where the tails begin,
	// and one pass then sets the tails aside.
	const pilotSize = 4096
	if len(x) >= 4*pilotSize {
		pilot := slices.Clone(x[:pilotSize])
		slices.Sort(pilot)
		under, over := pilot[pilotSize/25], pilot[pilotSize-pilotSize/25]
		lower, upper := make([]float64, 0, len(x)/20), make([]float64, 0, len(x)/20)
		for _, v := range x {
			if v <= under {
				lower = append(lower, v)
			} else if v >= over {
				upper = append(upper, v)
			}
		}
		if inUpper := high - (len(x) - len(upper)); low < len(lower) && inUpper >= 0 {
			slices.Sort(lower)
			slices.Sort(upper)
			return lower[low], upper[inUpper]
		}
	}
	slices.Sort(x)
	return x[low], x[high]
}
