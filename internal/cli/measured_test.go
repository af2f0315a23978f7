package cli_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"slurrylab/internal/testkit"
)

// These tests are on other people's measurements, which docs/models.md credits.

func measuredText(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(testkit.RefData(t, "measured/"+name))
	testkit.Check(t, err)
	return strings.TrimPrefix(string(text), "\ufeff")
}

func importStantonPannell(f folder, pipe, bore string) {
	f.run("import", "loop", testkit.RefData(f.t, "measured/stanton_pannell_1914_friction.csv"), "--name", "pipe-"+pipe,
		"--map", "Bulk velocity=velocity [cm/s]", "--map", "Wall shear stress=wall_stress [dyn/cm2]", "--map", "Temperature=temperature [degC]",
		"--where", "Working fluid=Water", "--where", "Pipe="+pipe, "--set", "pipe_diameter="+bore)
}

func TestStantonAndPannellsPowerLaw(t *testing.T) {
	f := newFolder(t)
	importStantonPannell(f, "16", "1.255 cm")
	if n := len(ask[reducedRuns](f, "reduce", "pipe-16").Runs[0].Points); n != 94 {
		t.Errorf("there are %d points, want 94", n)
	}
	fit := ask[fitList](f, "fit", "f_darcy = a * reynolds^b", "pipe-16", "--log", "--where", "reynolds>4000").Fits[0]
	if fit.N != 83 {
		t.Errorf("%d points were fitted, want 83", fit.N)
	}
	testkit.Within(t, "a", fit.Constants["a"].Value, 0.262404, 1e-6)
	testkit.Within(t, "b", fit.Constants["b"].Value, -0.231650, 1e-6)
}

func TestStantonAndPannellsTenfoldSlipsAreNamed(t *testing.T) {
	f := newFolder(t)
	for _, c := range []struct{ pipe, bore, line string }{{"1", "2.855 cm", "(line 23)"}, {"17", "0.7125 cm", "(line 157)"}} {
		importStantonPannell(f, c.pipe, c.bore)
		for _, model := range []string{"water", "f_darcy = a * reynolds^b"} {
			fit := ask[fitList](f, "fit", model, "pipe-"+c.pipe, "--log", "--where", "reynolds>4000").Fits[0]
			if len(fit.Outliers) != 1 || !strings.Contains(flagMessage(fit.Flags, "outliers"), c.line) {
				t.Errorf("%s on pipe %s has the flags %v, want %s alone named", model, c.pipe, fit.Flags, c.line)
			}
		}
	}
}

func TestNikuradsesRoughnessIsRecovered(t *testing.T) {
	// In a pipe of radius 1 m the roughness is the inverse of his ratio. The flow is fully rough where u*ε/ν is over 70.
	sheet := "f_darcy,ratio,reynolds\n"
	for line := range strings.Lines(strings.ReplaceAll(measuredText(t, "nikuradse_1933.csv"), ",", " ")) {
		if row := testkit.Numbers(line); len(row) == 3 && row[2]*math.Sqrt(row[0]/8)/(2*row[1]) > 70 {
			sheet += fmt.Sprintf("%v,%v,%v\n", row[0], row[1], row[2])
		}
	}
	f := newFolder(t)
	f.write("rough.csv", sheet)
	fits := ask[fitList](f, "fit", "water", "rough.csv", "--by", "ratio", "--set", "pipe_diameter=2 m").Fits
	if len(fits) < 5 {
		t.Errorf("only %d pipes were fitted", len(fits))
	}
	for _, fit := range fits {
		ratio, found := testkit.Numbers(fit.Group["ratio"])[0], 1/fit.Constants["roughness"].Value
		t.Logf("r/k = %g from %d points: %.1f, %+.1f %%", ratio, fit.N, found, 100*(found/ratio-1))
		testkit.Near(t, "r/k", found, ratio, 0.15)
	}
}

