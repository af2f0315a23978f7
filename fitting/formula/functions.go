package formula

import (
	"math"
	"strings"
)

// A function comes with its derivative, given the argument x and the result y.
type function struct {
	name  string
	at    func(x float64) float64
	slope func(x, y float64) float64
}

var functions = []function{
	{"exp", math.Exp, func(_, y float64) float64 { return y }},
	{"log", math.Log, func(x, _ float64) float64 { return 1 / x }},
	{"log10", math.Log10, func(x, _ float64) float64 { return 1 / (x * math.Ln10) }},
	{"sqrt", math.Sqrt, func(_, y float64) float64 { return 0.5 / y }},
	{"abs", math.Abs, func(x, _ float64) float64 { return math.Copysign(1, x) }},
	{"sin", math.Sin, func(x, _ float64) float64 { return math.Cos(x) }},
	{"cos", math.Cos, func(x, _ float64) float64 { return -math.Sin(x) }},
	{"tan", math.Tan, func(_, y float64) float64 { return 1 + y*y }},
	{"asin", math.Asin, func(x, _ float64) float64 { return 1 / math.Sqrt(1-x*x) }},
	{"acos", math.Acos, func(x, _ float64) float64 { return -1 / math.Sqrt(1-x*x) }},
	{"atan", math.Atan, func(x, _ float64) float64 { return 1 / (1 + x*x) }},
	{"sinh", math.Sinh, func(x, _ float64) float64 { return math.Cosh(x) }},
	{"cosh", math.Cosh, func(x, _ float64) float64 { return math.Sinh(x) }},
	{"tanh", math.Tanh, func(x, _ float64) float64 { return 1 / (math.Cosh(x) * math.Cosh(x)) }},
}

var synonyms = map[string]string{"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}

func findFunction(name string) *function {
	if usual, ok := synonyms[name]; ok {
		name = usual
	}
	for i := range functions {
		if functions[i].name == name {
			return &functions[i]
		}
	}
	return nil
}

func functionNames() string {
	names := make([]string, len(functions))
	for i, f := range functions {
		names[i] = f.name
	}
	return strings.Join(names, ", ")
}
