package fitting_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"slurrylab/fitting"
	"slurrylab/internal/testkit"
	"slurrylab/uncertainty"
)

func nistProblem(t testing.TB, r testkit.Regression, start []float64) fitting.Problem {
	t.Helper()
	constants := make([]fitting.Constant, len(r.Constants))
	for j, name := range r.Constants {
		constants[j] = fitting.Constant{Name: name, Start: 1}
		if start != nil {
			constants[j].Start = start[j]
		}
	}
	columns := map[string][]uncertainty.Value{}
	for k, name := range r.Columns {
		for _, row := range r.Rows {
			columns[name] = append(columns[name], uncertainty.Exact(row[k]))
		}
	}
	return problem(t, r.Equation, columns, constants...)
}

// leastDigits returns the fewest correct digits among the constants, and among their standard deviations.
func leastDigits(fit *fitting.Fit, r testkit.Regression) (constants, deviations float64) {
	constants, deviations = 16, 16
	for j, c := range fit.Constants {
		constants = min(constants, testkit.Digits(c.Value.X(), r.Certified[j]))
		deviations = min(deviations, testkit.Digits(c.Value.U(), r.SD[j]))
	}
	return constants, deviations
}

func TestNISTNonlinear(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(testkit.Nonlinear)) {
		r := testkit.NISTRegression(t, name)
		for k, start := range r.Starts {
			fit, err := nistProblem(t, r, start).Solve()
			if err != nil {
				t.Errorf("%s from start %d: %v", name, k+1, err)
				continue
			}
			constants, deviations := leastDigits(fit, r)
			t.Logf("%-9s start %d: %4.1f digits, %4.1f in the deviations, %d iterations", name, k+1, constants, deviations, fit.Iterations)
			// Lanczos1's residuals are 1e-13 of its data, so float64 holds only three digits of them.
			if !(constants >= 6) || (!(deviations >= 4) && name != "Lanczos1") {
				t.Errorf("%s from start %d: %.1f digits, and %.1f in the deviations", name, k+1, constants, deviations)
			}
		}
	}
}

func TestNISTLinear(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(testkit.Linear)) {
		r := testkit.NISTRegression(t, name)
		fit, err := nistProblem(t, r, nil).Solve()
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		constants, deviations := leastDigits(fit, r)
		t.Logf("%-9s %4.1f digits, %4.1f in the deviations", name, constants, deviations)
		if !(constants >= 6 && deviations >= 6) {
			t.Errorf("%s: %.1f digits, and %.1f in the deviations", name, constants, deviations)
		}
	}
}

// From starts that NIST does not give, a fit may fail, but then it must say so.
func TestNISTFromOtherStarts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, name := range slices.Sorted(maps.Keys(testkit.Nonlinear)) {
		if name == "ENSO" || name == "Lanczos1" { // the first has a true local minimum at every period
			continue
		}
		r := testkit.NISTRegression(t, name)
		best, err := nistProblem(t, r, r.Certified).Solve()
		testkit.Check(t, err)
		for range 6 {
			start := slices.Clone(r.Starts[0])
			for j := range start {
				start[j] *= math.Exp(0.05 * random.NormFloat64())
			}
			fit, err := nistProblem(t, r, start).Solve()
			if err != nil {
				t.Logf("%s from %.3g: %v", name, start, err)
			} else if fit.RSS > best.RSS*(1+1e-6) {
				t.Errorf("%s from %.3g converged on a sum of squares of %g, not %g", name, start, fit.RSS, best.RSS)
			}
		}
	}
}
