package lab

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"slurrylab/internal/report"
	"slurrylab/internal/testkit"
	"slurrylab/rigs"
)

// labWith returns a lab with a run of each name, kind and sheet.
func labWith(t *testing.T, runs ...[3]string) *Lab {
	l := &Lab{Path: filepath.Join(t.TempDir(), "lab.db")}
	t.Cleanup(func() { testkit.Check(t, l.Close()) })
	for _, run := range runs {
		rig, err := rigs.Load(run[1])
		testkit.Check(t, err)
		_, err = l.Import(t.Context(), rig, Input{Reader: strings.NewReader(run[2]), Name: run[0] + ".csv"}, ImportOptions{})
		testkit.Check(t, err)
	}
	return l
}

func plotted(t *testing.T, l *Lab, o PlotOptions) *report.Figure {
	t.Helper()
	figure, err := l.Plot(t.Context(), o)
	testkit.Check(t, err)
	testkit.Check(t, figure.Write(&bytes.Buffer{}, report.SVG))
	return figure
}

var sandRun = [3]string{"sand", "loop", `velocity [m/s],i_m [m/m],cv [%],pipe_diameter [mm],solids_density [kg/m3],particle_diameter [mm],temperature [degC]
2,0.100 ± 0.002,10,100,2650,0.6,20
3,0.110,10.1,100,2650,0.6,20
4,0.150,9.9,100,2650,0.6,20
2,0.170,20,100,2650,0.6,20
3,0.160,20,100,2650,0.6,20
`}

func TestHeadLossIsDrawnByConcentration(t *testing.T) {
	l := labWith(t, sandRun)
	_, err := l.Exclude(t.Context(), "sand", []int{5}, "a leak")
	testkit.Check(t, err)
	series := plotted(t, l, PlotOptions{Runs: []string{"sand"}, Models: []string{"equivalent-fluid"}}).Panels[0].Series
	if !strings.HasSuffix(series[0].Name, "= 10 %") || len(series[0].Points) != 3 || len(series[1].Points) != 1 || series[0].Points[0] != (report.XY{X: 2, Y: 0.1, UY: 0.002}) {
		t.Fatalf("the series are %+v", series[:2])
	}
	// An equivalent fluid's line is the carrier's, times ρm/ρ. The two start at one velocity.
	water, model := series[2].Points[0], series[3].Points[0]
	testkit.Near(t, "the model over the carrier", model.Y/water.Y, 1+0.1*(2650/998.2-1), 1e-4)
}

func TestTheMapsAgreeWithThePoints(t *testing.T) {
	l := labWith(t, sandRun)
	locus := plotted(t, l, PlotOptions{Runs: []string{"sand"}, Kind: "slip-point", Set: []string{"mu_s=0.5", "xi=4"}}).Panels[0].Series
	testkit.Near(t, "Y of the first point", locus[0].Points[0].Y, 0.1/(2*0.5*0.6*(2650/998.2-1)), 1e-4)
	testkit.Near(t, "Y of a full pipe", locus[2].Points[len(locus[2].Points)-1].Y, 1, 1e-4)

	for _, series := range plotted(t, l, PlotOptions{Runs: []string{"sand"}, Kind: "regimes"}).Panels[0].Series {
		if series.Name != "boundary" {
			continue
		}
		at, regimes := series.Points[len(series.Points)/2], map[float64]bool{}
		for _, side := range []float64{0.995, 1.005} {
			p, err := l.Predict(t.Context(), "turian-yuan", []string{fmt.Sprint("velocity=", side*at.X, " m/s"), fmt.Sprint("cv=", at.Y, " %"),
				"pipe_diameter=100 mm", "solids_density=2650 kg/m3", "particle_diameter=0.6 mm", "temperature=20 degC"}, PredictOptions{})
			testkit.Check(t, err)
			regime, _ := p.Results.Get("regime")
			regimes[regime.Value] = true
		}
		if len(regimes) != 2 {
			t.Errorf("the boundary at %+v parts no regimes", at)
		}
	}
}

func TestASizeDistributionIsCumulative(t *testing.T) {
	l := labWith(t, [3]string{"coal", "sieve", "aperture [mm],retained [g]\n4,10\n2,40\n1,30\n0,20\n"})
	for i, p := range plotted(t, l, PlotOptions{Runs: []string{"coal"}}).Panels[0].Series[0].Points {
		testkit.Near(t, "the aperture", p.X, []float64{1, 2, 4}[i], 1e-12)
		testkit.Near(t, "the share passing", p.Y, []float64{20, 50, 90}[i], 1e-12)
	}
}

