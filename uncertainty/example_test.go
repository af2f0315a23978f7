package uncertainty_test

import (
	"context"
	"fmt"

	"slurrylab/uncertainty"
)

func ExamplePropagate() {
	width := uncertainty.New("width", 3, 0.03)
	height := uncertainty.New("height", 4, 0.02)
	area := uncertainty.Propagate(func(x []float64) float64 { return x[0] * x[1] }, width, height)
	fmt.Println(area)
	for _, line := range area.Budget() {
		fmt.Printf("%s: %.2f, %.0f %% of the variance\n", line.Name, line.Contribution, 100*line.Share)
	}
	// Output:
	// 12 ± 0.13
	// width: 0.12, 80 % of the variance
	// height: 0.06, 20 % of the variance
}

// An error that two readings share drops out of their difference, and does not shrink in their mean.
func ExampleSource() {
	offset := uncertainty.Component{Source: &uncertainty.Source{Name: "zero offset", Shared: true}, U: 5}
	a := uncertainty.New("noise", 120, 0.3).With(offset)
	b := uncertainty.New("noise", 100, 0.4).With(offset)
	fmt.Println(uncertainty.Difference(a, b))
	fmt.Println(uncertainty.Mean(a, b))
	// Output:
	// 20 ± 0.5
	// 110 ± 5
}

// The voltage and current of GUM H.2, read together five times.
func ExampleSimultaneous() {
	means, err := uncertainty.Simultaneous(
		[][]float64{{5.007, 4.994, 5.005, 4.990, 4.999}, {0.019663, 0.019639, 0.019640, 0.019685, 0.019678}},
		[]uncertainty.Source{{Name: "V"}, {Name: "I"}})
	if err != nil {
		panic(err)
	}
	z := uncertainty.Propagate(func(x []float64) float64 { return x[0] / x[1] }, means...)
	fmt.Printf("Z = %.3f ± %.3f ohm, with %g degrees of freedom\n", z.X(), z.U(), z.Dof())
	// Output: Z = 254.260 ± 0.236 ohm, with 4 degrees of freedom
}

// At a turning point first-order propagation sees no uncertainty at all, and Monte Carlo says so.
func ExampleMonteCarlo() {
	square := uncertainty.Propagate(func(x []float64) float64 { return x[0] * x[0] }, uncertainty.New("x", 0, 1))
	found, err := uncertainty.MonteCarlo{Trials: 1_000_000, Seed: 1}.Run(context.Background(), square)
	if err != nil {
		panic(err)
	}
	fmt.Printf("first order: u = %.1f\n", square.U())
	fmt.Printf("Monte Carlo: u = %.1f, agrees: %v\n", found[0].U, found[0].Agrees)
	// Output:
	// first order: u = 0.0
	// Monte Carlo: u = 1.4, agrees: false
}
