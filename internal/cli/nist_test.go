package cli_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"slurrylab/internal/testkit"
)

// fitNIST fits a problem with default settings, and returns the fewest right digits among its constants, and among
// their standard deviations.
func fitNIST(f folder, r testkit.Regression, start []float64) (constants, deviations float64) {
	f.t.Helper()
	lines := []string{strings.Join(r.Columns, ",")}
	for _, row := range r.Rows {
		lines = append(lines, strings.Join(strings.Fields(strings.Trim(fmt.Sprint(row), "[]")), ","))
	}
	f.write("data.csv", strings.Join(lines, "\n")+"\n")
	args := []string{"fit", r.Equation, "data.csv"}
	for j, x := range start {
		args = append(args, "--start", fmt.Sprint(r.Constants[j], "=", x))
	}
	fit := ask[fitList](f, args...).Fits[0]
	constants, deviations = 16, 16
	for j, name := range r.Constants {
		constants = min(constants, testkit.Digits(fit.Constants[name].Value, r.Certified[j]))
		deviations = min(deviations, testkit.Digits(fit.Constants[name].U, r.SD[j]))
	}
	return constants, deviations
}

func TestNISTNonlinearThroughFit(t *testing.T) {
	f, sound, least := newFolder(t), 0, 16.0
	for _, name := range slices.Sorted(maps.Keys(testkit.Nonlinear)) {
		r := testkit.NISTRegression(t, name)
		for k, start := range r.Starts {
			constants, deviations := fitNIST(f, r, start)
			if least = min(least, constants); !(constants >= 6) {
				t.Errorf("%s from start %d has %.1f digits", name, k+1, constants)
			}
			if deviations >= 4 {
				sound++
			}
		}
	}
	t.Logf("at least %.1f digits in every constant; %d fits have 4 in the standard deviations", least, sound)
	if sound < 52 {
		t.Error("want 52 of the 54")
	}
}

func TestNISTLinearThroughFit(t *testing.T) {
	f := newFolder(t)
	for _, name := range slices.Sorted(maps.Keys(testkit.Linear)) {
		constants, deviations := fitNIST(f, testkit.NISTRegression(t, name), nil)
		t.Logf("%s: %.1f digits, and %.1f in the standard deviations", name, constants, deviations)
		if !(constants >= 6 && deviations >= 6) {
			t.Errorf("%s has under 6 digits", name)
		}
	}
}
