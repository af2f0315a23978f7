package uncertainty_test

import (
	"fmt"
	"math"
	"testing"

	"slurrylab/internal/testkit"
	"slurrylab/uncertainty"
)

// The expected values in this file are the examples of JCGM 100 and 101, recomputed at full precision
// without this package.

func input(name string, x, u, dof float64, shape uncertainty.Shape) uncertainty.Value {
	return uncertainty.From(x, uncertainty.Component{Source: &uncertainty.Source{Name: name, Dof: dof, Shape: shape}, U: u})
}

func limit(name string, x, half, dof float64, shape uncertainty.Shape) uncertainty.Value {
	return input(name, x, half/shape.Divisor(), dof, shape)
}

func simulate(t *testing.T, trials int, values ...uncertainty.Value) []uncertainty.Distribution {
	t.Helper()
	d, err := uncertainty.MonteCarlo{Trials: trials, Seed: 1}.Run(t.Context(), values...)
	testkit.Check(t, err)
	return d
}

func endGauge(nm, dofScale float64) (length, difference uncertainty.Value) {
	d := uncertainty.Sum(input("d0", 215*nm, 5.8*nm, 24*dofScale, uncertainty.Normal), input("d1", 0, 3.9*nm, 5*dofScale, uncertainty.Normal),
		input("d2", 0, 6.7*nm, 8*dofScale, uncertainty.Normal))
	return uncertainty.Propagate(func(x []float64) float64 {
		ls, d, as, da, tb, cycle, dt := x[0], x[1], x[2], x[3], x[4], x[5], x[6]
		return ls + d - ls*(da*(tb+cycle)+as*dt)
	}, input("ls", 50000623*nm, 25*nm, 18*dofScale, uncertainty.Normal), d,
		limit("as", 11.5e-6, 2e-6, 0, uncertainty.Rectangular), limit("da", 0, 1e-6, 50, uncertainty.Rectangular),
		uncertainty.New("tb", -0.1, 0.2), limit("D", 0, 0.5, 0, uncertainty.Arcsine), limit("dt", 0, 0.05, 2, uncertainty.Rectangular)), d
}

func TestGUMEndGauge(t *testing.T) {
	for _, nm := range []float64{1, 1e-9} {
		l, d := endGauge(nm, 1)
		testkit.Near(t, "l", l.X(), 50000838*nm, 1e-14)
		testkit.Near(t, "u(l)", l.U(), 31.663879111008633*nm, 1e-6)
		testkit.Near(t, "dof", l.Dof(), 16.75185573762724, 1e-5)
		testkit.Near(t, "U99", l.Expanded(0.99), 91.93758116204626*nm, 1e-5)
		testkit.Near(t, "u(d)", d.U(), 9.681941953967707*nm, 1e-12)
		testkit.Near(t, "dof(d)", d.Dof(), 25.447250777362726, 1e-12)
		budget := l.Budget()
		if len(budget) != 6 || budget[0].Name != "ls" || budget[1].Name != "dt" {
			t.Fatalf("budget = %v, want six lines led by ls and dt", budget)
		}
		testkit.Near(t, "dt's contribution", budget[1].Contribution, 16.599027060501925*nm, 1e-5)
	}
	testkit.Near(t, "k", uncertainty.CoverageFactor(0.99, 16), 2.9207816223499967, 1e-10)
}

func TestGUMEndGaugeSecondOrder(t *testing.T) {
	l, _ := endGauge(1, 0) // normal, not t, inputs: the second-order formula knows no degrees of freedom
	testkit.Near(t, "u(l)", simulate(t, 400_000, l)[0].U, 33.80654542952218, 0.004)
}

func impedance(in []uncertainty.Value) []uncertainty.Value {
	return uncertainty.PropagateAll(func(x, y []float64) {
		z := x[0] / x[1]
		y[0], y[1], y[2] = z*math.Cos(x[2]), z*math.Sin(x[2]), z
	}, 3, in...)
}

var simultaneousReadings = [][]float64{
	{5.007, 4.994, 5.005, 4.990, 4.999},
	{19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3},
	{1.0456, 1.0438, 1.0468, 1.0428, 1.0433},
}

