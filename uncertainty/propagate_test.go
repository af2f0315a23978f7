package uncertainty_test

import (
	"math"
	"testing"

	"slurrylab/internal/testkit"
	"slurrylab/uncertainty"
)

func TestAnInputThatAppearsTwice(t *testing.T) {
	x, y := uncertainty.New("x", 8.02, 0.5), uncertainty.New("y", 3, 0.1)
	product := uncertainty.Propagate(func(v []float64) float64 { return v[0] * v[1] }, x, y)
	back := uncertainty.Propagate(func(v []float64) float64 { return v[0] / v[1] }, product, x)
	testkit.Near(t, "u(xy/x)", back.U(), 0.1, 1e-9)
	testkit.Near(t, "u(x+x)", uncertainty.Sum(x, x).U(), 1, 1e-15)
	if d := uncertainty.Difference(x, x); len(d.Components()) != 0 {
		t.Errorf("x − x = %v, want exactly 0", d)
	}
}

func TestKeysMakeOneSourceOfTwo(t *testing.T) {
	keyed := func(index int) uncertainty.Value {
		return uncertainty.From(1, uncertainty.Component{Source: &uncertainty.Source{Key: "meter", Index: index}, U: 3})
	}
	testkit.Within(t, "same key", uncertainty.Difference(keyed(1), keyed(1)).U(), 0, 0)
	testkit.Near(t, "another index", uncertainty.Difference(keyed(1), keyed(2)).U(), 3*math.Sqrt2, 1e-15)

	var many []uncertainty.Value // long enough to be summed through the index
	for i := range 200 {
		many = append(many, keyed(i%100))
	}
	testkit.Near(t, "100 sources, each twice", uncertainty.Sum(many...).U(), 6*10, 1e-14)
}

func TestAwkwardSlopes(t *testing.T) {
	step := func(x float64) float64 {
		if x < 1 {
			return 2 * x
		}
		return 100 + 3*x
	}
	for _, c := range []struct {
		name        string
		f           func(float64) float64
		x, u, slope float64
	}{
		{"just under a jump", step, 1 - 1e-6, 0.1, 2},
		{"just over a jump", step, 1 + 1e-6, 0.1, 3},
		{"on a jump", step, 1, 0.1, 3},
		{"near a pole", func(x float64) float64 { return 1 / x }, 1e-5, 1, -1e10},
		{"near an edge", math.Log, 1e-5, 1, 1e5},
		{"on a corner", func(x float64) float64 { return max(x, -2*x) }, 0, 1, -2},
		{"on a turning point", math.Cos, 0, 0.1, 0},
		{"a tiny input in a large sum", func(x float64) float64 { return 1 + x }, 1e-20, 1, 1},
		{"a small difference of large inputs", func(x float64) float64 { return 1 / (x - 338.47) }, 338.5, 0.001, -1 / 0.0009},
		{"a very small uncertainty", math.Sqrt, 4, 1e-15, 0.25},
	} {
		got := uncertainty.Propagate(func(x []float64) float64 { return c.f(x[0]) }, uncertainty.New("x", c.x, c.u))
		var slope float64
		for _, component := range got.Components() {
			slope += component.U / c.u
		}
		testkit.Near(t, c.name, slope, c.slope, 1e-4)
	}
}

func TestRoundingNoiseIsNoSlope(t *testing.T) {
	for i := range 500 {
		x := uncertainty.New("x", 1+float64(i)/7, 0.1)
		nothing := uncertainty.Propagate(func(v []float64) float64 { return v[0]*1e3/3*3/v[0] - 1e3 }, x)
		testkit.Within(t, "u of a constant", nothing.U(), 0, 1e-9)
	}
}

func TestMeanOfRepeatsKeepsSharedErrorWhole(t *testing.T) {
	gauge := uncertainty.Component{Source: &uncertainty.Source{Name: "gauge", Shared: true}, U: 0.3}
	var repeats []uncertainty.Value
	for _, x := range []float64{1, 2, 3, 4, 5} {
		repeats = append(repeats, uncertainty.New("reading", x, 7).With(gauge))
	}
	mean := uncertainty.MeanOfRepeats(uncertainty.Source{Name: "scatter"}, repeats...)
	testkit.Near(t, "u", mean.U(), math.Sqrt(2.5/5+0.09), 1e-14)
	testkit.Near(t, "dof", mean.Dof(), 4*(0.59/0.5)*(0.59/0.5), 1e-12)
	testkit.Near(t, "one repeat", uncertainty.MeanOfRepeats(uncertainty.Source{}, repeats[0]).U(), math.Hypot(7, 0.3), 1e-14)
	testkit.Near(t, "Monte Carlo of the shared part", simulate(t, 100_000, mean.Shared())[0].U, 0.3, 0.01)
}

func TestExtremeScales(t *testing.T) {
	for _, scale := range []float64{1e-200, 1e200} {
		sum := uncertainty.Sum(input("a", scale, 3*scale, 9, uncertainty.Normal), input("b", scale, 4*scale, 0, uncertainty.Normal))
		testkit.Near(t, "u", sum.U(), 5*scale, 1e-15)
		testkit.Near(t, "dof", sum.Dof(), 9*625.0/81, 1e-12)
	}
}

func TestCoverageFactor(t *testing.T) {
	// GUM table G.2, to its three figures, and the normal limit.
	for dof, want := range map[float64]float64{1: 12.71, 4: 2.78, 100: 1.984, 1e15: 1.960, math.Inf(1): 1.960} {
		testkit.Near(t, "k", uncertainty.CoverageFactor(0.95, dof), want, 0.002)
	}
	testkit.Near(t, "the series meets the exact inverse", uncertainty.CoverageFactor(0.95, 500), uncertainty.CoverageFactor(0.95, 500-1e-9), 1e-9)
}

func TestImpossibleCorrelationsAreRefused(t *testing.T) {
	_, err := uncertainty.Correlated([]float64{0, 0}, [][]float64{{1, 2}, {2, 1}}, []*uncertainty.Source{{}, {}})
	testkit.ErrorWith(t, err, "positive semi-definite")
}
