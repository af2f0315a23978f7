//go:build linux

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"slurrylab/fitting"
	"slurrylab/hydraulics"
	"slurrylab/internal/testkit"
	"slurrylab/uncertainty"
)

const degree = math.Pi / 180

func staticFriction(tilt, bed float64) uncertainty.Value {
	return uncertainty.Propagate(func(x []float64) float64 { return hydraulics.StaticFriction(x[0], x[1]) },
		uncertainty.New("tilt", tilt*degree, 1*degree), uncertainty.New("bed", bed*degree, 10*degree))
}

func (b *bench) propagate() error {
	const n = 100_000
	var sum float64
	seconds, _ := bestHere(func() error {
		sum = 0
		for i := range n {
			sum += staticFriction(15+20*float64(i)/n, 120-60*float64(i)/n).U()
		}
		return nil
	})
	answer, peer, err := b.askPeer("propagate.py")
	if err != nil {
		return err
	}
	b.say("100,000 values of μ_s with uncertainty: %.3f s; Python's uncertainties %.2f s", seconds, peer.seconds)
	b.target(peer.seconds >= 30*seconds, "%.0f times as fast (30)", peer.seconds/seconds)
	return agree("the sum of u", sum, answer.Values[0], 1e-6)
}

func (b *bench) monteCarlo() error {
	var found []uncertainty.Distribution
	seconds, err := bestHere(func() (err error) {
		found, err = uncertainty.MonteCarlo{Trials: 1e6, Seed: 1}.Run(context.Background(), staticFriction(25, 70))
		return err
	})
	if err != nil {
		return err
	}
	answer, peer, err := b.askPeer("montecarlo.py")
	if err != nil {
		return err
	}
	b.say("1,000,000 trials of μ_s, with the 95 %% interval: %.3f s; numpy %.3f s", seconds, peer.seconds)
	b.target(peer.seconds >= seconds, "%.2f times as fast (1)", peer.seconds/seconds)
	return errors.Join(agree("u", found[0].U, answer.Values[0], 0.01), agree("the interval's low end", found[0].Low, answer.Values[1], 0.01))
}

func (b *bench) nist() error {
	var problems []testkit.Regression
	for _, name := range slices.Sorted(maps.Keys(testkit.Nonlinear)) {
		r, err := testkit.ReadRegression(name)
		if err != nil {
			return fmt.Errorf("%w; set SLURRYLAB_REFDATA to the folder that holds NIST's data", err)
		}
		problems = append(problems, r)
	}
	var right int
	seconds, err := bestHere(func() error {
		right = 0
		for _, r := range problems {
			for _, start := range r.Starts {
				digits, err := solve(r, start)
				if err != nil {
					return err
				} else if digits >= 6 {
					right++
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := b.create("nist.json", func(w io.Writer) { _ = json.NewEncoder(w).Encode(problems) }); err != nil { // create reports a failure
		return err
	}
	answer, peer, err := b.askPeer("nist.py", "nist.json")
	if err != nil {
		return err
	}
	b.say("NIST's 54 nonlinear fits: %.3f s with %d right to 6 digits; scipy at its tightest %.3f s with %.0f", seconds, right, peer.seconds, answer.Values[0])
	b.target(peer.seconds >= 3*seconds && float64(right) >= answer.Values[0], "%.1f times as fast, and no less accurate (3)", peer.seconds/seconds)
	return nil
}

// solve parses and fits one problem, and returns the fewest correct digits among its constants.
func solve(r testkit.Regression, start []float64) (digits float64, err error) {
	equation, err := fitting.ParseEquation(r.Equation)
	if err != nil {
		return 0, err
	}
	var constants []fitting.Constant
	for j, name := range r.Constants {
		constants = append(constants, fitting.Constant{Name: name, Start: start[j]})
	}
	form, err := equation.Form(constants)
	if err != nil {
		return 0, err
	}
	points := make([][]uncertainty.Value, len(r.Rows))
	for i, row := range r.Rows {
		for _, name := range form.Variables {
			points[i] = append(points[i], uncertainty.Exact(row[slices.Index(r.Columns, name)]))
		}
	}
	problem, _ := form.Problem(points)
	fit, err := problem.Solve()
	if err != nil {
		return 0, err
	}
	digits = math.Inf(1)
	for j, c := range fit.Constants {
		digits = min(digits, testkit.Digits(c.Value.X(), r.Certified[j]))
	}
	return digits, nil
}