func TestAFitIsDrawnWithItsResiduals(t *testing.T) {
	// About the line μ_s = 0.4 − d/D, by +e, −e, −e, +e, which that line fits best. A flat bed has μ_s = tan δ.
	sheet, off := "tilt_angle [rad],bed_angle [deg],particle_diameter [mm],pipe_diameter [mm]\n", []float64{0.01, -0.01, -0.01, 0.01}
	for i, e := range off {
		sheet += fmt.Sprintf("%v,0.0001,%d,100\n", math.Atan(0.4-0.05*float64(i+1)+e), 5*(i+1))
	}
	l := labWith(t, [3]string{"beds", "tilt", sheet})
	_, err := l.Fit(t.Context(), "tilt-size", []string{"beds"}, FitOptions{})
	testkit.Check(t, err)
	figure := plotted(t, l, PlotOptions{Fit: 1})
	for i, p := range figure.Panels[1].Series[0].Points {
		testkit.Within(t, "a residual", p.Y, off[i], 1e-8)
	}
	// At the first point, the curve's band is t·s·√(1/n + (x − x̄)²/Sxx), with t = 4.3027 for 2 degrees of freedom.
	series := figure.Panels[0].Series
	testkit.Near(t, "the band", series[len(series)-1].Points[0].UY, 4.3027*0.01*math.Sqrt2*math.Sqrt(0.25+2.25/5), 1e-4)

	_, err = l.Exclude(t.Context(), "beds", []int{1}, "a slip")
	testkit.Check(t, err)
	_, err = l.Plot(t.Context(), PlotOptions{Fit: 1})
	testkit.ErrorWith(t, err, "stale")
}

func TestAPlotThatCannotBeDrawnSaysWhy(t *testing.T) {
	l := labWith(t, sandRun)
	for want, o := range map[string]PlotOptions{
		"no point has cumulative_distance": {Kind: "wear"}, "has no samples": {Kind: "channels"}, "head-loss": {Kind: "headloss"},
		"mu_s": {Kind: "slip-point"}, "durand": {Models: []string{"duran"}}, "colour": {By: []string{"colour"}}, "point 9": {Kind: "budget", Point: 9},
		"takes no --model": {Kind: "friction", Models: []string{"durand"}}, "takes no --point": {Kind: "head-loss", Point: 1},
		"takes K and m": {Kind: "durand", Set: []string{"mu_s=0.4"}}, "no point has velocty": {X: "velocty", Y: "i_m"},
	} {
		o.Runs = []string{"sand"}
		_, err := l.Plot(t.Context(), o)
		testkit.ErrorWith(t, err, want)
	}
}

func TestThinningKeepsSpikesAndGaps(t *testing.T) {
	const n = 1_000_000
	thin := newThinner(0, n*time.Millisecond, 100, 8*time.Millisecond)
	for i := range n {
		value := map[int]float64{123_457: 9, 123_460: -7}[i]
		if i > 500_000 && i < 530_000 {
			value = math.NaN()
		}
		thin.add(time.Duration(i)*time.Millisecond, value)
	}
	kept := thin.close()
	up, breaks := slices.Index(kept, timed{123_457 * time.Millisecond, 9}), 0
	for _, sample := range kept {
		if math.IsNaN(sample.value) {
			breaks++
		}
	}
	if len(kept) > 201 || up < 0 || kept[up+1].value != -7 || breaks != 1 {
		t.Errorf("%d samples are kept, with %d breaks and the spike at %d", len(kept), breaks, up)
	}
}

func TestAReportHoldsItsRunAndNeedsNoOtherFile(t *testing.T) {
	l := labWith(t, sandRun)
	_, err := l.Fit(t.Context(), "durand", []string{"sand"}, FitOptions{})
	testkit.Check(t, err)
	_, err = l.Exclude(t.Context(), "sand", []int{5}, "air <in> the tap")
	testkit.Check(t, err)
	_, err = l.Fit(t.Context(), "durand", []string{"sand"}, FitOptions{Fix: []string{"m=-1.5"}})
	testkit.Check(t, err)
	document, err := l.Report(t.Context(), []string{"sand"}, "")
	testkit.Check(t, err)
	var html strings.Builder
	testkit.Check(t, document.Write(&html))
	for _, want := range []string{
		`0.1000 ± 0.0020</td><td class="number">0.0039<`, "air &lt;in&gt; the tap", "This fit is stale", "for quantities in SI", "in logarithms", "<img src=\"data:image/svg",
		"# slurrylab import loop sand.csv --name sand\n# slurrylab exclude sand 5", "\nslurrylab fit durand sand --fix m=-1.5\n",
	} {
		if !strings.Contains(html.String(), want) {
			t.Errorf("the report lacks %q", want)
		}
	}
	if found := regexp.MustCompile(`(src|href)="[^d#]|<script|SIMULATED`).FindString(html.String()); found != "" {
		t.Errorf("the report has %s", found)
	}
}
