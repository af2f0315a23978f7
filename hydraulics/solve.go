package hydraulics

import "math"

// bisect returns, to the last bit, where f crosses zero between low and high, or NaN if it does not.
// Derivatives are taken numerically through these solutions, so a looser answer would be noise in them.
func bisect(f func(float64) float64, low, high float64) float64 {
	atLow, atHigh := f(low), f(high)
	switch {
	case atLow == 0:
		return low
	case atHigh == 0:
		return high
	case math.IsNaN(atLow) || math.IsNaN(atHigh) || (atLow < 0) == (atHigh < 0):
		return math.NaN()
	}
	for {
		middle := low + (high-low)/2
		if middle == low || middle == high {
			return middle
		}
		if (f(middle) < 0) == (atLow < 0) {
			low = middle
		} else {
			high = middle
		}
	}
}