func checkImpedance(t *testing.T, out []uncertainty.Value, x, u, r [3]float64) {
	t.Helper()
	for i, name := range []string{"R", "X", "Z"} {
		testkit.Near(t, name, out[i].X(), x[i], 1e-12)
		testkit.Near(t, "u("+name+")", out[i].U(), u[i], 1e-7)
		testkit.Near(t, "dof("+name+")", out[i].Dof(), 4, 1e-12)
	}
	for i, pair := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		testkit.Near(t, fmt.Sprint("r", pair), uncertainty.Correlation(out[pair[0]], out[pair[1]]), r[i], 1e-7)
	}
}

func TestGUMResistanceAndReactance(t *testing.T) {
	in, err := uncertainty.Simultaneous(simultaneousReadings, []uncertainty.Source{{Name: "V"}, {Name: "I"}, {Name: "phi"}})
	testkit.Check(t, err)
	testkit.Near(t, "u(I)", in[1].U(), 9.4710083940408958e-6, 1e-10)
	testkit.Near(t, "r(V,I)", uncertainty.Correlation(in[0], in[1]), -0.3553112198174771, 1e-10)
	testkit.Near(t, "r(V,phi)", uncertainty.Correlation(in[0], in[2]), 0.857624210839962, 1e-10)
	testkit.Near(t, "r(I,phi)", uncertainty.Correlation(in[1], in[2]), -0.6451112176892463, 1e-10)
	checkImpedance(t, impedance(in),
		[3]float64{127.73216992810205, 219.84651191263845, 254.25970194801894},
		[3]float64{0.0710714073969951, 0.2955816773586383, 0.23633613008237028},
		[3]float64{-0.5884297844235791, -0.48525922420999884, 0.9925116489490171})

	// One sample is drawn as a multivariate t, so each result is t with its 4 degrees of freedom.
	r := impedance(in)[0]
	d := simulate(t, 400_000, r)[0]
	testkit.Near(t, "half-width of R", (d.High-d.Low)/2, 2.7764451051977987*0.0710714073969951, 0.01)

	for i := range in {
		in[i] = uncertainty.New("", in[i].X(), in[i].U())
	}
	for i, want := range []float64{0.19454445448858, 0.20090930592765302, 0.2040764254473449} {
		testkit.Near(t, "u with the correlations dropped", impedance(in)[i].U(), want, 1e-7)
	}
}

func TestGUMResistanceRowByRow(t *testing.T) {
	rows := make([][]float64, 3)
	for k := range simultaneousReadings[0] {
		in := []uncertainty.Value{uncertainty.Exact(simultaneousReadings[0][k]), uncertainty.Exact(simultaneousReadings[1][k]), uncertainty.Exact(simultaneousReadings[2][k])}
		for i, v := range impedance(in) {
			rows[i] = append(rows[i], v.X())
		}
	}
	out, err := uncertainty.Simultaneous(rows, make([]uncertainty.Source, 3))
	testkit.Check(t, err)
	checkImpedance(t, out,
		[3]float64{127.7316304828154, 219.84689460329236, 254.26004958674116},
		[3]float64{0.07127354317859465, 0.2954890856100829, 0.2362475017039689},
		[3]float64{-0.5882768557970615, -0.4850646136632314, 0.9925075421320311})
}

func correlated(t *testing.T, x, u []float64, r [][]float64) []uncertainty.Value {
	t.Helper()
	sources := make([]*uncertainty.Source, len(x))
	for i := range r {
		sources[i] = &uncertainty.Source{}
		for j := range r[i] {
			r[i][j] *= u[i] * u[j]
		}
	}
	values, err := uncertainty.Correlated(x, r, sources)
	testkit.Check(t, err)
	return values
}

func TestGUMResistanceFromRoundedInputs(t *testing.T) {
	in := correlated(t, []float64{4.999, 0.019661, 1.04446}, []float64{3.2e-3, 9.5e-6, 7.5e-4},
		[][]float64{{1, -0.36, 0.86}, {-0.36, 1, -0.65}, {0.86, -0.65, 1}})
	for i, want := range []float64{0.0699787279883718, 0.2957168268461236, 0.23660297183529755} {
		testkit.Near(t, "u", impedance(in)[i].U(), want, 1e-7)
	}
}

