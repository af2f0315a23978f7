package fitting_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"slurrylab/fitting"
	"slurrylab/internal/testkit"
	"slurrylab/uncertainty"
)

type columns = map[string][]uncertainty.Value

func problem(t testing.TB, equation string, data columns, constants ...fitting.Constant) fitting.Problem {
	t.Helper()
	e, err := fitting.ParseEquation(equation)
	testkit.Check(t, err)
	form, err := e.Form(constants)
	testkit.Check(t, err)
	var points [][]uncertainty.Value
	for i := range data[form.Variables[0]] {
		var point []uncertainty.Value
		for _, name := range form.Variables {
			point = append(point, data[name][i])
		}
		points = append(points, point)
	}
	p, _ := form.Problem(points)
	return p
}

func solve(t *testing.T, p fitting.Problem) *fitting.Fit {
	t.Helper()
	fit, err := p.Solve()
	testkit.Check(t, err)
	return fit
}

func exact(x ...float64) []uncertainty.Value {
	values := make([]uncertainty.Value, len(x))
	for i := range x {
		values[i] = uncertainty.Exact(x[i])
	}
	return values
}

var a, b = fitting.Constant{Name: "a", Start: 1}, fitting.Constant{Name: "b", Start: 1}

func thermometer() columns {
	return columns{
		"t": exact(21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511),
		"y": exact(-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160),
	}
}

func checkThermometer(t *testing.T, y1, y2 uncertainty.Value) {
	t.Helper()
	testkit.Near(t, "y1", y1.X(), -0.17120379013134995, 1e-12)
	testkit.Near(t, "u(y1)", y1.U(), 0.002877597835159956, 1e-11)
	testkit.Near(t, "y2", y2.X(), 0.002182697739887277, 1e-11)
	testkit.Near(t, "u(y2)", y2.U(), 0.0006679387732278321, 1e-11)
	testkit.Near(t, "r", uncertainty.Correlation(y1, y2), -0.930429603093446, 1e-11)
	at30 := uncertainty.Propagate(func(c []float64) float64 { return c[0] + c[1]*10 }, y1, y2)
	testkit.Near(t, "b(30)", at30.X(), -0.1493768127324772, 1e-11)
	testkit.Near(t, "u(b(30))", at30.U(), 0.00413859575285495, 1e-8)
	testkit.Near(t, "dof", at30.Dof(), 9, 1e-12)
}

func TestGUMThermometerLine(t *testing.T) {
	data := thermometer()
	fit := solve(t, problem(t, "y = a + b*(t-20)", data, a, b))
	checkThermometer(t, fit.Constants[0].Value, fit.Constants[1].Value)
	testkit.Near(t, "rss", fit.RSS, 0.00011009658310929731, 1e-11)

	var terms [][]uncertainty.Value
	for _, temperature := range data["t"] {
		terms = append(terms, exact(1, temperature.X()-20))
	}
	line, err := fitting.Regress(terms, data["y"], uncertainty.Source{})
	testkit.Check(t, err)
	checkThermometer(t, line.Coefficients[0], line.Coefficients[1])
	testkit.Near(t, "residual SD", line.SD, 0.003497563963505287, 1e-11)

	// The offset is not marked shared: touching every point is enough.
	offset := uncertainty.New("offset", 0, 0.005)
	for i, y := range data["y"] {
		data["y"][i] = uncertainty.Sum(y, offset)
	}
	fit = solve(t, problem(t, "y = a + b*(t-20)", data, a, b))
	testkit.Near(t, "u(y1) with an offset", fit.Constants[0].Value.U(), 0.00576893138292676, 1e-8)
	testkit.Near(t, "its shared part", fit.Constants[0].UShared, 0.005, 1e-8)
	testkit.Near(t, "u(y2) with an offset", fit.Constants[1].Value.U(), 0.0006679387732278321, 1e-8)
}

