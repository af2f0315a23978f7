package reduce

import "math"

// OnOneCurve reports whether two points have the same pipe, solid and concentration, as nearly as a curve of
// head loss against velocity needs. Each function returns a point's quantity in SI, or NaN.
func OnOneCurve(a, b func(name string) float64) bool {
	for _, condition := range curveConditions {
		x, y := a(condition.of.name()), b(condition.of.name())
		room := 1.5 * condition.within // between two points, where the tolerance is about the middle of a set
		if condition.relative {
			room *= x
		}
		if math.IsNaN(x) != math.IsNaN(y) || math.Abs(x-y) > room {
			return false
		}
	}
	return true
}