func TestSupplementAdditiveModel(t *testing.T) {
	for _, c := range []struct {
		shape                  uncertainty.Shape
		last, u, first, simple float64
		agrees                 bool
	}{
		{uncertainty.Normal, 1, 2, 3.919927969080108, 3.919927969080108, true},
		{uncertainty.Rectangular, 1, 2, 3.919927969080108, 3.879406741347821, true},
		{uncertainty.Rectangular, 10, 10.14889156509222, 19.891461950583093, 17.015814099870195, true}, // 2.9 is within δ = 5
	} {
		y := uncertainty.Sum(input("1", 0, 1, 0, c.shape), input("2", 0, 1, 0, c.shape), input("3", 0, 1, 0, c.shape),
			input("4", 0, c.last, 0, c.shape))
		testkit.Near(t, "u", y.U(), c.u, 1e-12)
		testkit.Near(t, "U95", y.U95(), c.first, 1e-12)
		d := simulate(t, 1_000_000, y)[0]
		testkit.Near(t, "low", d.Low, -c.simple, 0.004)
		testkit.Near(t, "high", d.High, c.simple, 0.004)
		if d.Agrees != c.agrees {
			t.Errorf("%v: agrees = %v", c, d.Agrees)
		}
	}
}

func TestSupplementMassCalibration(t *testing.T) {
	dm := uncertainty.Propagate(func(x []float64) float64 { return (x[0]+x[1])*(1+(x[2]-1.2)*(1/x[3]-1/x[4])) - 100000 },
		uncertainty.New("mR", 100000, 0.050), uncertainty.New("dmR", 1.234, 0.020), limit("ra", 1.2, 0.1, 0, uncertainty.Rectangular),
		limit("rW", 8000, 1000, 0, uncertainty.Rectangular), limit("rR", 8000, 50, 0, uncertainty.Rectangular))
	testkit.Near(t, "first-order u", dm.U(), 0.05385164807134505, 1e-6)
	d := simulate(t, 1_000_000, dm)[0]
	testkit.Near(t, "mean", d.Mean, 1.234, 3e-4)
	testkit.Near(t, "u", d.U, 0.07547973995542161, 0.003)
	testkit.Near(t, "low", d.Low, 1.0844332988, 0.001)
	testkit.Near(t, "high", d.High, 1.3835667793, 0.001)
	if d.Agrees {
		t.Error("first order is 29 % too small here, and must not be said to agree")
	}
}

func TestSupplementComparisonLoss(t *testing.T) {
	for _, c := range []struct{ x1, r, u, mean, sd, low, high float64 }{
		{0, 0, 0, 50, 50, 1.265890, 184.443973},
		{0.010, 0, 100, 150, 111.80339887498948, 8.546845, 427.123282},
		{0.050, 0, 500, 2550, 502.4937810560445, 1638.477070, 3603.358054},
		{0, 0.9, 0, 50, 67.26812023536856, 0.560978, 241.217187},
		{0.010, 0.9, 100, 150, 120.5197079319395, 29.081467, 478.310679},
		{0.050, 0.9, 500, 2550, 504.5047076093542, 1696.857982, 3659.796280},
	} {
		in := correlated(t, []float64{c.x1, 0}, []float64{0.005, 0.005}, [][]float64{{1, c.r}, {c.r, 1}})
		loss := uncertainty.Propagate(func(x []float64) float64 { return 1e6 * (x[0]*x[0] + x[1]*x[1]) }, in...)
		testkit.Within(t, "first-order u", loss.U(), c.u, 1e-6)
		d := simulate(t, 1_000_000, loss)[0]
		testkit.Near(t, "mean", d.Mean, c.mean, 0.005)
		testkit.Near(t, "sd", d.U, c.sd, 0.007)
		testkit.Near(t, "low", d.Low, c.low, 0.025)
		testkit.Near(t, "high", d.High, c.high, 0.008)
		if d.Agrees {
			t.Errorf("%v: the interval is off by more than 50, and must not be said to agree", c)
		}
	}
}