func TestHerschelBulkleyFitsEveryMud(t *testing.T) {
	var sheet strings.Builder
	sheet.WriteString("mud,shear_rate [1/s],shear_stress [Pa]\n")
	mud, curves := "", map[string][][]float64{}
	for line := range strings.Lines(strings.ReplaceAll(measuredText(t, "drilling_mud_rheograms.txt"), ",", ".")) {
		if cells := strings.Split(strings.TrimSpace(line), "\t"); len(cells) > 2 {
			mud = "mud-" + cells[0]
		} else if row := testkit.Numbers(line); len(row) == 2 {
			fmt.Fprintf(&sheet, "%s,%v,%v\n", mud, row[0], row[1])
			curves[mud] = append(curves[mud], row)
		}
	}
	f := newFolder(t)
	f.write("muds.csv", sheet.String())
	got := f.try("", "fit", "herschel-bulkley", "muds.csv", "--by", "mud", "--json")
	var answer fitList
	testkit.Check(t, json.Unmarshal([]byte(got.stdout), &answer))
	if got.code != 0 || len(answer.Fits) != 385 {
		t.Fatalf("%d of the 385 curves were fitted: %s", len(answer.Fits), got.stderr)
	}
	var misses []float64
	atBound := 0
	for _, fit := range answer.Fits {
		yield, k, n := fit.Constants["yield_stress"].Value, fit.Constants["K"].Value, fit.Constants["n"].Value
		var squares, size, slope float64 // slope is that of the sum of squares by n, which is 0 at a minimum
		for _, p := range curves[fit.Group["mud"]] {
			residual := p[1] - yield - k*math.Pow(p[0], n)
			squares, size, slope = squares+residual*residual, size+p[1]*p[1], slope+residual*k*math.Pow(p[0], n)*math.Log(p[0])
		}
		testkit.Within(t, "slope of "+fit.Group["mud"], slope/size, 0, 1e-7)
		if misses = append(misses, math.Sqrt(squares/size)); flagMessage(fit.Flags, "at-bound") != "" {
			atBound++
		}
	}
	slices.Sort(misses)
	t.Logf("residual over stress, in RMS: median %.2f %%, worst %.1f %%; %d stop at a bound", 100*misses[len(misses)/2], 100*slices.Max(misses), atBound)
}

func TestRealSieveAnalysesReduceAsTheyStand(t *testing.T) {
	f := newFolder(t)
	f.run("import", "sieve", testkit.RefData(t, "measured/g2sd_granulo_sieves.csv"), "--name", "sediments", "--map", "aperture_um=aperture [um]")
	points := ask[reducedRuns](f, "reduce", "sediments").Runs[0].Points
	if len(points) != 21 {
		t.Fatalf("there are %d samples, want 21", len(points))
	}
	var sieves [][]float64 // coarsest first: the aperture in µm, then each sample's mass
	for line := range strings.Lines(strings.ReplaceAll(measuredText(t, "g2sd_granulo_sieves.csv"), ",", " ")) {
		if row := testkit.Numbers(line); len(row) > 0 {
			sieves = append(sieves, row)
		}
	}
	inPan := 0
	for k, p := range points {
		var total, above, median float64
		for _, row := range sieves {
			total += row[k+1]
		}
		for i, row := range sieves[:len(sieves)-1] {
			if above += row[k+1]; above >= total/2 && median == 0 {
				median = 1e-6 * row[0] * math.Pow(sieves[i-1][0]/row[0], (above-total/2)/row[k+1])
			}
		}
		testkit.Near(t, "d50 of "+p.Labels["sample"], p.Results["d50"].Value, median, 1e-9)
		if median == 0 { // over half is in the pan
			if inPan++; !strings.Contains(flagMessage(p.Flags, "out-of-range"), "d50") {
				t.Errorf("%s has no d50, and the flags %v", p.Labels["sample"], p.Flags)
			}
		}
	}
	t.Logf("%d samples have their median in the pan", inPan)
}
