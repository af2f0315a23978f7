package formula_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"slurrylab/fitting/formula"
	"slurrylab/internal/testkit"
	"slurrylab/units"
)

func parse(t *testing.T, text string) *formula.Formula {
	t.Helper()
	f, err := formula.Parse(text)
	testkit.Check(t, err)
	return f
}

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]float64{
		"-2^2": -4, "2^3^2": 512, "2**-1": 0.5, "1/2": 0.5, "8/4/2": 1, "2^-1*4": 2, "1-2-3": -4, "010 + .5 + 1.": 11.5,
		"2×3²": 18, "cos(pi)": -1, "ln(exp(2))": 2, "log10(1e3)": 3, "+abs(-1E-1)": 0.1,
	} {
		testkit.Near(t, text, parse(t, text).Eval(nil), want, 1e-15)
	}
}

func TestGradientMatchesDifferences(t *testing.T) {
	texts := []string{"x+y", "x-y", "x*y", "x/y", "x^y", "-x*x^3*y", "(-x)^3*y", strings.Repeat("x*y+", 50) + "x"}
	for name := range strings.FieldsSeq("exp log log10 sqrt abs sin cos tan asin acos atan sinh cosh tanh") {
		texts = append(texts, name+"(x*y)")
	}
	for _, text := range texts {
		f, slopes := parse(t, text), make([]float64, 2)
		f.Gradient([]float64{0.3, 1.7}, slopes)
		const h = 1e-6
		testkit.Near(t, text+" by x", slopes[0], (f.Eval([]float64{0.3 + h, 1.7})-f.Eval([]float64{0.3 - h, 1.7}))/(2*h), 1e-7)
		testkit.Near(t, text+" by y", slopes[1], (f.Eval([]float64{0.3, 1.7 + h})-f.Eval([]float64{0.3, 1.7 - h}))/(2*h), 1e-7)
	}
}

func TestGradientAtZero(t *testing.T) {
	for _, text := range []string{"x^k", "sqrt(x*k)"} {
		slopes := make([]float64, 2)
		parse(t, text).Gradient([]float64{0, 1.5}, slopes)
		testkit.Within(t, text+" by k", slopes[1], 0, 0)
	}
}

func TestRefusals(t *testing.T) {
	for text, says := range map[string]string{
		"": "empty", "a +": "character", "2 x": "write *", "a % b": `"%"`, "max(a, b)": "not a function",
		"a(b+1)": "for a product", "sin(a, b)": "one argument", "a // b": "not arithmetic", "0x10": "not arithmetic",
		"a.b": "not arithmetic", `"a"`: "not arithmetic", "!a": "not arithmetic",
		strings.Repeat("-", 300) + "a": "nested", strings.Repeat("a+", 3000) + "a": "limit",
	} {
		_, err := formula.Parse(text)
		testkit.ErrorWith(t, err, says)
	}
}

func TestLinearIn(t *testing.T) {
	for text, want := range map[string]bool{
		"a + b*x^2": true, "(a - b*sin(x))/x": true, "a*b*x": false, "x/a": false, "x^a": false, "exp(b)": false,
	} {
		if got := parse(t, text).LinearIn("a", "b"); got != want {
			t.Errorf("%s linear in a and b: %v", text, got)
		}
	}
}

func TestDimension(t *testing.T) {
	known := map[string]units.Dimension{"D": units.Length, "g": units.Acceleration, "m": units.Mass, "w": units.Rotation, "beta": units.Angle}
	dimension := func(text string) (units.Dimension, error) {
		f := parse(t, text)
		var values []float64
		var of []units.Dimension
		for _, name := range f.Names() {
			values, of = append(values, 1), append(of, known[name])
		}
		return f.Dimension(values, of)
	}
	for text, want := range map[string]units.Dimension{
		"sqrt(g)*D^(1/2)": units.Velocity, "w*D/2": units.Velocity, "beta - sin(beta)": units.Dimensionless,
		"2*beta + atan(D/D)": units.Angle, "m/D^3": units.Density,
	} {
		if got, err := dimension(text); got != want || err != nil {
			t.Errorf("%s is %v (%v), want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"D + 1", "log(D)", "D^0.3", "2^D"} {
		if _, err := dimension(text); !errors.Is(err, formula.ErrEmpirical) {
			t.Errorf("%s gave %v", text, err)
		}
	}
	_, err := dimension("D + m")
	testkit.ErrorWith(t, err, "a length", "a mass")
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a*x^b", "b1*(1-exp(-b2*x))", "-sqrt(abs(x))/pi + 1e3"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		compiled, err := formula.Parse(text)
		if err != nil {
			return
		}
		values := make([]float64, len(compiled.Names()))
		for i := range values {
			values[i] = 0.5 + float64(i)
		}
		plain, withSlopes := compiled.Eval(values), compiled.Gradient(values, make([]float64, len(values)))
		if plain != withSlopes && !math.IsNaN(plain) {
			t.Errorf("%q is %v, but %v with its gradient", text, plain, withSlopes)
		}
	})
}
