package cli_test

import (
	"math"
	"testing"

	"slurrylab/internal/testkit"
)

func TestAnExclusionMakesFitsStaleAndCanBeUndone(t *testing.T) {
	f := newFolder(t)
	f.write("tilt.csv", "tilt_angle [deg],particle_diameter [mm]\n45,10\n45,20\n45,30\n10,25\n")
	f.run("import", "tilt", "tilt.csv", "--name", "r", "--set", "bed_angle=90 deg", "--set", "pipe_diameter=150 mm", "--simulated")
	f.run("fit", "tilt-size", "r")
	f.refuses([]string{"--reason"}, "exclude", "r", "4")
	f.refuses([]string{"no point 5"}, "exclude", "r", "5", "--reason", "stuck")
	if ask[fitList](f, "fits").Fits[0].Stale {
		t.Error("a refused correction made the fit stale")
	}

	f.run("exclude", "r", "4", "--reason", "stuck")
	f.refuses([]string{"already"}, "exclude", "r", "4", "--reason", "stuck")
	if !ask[fitList](f, "fits").Fits[0].Stale {
		t.Error("the fit is not stale")
	}
	f.refuses([]string{"stale"}, "predict", "tilt-size", "size_ratio=0.1", "--fit", "1")
	f.refuses([]string{"stale"}, "calc", "a", "a=@fit-1")
	// A half-full pipe gives (π/4) tan δ. Nothing has asked for the run to be reduced again.
	testkit.Near(t, "mu_s", ask[quantity](f, "calc", "mu_s", "mu_s=@r").Value, math.Pi/4, 1e-12)
	testkit.Near(t, "a", ask[fitList](f, "fit", "tilt-size", "r").Fits[0].Constants["a"].Value, math.Pi/4, 1e-9)

	f.run("exclude", "r", "4", "--undo")
	testkit.Near(t, "mu_s", ask[quantity](f, "calc", "mu_s", "mu_s=@r").Value, math.Pi/4*(3+math.Tan(math.Pi/18))/4, 1e-12)
	if !ask[fitList](f, "fits").Fits[1].Stale {
		t.Error("the fit without the point is not stale")
	}
}

func TestAmendingABaselineReachesWhatDrewOnIt(t *testing.T) {
	f := durandFolder(t)
	f.run("fit", "durand", "sand")
	f.refuses([]string{"above 0"}, "amend", "water", "--set", "tap_spacing=-4 m", "--reason", "mistyped")
	f.refuses([]string{"--point"}, "amend", "water", "--set", "velocity=2 m/s", "--reason", "misread")
	f.run("amend", "water", "--set", "tap_spacing=4 m", "--reason", "mistyped")
	if !ask[fitList](f, "fits").Fits[0].Stale {
		t.Error("the fit is not stale")
	}
	_, iw := durandPoint(1.5)
	baseline := func() float64 { return ask[quantity](f, "calc", "i", "i=@sand:i_w:1").Value }
	testkit.Near(t, "i_w over the shorter length", baseline(), iw*5/4, 1e-9)
	f.run("amend", "water", "--undo", "1")
	testkit.Near(t, "i_w as it was", baseline(), iw, 1e-9)

	f.run("amend", "sand", "--point", "2", "--set", "head_loss=1 m", "--reason", "misread")
	testkit.Near(t, "i_m of that point", ask[quantity](f, "calc", "i", "i=@sand:i_m:2").Value, 0.2, 1e-12)
}