func TestPearsonYorkLine(t *testing.T) {
	weighted := func(x, weights []float64) (values []uncertainty.Value) {
		for i := range x {
			values = append(values, uncertainty.New("", x[i], 1/math.Sqrt(weights[i])))
		}
		return values
	}
	p := problem(t, "y = a + b*x", columns{
		"x": weighted([]float64{0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4}, []float64{1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1}),
		"y": weighted([]float64{5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5}, []float64{1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500}),
	}, a, b)
	p.Weighted = true
	fit := solve(t, p)
	testkit.Near(t, "a", fit.Constants[0].Value.X(), 5.479910224032866, 1e-10)
	testkit.Near(t, "b", fit.Constants[1].Value.X(), -0.48053340744620204, 1e-10)
	testkit.Near(t, "χ²", fit.RSS, 11.866353194061446, 1e-10)
	testkit.Near(t, "u(a)", fit.Constants[0].Value.U(), 0.2949707354931093, 1e-9)
	testkit.Near(t, "u(b)", fit.Constants[1].Value.U(), 0.05798500900077458, 1e-9)
	testkit.Near(t, "cov", fit.Covariance()[0][1], -0.016472544658115894, 1e-9)
}

// If every x is too large by the share e, y = a·x^b is met by the same b and by a(1 − be), whatever the scatter.
func TestASharedGainGoesThroughExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	gain := &uncertainty.Source{Name: "gain", Shared: true}
	data := columns{}
	for x := 1.0; x < 20; x++ {
		data["x"] = append(data["x"], uncertainty.From(x, uncertainty.Component{Source: gain, U: 0.02 * x}))
		data["y"] = append(data["y"], uncertainty.New("own", 3*math.Pow(x, 1.5)+20*random.NormFloat64(), 20))
	}
	for _, how := range []struct{ weighted, robust bool }{{}, {weighted: true}, {robust: true}} {
		p := problem(t, "y = a*x^b", data, a, b)
		p.Weighted, p.Robust = how.weighted, how.robust
		fit := solve(t, p)
		testkit.Near(t, "shared part of a", fit.Constants[0].UShared, 0.02*fit.Constants[0].Value.X()*fit.Constants[1].Value.X(), 1e-4)
		testkit.Within(t, "shared part of b", fit.Constants[1].UShared, 0, 1e-6)
	}
}

func noisyLine(seed uint64, n int) columns {
	random := rand.New(rand.NewPCG(seed, 3))
	data := columns{}
	for i := range n {
		x := float64(i + 1)
		data["x"] = append(data["x"], uncertainty.Exact(x))
		data["y"] = append(data["y"], uncertainty.Exact(2+3*x+0.1*random.NormFloat64()))
	}
	return data
}

func TestOutliersCannotHide(t *testing.T) {
	spoil := func(name string, points ...int) columns {
		data := noisyLine(1, 24)
		for _, i := range points {
			data[name][i] = uncertainty.Exact(10 * data[name][i].X())
		}
		return data
	}
	for _, c := range []struct {
		name   string
		points []int
	}{{"y", []int{7}}, {"x", []int{23}}, {"y", []int{21, 22, 23}}} {
		for _, equation := range []string{"y = a + b*x", "y = 2 + a*x^b"} {
			if got := solve(t, problem(t, equation, spoil(c.name, c.points...), a, b)).Outliers; !slices.Equal(got, c.points) {
				t.Errorf("%s with tenfold slips in %s at %v: the outliers are %v", equation, c.name, c.points, got)
			}
		}
	}
	alarms := 0
	for seed := range uint64(500) {
		alarms += min(1, len(solve(t, problem(t, "y = a + b*x", noisyLine(seed, 30), a, b)).Outliers))
	}
	if alarms > 15 {
		t.Errorf("%d of 500 clean fits named an outlier, want about 5", alarms)
	}

	p := problem(t, "y = a + b*x", spoil("y", 20), a, b)
	p.Robust = true
	slope := solve(t, p).Constants[1].Value
	testkit.Within(t, "robust slope", slope.X(), 3, 0.015)
	testkit.Near(t, "its uncertainty", slope.U(), 0.1/math.Sqrt(1150), 0.5)
}

