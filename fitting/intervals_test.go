package fitting_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"slurrylab/fitting"
	"slurrylab/internal/testkit"
	"slurrylab/uncertainty"
)

func TestBandsOfALineAreTheTextbooks(t *testing.T) {
	// The residuals of this line are 0.1, −0.2, 0, 0.2 and −0.1, so s² is 0.1/3; Σ(x − x̄)² is 10.
	const s2, t95 = 0.1 / 3, 3.182446
	fit := solve(t, problem(t, "y = a + b*x", columns{"x": exact(-2, -1, 0, 1, 2), "y": exact(-2.9, -1.2, 1, 3.2, 4.9)}, a, b))
	equation, err := fitting.ParseEquation("y = a + b*x")
	testkit.Check(t, err)
	form, err := equation.Form([]fitting.Constant{a, b})
	testkit.Check(t, err)
	for _, x := range []float64{0, 1.5, 10} {
		band := form.Band([]uncertainty.Value{fit.Constants[0].Value, fit.Constants[1].Value}, math.Sqrt(s2), 3, []float64{0, x})
		testkit.Near(t, "curve", band.Value, 1+2*x, 1e-9)
		testkit.Near(t, "confidence", band.Confidence, t95*math.Sqrt(s2*(0.2+x*x/10)), 1e-5)
		testkit.Near(t, "prediction", band.Prediction, t95*math.Sqrt(s2*(1.2+x*x/10)), 1e-5)
	}
}

func TestBootstrap(t *testing.T) {
	// The noise grows with x, so the slope's true variance is Σx²σ²/(Σx²)², which the plain fit understates.
	random := rand.New(rand.NewPCG(4, 4))
	gain := uncertainty.From(1, uncertainty.Component{Source: &uncertainty.Source{Name: "gain", Shared: true}, U: 0.05})
	var x, y, gained []uncertainty.Value
	var sumXX, sumXXSS float64
	for i := range 400 {
		at := float64(i+1) / 400
		sigma := 0.1 * at * at
		value := 2*at + sigma*random.NormFloat64()
		x, y = append(x, uncertainty.Exact(at)), append(y, uncertainty.Exact(value))
		gained = append(gained, uncertainty.Propagate(func(g []float64) float64 { return value * g[0] }, gain))
		sumXX, sumXXSS = sumXX+at*at, sumXXSS+at*at*sigma*sigma
	}
	resample := func(y []uncertainty.Value) []fitting.Bounds {
		intervals, failed, err := solve(t, problem(t, "y = b*x", columns{"x": x, "y": y}, b)).Bootstrap(t.Context(), 400, 1, nil)
		if err != nil || failed > 0 {
			t.Fatalf("%d resamples failed: %v", failed, err)
		}
		return intervals
	}
	plain, shared := resample(y), resample(gained)
	testkit.Near(t, "half-width", (plain[0].High-plain[0].Low)/2, 1.96*math.Sqrt(sumXXSS)/sumXX, 0.2)
	testkit.Near(t, "half-width under a shared gain", (shared[0].High-shared[0].Low)/2, 1.96*0.1, 0.12)
	if !slices.Equal(plain, resample(y)) {
		t.Error("one seed gives two intervals")
	}
}
