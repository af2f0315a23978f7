package reduce_test

import (
	"fmt"
	"math"
	"testing"

	"slurrylab/hydraulics"
	"slurrylab/internal/testkit"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
)

const designRig = "pipe_diameter=0.157 m; bed_angle=90 deg; hydraulic_diameter=0.096 ± 0.01 m; tap_spacing=30 ± 0.01 m;" +
	"liquid_density=1000 kg/m3; liquid_viscosity=0.98 cP;"

// designHead is the head that a friction factor gives in PNL's design case.
func designHead(surface string, f, v float64) string {
	return fmt.Sprintf("surface=%s; head_loss=%v ± 0.01 m;", surface, f*30/0.096*v*v/(2*hydraulics.Gravity))
}

func TestPNLDesignCase(t *testing.T) {
	const meter = "velocity=1 ± 0.05 m/s"
	points, _ := reduced(t, reduce.Shear, sheet(t, "r", designRig+meter, designHead("plate", 0.021, 1), designHead("bed", 0.047, 1)))
	bed := points[1].Results
	flagged(t, points[1].Flags)
	absent(t, points[0].Results, "f_i_eff")
	testkit.Near(t, "f_i_eff", get(t, bed, "f_i_eff").X(), 0.026, 1e-12)
	testkit.Near(t, "tau_i", get(t, bed, "tau_i").X(), 3.25, 1e-12)
	testkit.Within(t, "f_i", get(t, bed, "f_i").X(), 0.088, 0.0005)
	testkit.Within(t, "by the report's formula", get(t, bed, "tau_i_pnl").U()/3.25, 0.177, 0.0005)
	testkit.Within(t, "with one meter", get(t, bed, "tau_i").U()/3.25, 0.110, 0.0005)

	points, _ = reduced(t, reduce.Shear, sheet(t, "r", designRig, designHead("plate", 0.021, 1)+meter, designHead("bed", 0.047, 1)+meter))
	testkit.Within(t, "with independent velocities", get(t, points[1].Results, "tau_i").U()/3.25, 0.158, 0.0005)
}

func TestShearBaselines(t *testing.T) {
	var plates []string
	for _, v := range []float64{1, 2, 3} {
		plates = append(plates, designHead("plate", 0.02*math.Pow(v, -0.2), v)+fmt.Sprintf("velocity=%v m/s", v))
	}
	baseline := sheet(t, "plates", designRig, plates...)
	points, _ := reduced(t, reduce.Shear, sheet(t, "beds", designRig,
		designHead("bed", 0.05, 1.5)+"velocity=1.5 m/s", designHead("bed", 0.05, 3.1)+"velocity=3.1 m/s; bed_angle=88 deg",
		designHead("bed", 0.05, 3.2)+"velocity=3.2 m/s", designHead("bed", 0.05, 2)+"velocity=2 m/s; bed_angle=87 deg",
		designHead("bed", 0.02*math.Pow(2, -0.2), 2)+"velocity=2 m/s", "velocity=2 m/s; head_loss=1 m",
	), reduce.Options{Baseline: &baseline})
	testkit.Near(t, "f_plate", get(t, points[0].Results, "f_plate").X(), 0.02*math.Pow(1.5, -0.2), 1e-12)
	flagged(t, points[1].Flags)
	flagged(t, points[2].Flags, reduce.Extrapolated)
	flagged(t, points[3].Flags, reduce.NoBaseline)
	for _, name := range []string{"f_i", "f_i_sidewall"} {
		testkit.Near(t, name+" of a bed as smooth as the plate", get(t, points[4].Results, name).X(), 0.02*math.Pow(2, -0.2), 1e-10)
	}
	flagged(t, points[5].Flags, reduce.Missing)
	absent(t, points[5].Results, "f_i_eff", "k_s")

	_, err := reduce.Shear.Reduce(baseline, reduce.Options{Baseline: new(sheet(t, "other", designRig))}, nil)
	testkit.ErrorWith(t, err, "other", "plate")
}

// The test builds a flow from its two parts, and the reduction must take it apart again.
func TestSideWallCorrection(t *testing.T) {
	const d, v, nu, ks, gradient = 0.2, 2.0, 1e-6, 0.004, 0.06
	part := func(roughness float64) (f, diameter float64) { // the diameter at which this wall gives the gradient
		diameter = 0.1
		for range 200 {
			f = hydraulics.Colebrook(v*diameter/nu, roughness/diameter)
			diameter = f * v * v / (2 * hydraulics.Gravity * gradient)
		}
		return f, diameter
	}
	fBed, dBed := part(ks)
	_, dWall := part(0)
	width, wall := d, math.Pi*d/2
	p := one(t, reduce.Shear, fmt.Sprintf("surface=bed; pipe_diameter=0.2 m; bed_angle=90 deg; velocity=2 m/s; liquid_density=1000 kg/m3;"+
		"liquid_viscosity=1 cP; tap_spacing=1 m; head_loss=0.06 m; hydraulic_diameter=%v m", (dBed*width+dWall*wall)/(width+wall)))
	testkit.Near(t, "f_i_sidewall", get(t, p.Results, "f_i_sidewall").X(), fBed, 1e-10)
	testkit.Near(t, "k_s_sidewall", get(t, p.Results, "k_s_sidewall").X(), ks, 1e-9)
}

func TestADifferenceOfSharedErrorsIsOptimistic(t *testing.T) {
	points, _ := reduced(t, reduce.Shear, sheet(t, "r", designRig+"velocity=1 ± 0.05 m/s",
		"surface=plate; head_loss=0.33 m", "surface=bed; head_loss=0.75 m"))
	flagged(t, points[1].Flags, reduce.Optimistic)
}

func TestMonteCarloRunsThroughTheBaseline(t *testing.T) {
	// τ_i does not depend on a velocity error that plate and bed share, however large it is.
	var rows []string
	for i, head := range []float64{0.3, 0.3, 0.3, 0.7} {
		rows = append(rows, fmt.Sprintf("surface=%s; head_loss=%v m", []string{"plate", "bed"}[i/3], head))
	}
	points, _ := reduced(t, reduce.Shear, sheet(t, "r", "pipe_diameter=0.157 m; bed_angle=90 deg; tap_spacing=30 m; velocity=1 ± 0.2 m/s rect", rows...),
		reduce.Options{Replayable: true})
	found, err := uncertainty.MonteCarlo{Trials: 2000}.Run(t.Context(), get(t, points[3].Results, "tau_i"))
	testkit.Check(t, err)
	testkit.Within(t, "u(tau_i)", found[0].U, 0, 1e-9)
}