func TestFixedAndBoundedConstants(t *testing.T) {
	data := columns{"x": exact(1, 2, 3), "y": exact(1, 3, 5)} // y = −1 + 2x; through the origin, the slope is 22/14
	fixed := solve(t, problem(t, "y = a + b*x", data, fitting.Constant{Name: "a", Fixed: true}, b))
	testkit.Near(t, "slope with a fixed", fixed.Constants[1].Value.X(), 22.0/14, 1e-14)
	bounded := solve(t, problem(t, "y = a + b*x", data, fitting.Constant{Name: "a", Start: 1, Bounds: &fitting.Bounds{High: 9}}, b))
	testkit.Near(t, "slope with a bounded", bounded.Constants[1].Value.X(), 22.0/14, 1e-12)
	if c := bounded.Constants; !c[0].AtBound || c[1].AtBound || c[0].Value.X() != 0 || fixed.Dof != 2 {
		t.Errorf("bounded gave %+v, and fixed has %d degrees of freedom", c, fixed.Dof)
	}
}

func TestFitsThatMustBeRefused(t *testing.T) {
	line := noisyLine(1, 8)
	c := fitting.Constant{Name: "c", Start: 1}
	var indistinct *fitting.IndistinctError
	_, err := problem(t, "y = a*b*x + c", line, a, b, c).Solve()
	if !errors.As(err, &indistinct) || !slices.Equal(indistinct.Constants, []string{"a", "b"}) {
		t.Errorf("a product of constants gave %v", err)
	}
	_, err = problem(t, "y = a*x + 0*b", line, a, b).Solve()
	testkit.ErrorWith(t, err, "b has no effect")
	_, err = problem(t, "y = a + b*x", columns{"x": exact(1, 2), "y": exact(1, 2)}, a, b).Solve()
	testkit.ErrorWith(t, err, "too few points")
	_, err = problem(t, "y = a*log(x-b)", line, a, b).Solve()
	testkit.ErrorWith(t, err, "point 1", "starting")
	// The data bend upwards and the equation cannot, so its best is a straight line with a at infinity.
	_, err = problem(t, "y = a*(1-exp(-x/a^2))*b", columns{"x": exact(1, 2, 3, 4, 5), "y": exact(1, 4, 9, 16, 25)}, a, b).Solve()
	if err == nil {
		t.Error("a fit whose minimum is at infinity was reported as converged")
	}
	p := problem(t, "y = a*x", line, a)
	p.Weighted = true
	_, err = p.Solve()
	testkit.ErrorWith(t, err, "point 1", "no uncertainty of its own")
}

func TestRegressKeepsStatedUncertaintyOnAPerfectLine(t *testing.T) {
	y := []uncertainty.Value{uncertainty.New("", 1, 0.3), uncertainty.New("", 2, 0.3), uncertainty.New("", 3, 0.3)}
	line, err := fitting.Regress([][]uncertainty.Value{exact(1, -1), exact(1, 0), exact(1, 1)}, y, uncertainty.Source{})
	testkit.Check(t, err)
	testkit.Near(t, "u of the level", line.Coefficients[0].U(), 0.3/math.Sqrt(3), 1e-12)
	testkit.Near(t, "u of the slope", line.Coefficients[1].U(), 0.3/math.Sqrt2, 1e-12)
	testkit.Near(t, "plain slope", fitting.LeastSquares([][]float64{{1, 1, 1}, {1, 2, 3}, {1, 3, 4}})[1], 1.5, 1e-14)

	_, err = fitting.Regress([][]uncertainty.Value{exact(1, 2), exact(1, 2), exact(1, 2)}, y, uncertainty.Source{})
	if !errors.Is(err, fitting.ErrDegenerate) {
		t.Errorf("three points at one x gave %v", err)
	}
}
