package reduce_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"slurrylab/fitting"
	"slurrylab/internal/testkit"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
)

// loggedPoint simulates a window of pressure readings, each of which remembers 70 % of the last one's noise.
func loggedPoint(random *rand.Rand, number int, mean float64) reduce.Point {
	const samples, memory, noise = 400, 0.7, 0.04
	trace, e := reduce.Trace{Name: "dp"}, random.NormFloat64()
	for i := range samples {
		e = memory*e + math.Sqrt(1-memory*memory)*random.NormFloat64()
		trace.Times, trace.Values = append(trace.Times, time.Duration(i)*time.Second), append(trace.Values, mean*(1+noise*e))
	}
	return reduce.Loop.Average(reduce.Window{Traces: []reduce.Trace{trace}, Scatter: func(name string) uncertainty.Source {
		return uncertainty.Source{Name: name, Key: "scatter", Index: number}
	}})
}

// The calibration's error is about as large as one window's scatter, so to leave out either, or the noise's memory,
// puts the coverage far outside its limits.
func TestIntervalsHoldTheTruth(t *testing.T) {
	const experiments, gainU, trueA, trueB = 2000, 0.003, 0.02, -0.25
	random := rand.New(rand.NewPCG(1, 1))
	equation, err := fitting.ParseEquation("f_darcy = a * (reynolds/200000)^b")
	testkit.Check(t, err)
	form, err := equation.Form([]fitting.Constant{{Name: "a", Start: 0.03}, {Name: "b", Start: -0.2}})
	testkit.Check(t, err)
	form.Logarithms = true

	held := map[string]float64{}
	count := func(name string, v uncertainty.Value, truth float64) {
		if math.Abs(v.X()-truth) <= v.U95() {
			held[name]++
		}
	}
	for range experiments {
		gain, calibration := 1+gainU*random.NormFloat64(), &uncertainty.Source{Name: "calibration", Shared: true}
		var rows []reduce.Point
		for i, v := range []float64{2, 0.8, 1, 1.3, 1.6, 2.5, 3.2, 4} {
			p := loggedPoint(random, i, gain*trueA*math.Pow(v/2, trueB)*5/0.1*1000*v*v/2)
			dp := get(t, p.Inputs, "dp")
			p.Inputs.Set("dp", dp.With(uncertainty.Component{Source: calibration, U: gainU * dp.X()}))
			for name, x := range map[string]float64{"velocity": v, "pipe_diameter": 0.1, "tap_spacing": 5, "liquid_density": 1000, "liquid_viscosity": 1e-3} {
				p.Inputs.Set(name, uncertainty.Exact(x))
			}
			rows = append(rows, p)
		}
		points, _ := reduced(t, reduce.Loop, reduce.Run{Key: "r", Rows: slices.Values(rows)})
		var data [][]uncertainty.Value
		for _, p := range points {
			data = append(data, []uncertainty.Value{get(t, p.Results, "f_darcy"), get(t, p.Results, "reynolds")})
		}
		problem, _ := form.Problem(data)
		fit, err := problem.Solve()
		testkit.Check(t, err)
		count("f_darcy", data[0][0], trueA)
		count("a", fit.Constants[0].Value, trueA)
		count("b", fit.Constants[1].Value, trueB)
	}
	for _, name := range []string{"f_darcy", "a", "b"} {
		t.Logf("%s: %.1f %%", name, 100*held[name]/experiments)
		testkit.Within(t, "coverage of "+name, held[name]/experiments, 0.95, 0.02)
	}
}
