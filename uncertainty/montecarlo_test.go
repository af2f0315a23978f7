package uncertainty_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"slurrylab/internal/testkit"
	"slurrylab/uncertainty"
)

func TestEachShapeHasItsOwnInterval(t *testing.T) {
	for _, c := range []struct {
		v    uncertainty.Value
		high float64 // the 97.5 % point, from the inverse of each distribution function
	}{
		{limit("", 0, 1, 0, uncertainty.Rectangular), 0.95},
		{limit("", 0, 1, 0, uncertainty.Triangular), 1 - math.Sqrt(0.05)},
		{limit("", 0, 1, 0, uncertainty.Arcsine), math.Sin(0.95 * math.Pi / 2)},
		{input("", 0, 1, 3, uncertainty.Normal), 3.182446},
	} {
		testkit.Near(t, c.v.Components()[0].Source.Shape.String(), simulate(t, 400_000, c.v)[0].High, c.high, 0.01)
	}
}

func TestASharedSourceIsDrawnOnceATrial(t *testing.T) {
	gain := uncertainty.New("gain", 1, 0.1)
	scaled := func(x float64) uncertainty.Value {
		return uncertainty.Propagate(func(v []float64) float64 { return x * v[0] }, gain)
	}
	ratio := uncertainty.Propagate(func(v []float64) float64 { return v[0] / v[1] }, scaled(6), scaled(3))
	d := simulate(t, 10_000, ratio)[0]
	testkit.Within(t, "u of the ratio", d.U, 0, 1e-14)
	if !d.Agrees {
		t.Error("an exact value must agree with itself")
	}
}

func TestMonteCarloDoesNotDependOnCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	run := func(cores int, seed uint64) []uncertainty.Distribution {
		runtime.GOMAXPROCS(cores)
		l, d := endGauge(1, 1)
		out, err := uncertainty.MonteCarlo{Trials: 50_001, Seed: seed}.Run(t.Context(), l, d)
		testkit.Check(t, err)
		return out
	}
	if one, five := run(1, 7), run(5, 7); !slices.Equal(one, five) {
		t.Errorf("one core gave %v, five gave %v", one, five)
	}
	if slices.Equal(run(2, 7), run(2, 8)) {
		t.Error("two seeds gave the same trials")
	}
}

func TestFailedTrialsAreCounted(t *testing.T) {
	root := uncertainty.Propagate(func(x []float64) float64 { return math.Sqrt(x[0]) }, uncertainty.New("x", 1, 1))
	d := simulate(t, 100_000, root)[0]
	testkit.Near(t, "share of trials below zero", float64(d.Failed)/100_000, 0.158655, 0.03)
	if d.Agrees {
		t.Error("a formula that fails in a sixth of its trials must not agree")
	}
}

func TestMonteCarloProgressAndRefusals(t *testing.T) {
	var last float64
	m := uncertainty.MonteCarlo{Trials: 30_000, Progress: func(f float64) { last = f }}
	_, err := m.Run(t.Context(), uncertainty.New("x", 0, 1), uncertainty.Exact(2))
	testkit.Check(t, err)
	testkit.Within(t, "final progress", last, 1, 1e-12)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := m.Run(ctx, uncertainty.New("x", 0, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
	_, err = uncertainty.MonteCarlo{Trials: 5}.Run(t.Context(), uncertainty.Exact(1))
	testkit.ErrorWith(t, err, "5 Monte Carlo trials")
}
