package testkit

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// NIST reads one of NIST's Statistical Reference Datasets, and returns the lines of its header and its
// rows of numbers.
func NIST(t testing.TB, name string) (header []string, rows [][]float64) {
	t.Helper()
	RefData(t, "nist")
	header, rows, err := readNIST(name)
	Check(t, err)
	return header, rows
}

func readNIST(name string) (header []string, rows [][]float64, err error) {
	text, err := os.ReadFile(refPath(filepath.Join("nist", name+".dat")))
	if err != nil {
		return nil, nil, err
	}
	const headerLines = 60
	lines := strings.Split(strings.ReplaceAll(string(text), "\r", ""), "\n")
	for _, line := range lines[headerLines:] {
		if row := Numbers(line); len(row) > 0 {
			rows = append(rows, row)
		}
	}
	return lines[:headerLines], rows, nil
}

// Numbers returns the words of a line that are numbers.
func Numbers(line string) []float64 {
	var numbers []float64
	for _, word := range strings.Fields(line) {
		if x, err := strconv.ParseFloat(word, 64); err == nil {
			numbers = append(numbers, x)
		}
	}
	return numbers
}

// A Regression is one of NIST's regression problems, with its certified answer.
type Regression struct {
	Equation  string
	Columns   []string
	Rows      [][]float64
	Constants []string
	// Starts holds NIST's two starting points; a linear problem has none.
	Starts        [2][]float64
	Certified, SD []float64
}

var constantLine = regexp.MustCompile(`^\s*([bB]\d+)\s`)

// NISTRegression reads the problem of the given name from [Nonlinear] or [Linear].
func NISTRegression(t testing.TB, name string) Regression {
	t.Helper()
	RefData(t, "nist")
	r, err := ReadRegression(name)
	Check(t, err)
	return r
}

// ReadRegression is [NISTRegression] outside a test.
func ReadRegression(name string) (Regression, error) {
	r, folder := Regression{Equation: Nonlinear[name]}, "nonlinear/"
	if r.Equation == "" {
		r.Equation, folder = Linear[name], "linear/"
	}
	header, rows, err := readNIST(folder + name)
	if err != nil {
		return r, err
	}
	r.Rows, r.Columns = rows, []string{"y", "x"}
	if n := len(r.Rows[0]); n > 2 {
		r.Columns = r.Columns[:1]
		for i := 1; i < n; i++ {
			r.Columns = append(r.Columns, fmt.Sprint("x", i))
		}
	}
	for _, line := range header {
		match, numbers := constantLine.FindStringSubmatch(line), Numbers(line)
		if match == nil || len(numbers) < 2 {
			continue
		}
		r.Constants = append(r.Constants, strings.ToLower(match[1]))
		if len(numbers) == 4 {
			r.Starts[0], r.Starts[1] = append(r.Starts[0], numbers[0]), append(r.Starts[1], numbers[1])
		}
		r.Certified, r.SD = append(r.Certified, numbers[len(numbers)-2]), append(r.SD, numbers[len(numbers)-1])
	}
	return r, nil
}

// Digits returns how many significant digits of want are right in got.
func Digits(got, want float64) float64 {
	if want == 0 {
		return -math.Log10(math.Abs(got))
	}
	return -math.Log10(math.Abs(got/want - 1))
}

const (
	saturation = "y = b1*(1-exp(-b2*x))"
	chwirut    = "y = exp(-b1*x)/(b2+b3*x)"
	lanczos    = "y = b1*exp(-b2*x) + b3*exp(-b4*x) + b5*exp(-b6*x)"
	gauss      = "y = b1*exp(-b2*x) + b3*exp(-(x-b4)^2/b5^2) + b6*exp(-(x-b7)^2/b8^2)"
	cubics     = "y = (b1+b2*x+b3*x^2+b4*x^3)/(1+b5*x+b6*x^2+b7*x^3)"
	quintic    = "y = b0 + b1*x + b2*x^2 + b3*x^3 + b4*x^4 + b5*x^5"
)

// Nonlinear holds the equation of each of NIST's nonlinear problems.
var Nonlinear = map[string]string{
	"Misra1a": saturation, "BoxBOD": saturation, "Chwirut1": chwirut, "Chwirut2": chwirut,
	"Lanczos1": lanczos, "Lanczos2": lanczos, "Lanczos3": lanczos,
	"Gauss1": gauss, "Gauss2": gauss, "Gauss3": gauss, "Hahn1": cubics, "Thurber": cubics,
	"DanWood":  "y = b1*x^b2",
	"Misra1b":  "y = b1*(1-(1+b2*x/2)^(-2))",
	"Misra1c":  "y = b1*(1-(1+2*b2*x)^(-0.5))",
	"Misra1d":  "y = b1*b2*x/(1+b2*x)",
	"Kirby2":   "y = (b1+b2*x+b3*x^2)/(1+b4*x+b5*x^2)",
	"Nelson":   "log(y) = b1 - b2*x1*exp(-b3*x2)",
	"MGH09":    "y = b1*(x^2+x*b2)/(x^2+x*b3+b4)",
	"MGH10":    "y = b1*exp(b2/(x+b3))",
	"MGH17":    "y = b1 + b2*exp(-x*b4) + b3*exp(-x*b5)",
	"Roszman1": "y = b1 - b2*x - atan(b3/(x-b4))/pi",
	"Rat42":    "y = b1/(1+exp(b2-b3*x))",
	"Rat43":    "y = b1/((1+exp(b2-b3*x))^(1/b4))",
	"Eckerle4": "y = (b1/b2)*exp(-0.5*((x-b3)/b2)^2)",
	"Bennett5": "y = b1*(b2+x)^(-1/b3)",
	"ENSO": "y = b1 + b2*cos(2*pi*x/12) + b3*sin(2*pi*x/12) + b5*cos(2*pi*x/b4) + b6*sin(2*pi*x/b4)" +
		" + b8*cos(2*pi*x/b7) + b9*sin(2*pi*x/b7)",
}

// Linear holds the equation of each of NIST's linear problems.
var Linear = map[string]string{
	"Norris": "y = b0 + b1*x", "Pontius": "y = b0 + b1*x + b2*x^2", "NoInt1": "y = b1*x", "NoInt2": "y = b1*x",
	"Wampler1": quintic, "Wampler2": quintic, "Wampler3": quintic, "Wampler4": quintic, "Wampler5": quintic,
	"Filip":   quintic + " + b6*x^6 + b7*x^7 + b8*x^8 + b9*x^9 + b10*x^10",
	"Longley": "y = b0 + b1*x1 + b2*x2 + b3*x3 + b4*x4 + b5*x5 + b6*x6",
}
