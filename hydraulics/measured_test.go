package hydraulics_test

import (
	"math"
	"os"
	"strings"
	"testing"

	"slurrylab/hydraulics"
	"slurrylab/internal/testkit"
)

// Roos and Willmarth, AIAA J. 9, 1971, towed spheres through a liquid and measured their drag.
func TestDragCurveAgainstRoosAndWillmarth(t *testing.T) {
	text, err := os.ReadFile(testkit.RefData(t, "measured/roos_willmarth_1971_sphere_drag.csv"))
	testkit.Check(t, err)
	var n, sum, worst float64
	for line := range strings.Lines(strings.ReplaceAll(string(text), ",", " ")) {
		row := testkit.Numbers(line)
		if len(row) != 2 {
			continue
		}
		if number := row[0] * math.Sqrt(row[1]); number <= hydraulics.GreatestDragNumber {
			// At one Λ, the error in Re_p is the error in the settling velocity.
			miss := math.Abs(hydraulics.ParticleReynolds(number)/row[0] - 1)
			n, sum, worst = n+1, sum+miss, max(worst, miss)
		}
	}
	t.Logf("%g points: the settling velocity is off by %.1f %% on average, and %.1f %% at worst", n, 100*sum/n, 100*worst)
	if n < 100 || sum/n > 0.045 || worst > 0.15 {
		t.Errorf("the curve does not follow the measurements: want 100 points, half its stated 9 %% on average, and 15 %% at worst")
	}
}
