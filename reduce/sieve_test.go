package reduce_test

import (
	"fmt"
	"math"
	"testing"

	"slurrylab/internal/testkit"
	"slurrylab/reduce"
)

// rosinRammler returns the rows that a sample of that distribution leaves on sieves from 32 mm down.
func rosinRammler(size, exponent float64, rest string) []string {
	var rows []string
	var above float64
	for _, a := range []float64{32, 16, 8, 4, 2, 1, 0.5, 0} {
		r := math.Exp(-math.Pow(a/size, exponent))
		rows, above = append(rows, fmt.Sprintf("aperture=%v mm; retained=%v kg; %s", a, r-above, rest)), r
	}
	return rows
}

func TestSieveDegradation(t *testing.T) {
	// Halving the size moves the sample one sieve down, so d50 halves exactly.
	points, summary := reduced(t, reduce.Sieve, sheet(t, "r", "lump_size=4 mm",
		append(rosinRammler(4, 0.9, "sample=worn; distance=10 km"), rosinRammler(8, 0.9, "sample=feed; distance=0 km")...)...))
	worn := points[0].Results
	testkit.Near(t, "rr_size", get(t, worn, "rr_size").X(), 0.004, 1e-10)
	testkit.Near(t, "rr_exponent", get(t, worn, "rr_exponent").X(), 0.9, 1e-10)
	testkit.Near(t, "lump_fraction", get(t, worn, "lump_fraction").X(), 1/math.E, 1e-12)
	testkit.Near(t, "d50_ratio", get(t, worn, "d50_ratio").X(), 0.5, 1e-12)
	absent(t, worn, "d10") // 14 % passes the finest sieve
	flagged(t, points[0].Flags, reduce.OutOfRange)
	absent(t, summary.Summary, "d50")
}

func TestSieveSizesAndUncertainty(t *testing.T) {
	points, summary := reduced(t, reduce.Sieve, sheet(t, "r", "solids_density=2650 kg/m3",
		"aperture=4 mm; retained=0 ± 0 g", "aperture=0 mm; retained=0 g", "aperture=1 mm; retained=50 ± 1 g", "aperture=2 mm; retained=50 g"))
	flagged(t, points[0].Flags, reduce.AssumedTemperature, reduce.OutOfRange) // one sieve parts the sample: no Rosin-Rammler line
	testkit.Near(t, "d10", get(t, summary.Summary, "d10").X(), 1e-3*math.Pow(2, 0.2), 1e-12)
	mean := get(t, summary.Summary, "d_mean")
	testkit.Near(t, "d_mean", mean.X(), 2.25e-3, 1e-12)
	testkit.Near(t, "u(d_mean)", mean.U(), 0.75e-3/100, 1e-6)
	testkit.Near(t, "w_mean of coarse sand", get(t, summary.Summary, "w_mean").X(), 0.3, 0.1)

	for want, rows := range map[reduce.Code][]string{
		reduce.Missing: {"aperture=1 mm; retained=", "aperture=0 mm; retained=1 g"},
		reduce.Invalid: {"aperture=1 mm; retained=1 g", "aperture=1 mm; retained=2 g"},
	} {
		points, _ := reduced(t, reduce.Sieve, sheet(t, "r", "", rows...))
		flagged(t, points[0].Flags, want)
		absent(t, points[0].Results, "d_mean")
	}
}
