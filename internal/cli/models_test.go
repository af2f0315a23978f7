package cli_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"slurrylab/internal/testkit"
)

// flagMessage returns what the flags of one code say, or "".
func flagMessage(flags []flag, code string) (message string) {
	for _, f := range flags {
		if f.Code == code {
			message += f.Message
		}
	}
	return message
}

type (
	modelPrediction struct {
		Results map[string]quantity
		Flags   []flag
		Points  []reducedPoint
	}
	modelScores struct {
		Models map[string]struct {
			N         int
			Deviation float64 `json:"mean_abs_deviation"`
		}
	}
)

const durandRig = `kind = "loop"
name = "Durand loop"
[constants]
pipe_diameter = "100 mm"
tap_spacing = "5 m ± 1 %"
solids_density = "2650 kg/m3"
particle_diameter = "1 mm"
settling_velocity = "0.15 m/s"
liquid_density = "1000 kg/m3"
liquid_viscosity = "1 cP"
`

// durandPoint returns ψ, and i_w on Blasius's line, in the pipe of durandRig.
func durandPoint(v float64) (psi, iw float64) {
	const g = 9.80665
	return v * v / (g * 0.1 * 1.65) * math.Sqrt(4.0/3*g*1e-3*1.65) / 0.15, 0.3164 * math.Pow(v*1e5, -0.25) * v * v / (2 * g * 0.1)
}

// durandFolder holds two simulated runs: water, and sand with Φ = 120 ψ^−1.3, reduced against it. The sand's
// density is near three levels, and its last point is of clear water.
func durandFolder(t *testing.T) folder {
	f := newFolder(t)
	water, sand := "velocity [m/s],head_loss [m]\n", "velocity [m/s],head_loss [m],mixture_density [kg/m3]\n"
	for i, v := range []float64{1.5, 2, 3, 4, 5} {
		psi, iw := durandPoint(v)
		water += fmt.Sprintf("%v,%v\n", v, 5*iw)
		for _, level := range []float64{0.05, 0.1, 0.2} {
			cv := level + 0.001*float64(i)
			sand += fmt.Sprintf("%v,%v,%v\n", v, 5*iw*(1+cv*120*math.Pow(psi, -1.3)), 1000+1650*cv)
		}
	}
	_, iw := durandPoint(3)
	f.write("rig.toml", durandRig)
	f.write("water.csv", water)
	f.write("sand.csv", sand+fmt.Sprintf("3,%v,1000.4\n", 5.01*iw))
	f.run("import", "rig.toml", "water.csv", "--name", "water", "--simulated")
	f.run("import", "rig.toml", "sand.csv", "--name", "sand", "--simulated")
	f.run("reduce", "sand", "--baseline", "water")
	return f
}

func durandPrediction(more ...string) []string {
	return append([]string{
		"predict", "durand", "pipe_diameter=@sand", "solids_density=@sand", "particle_diameter=@sand", "settling_velocity=@sand",
		"liquid_density=@sand", "liquid_viscosity=@sand", "cv=10 %",
	}, more...)
}

func TestFitAndPredictDurand(t *testing.T) {
	f := durandFolder(t)
	for _, options := range [][]string{nil, {"--residual", "i_m"}, {"--fix", "m=-1.3"}, {"--bounds", "K=80..150"}, {"--linear"}} {
		fit := ask[fitList](f, append([]string{"fit", "durand", "sand"}, options...)...).Fits[0]
		testkit.Near(t, fmt.Sprint("K with ", options), fit.Constants["K"].Value, 120, 1e-6)
		testkit.Near(t, fmt.Sprint("m with ", options), fit.Constants["m"].Value, -1.3, 1e-6)
		testkit.Within(t, "the tap spacing's share in K, which the baseline cancels", fit.Constants["K"].UShared, 0, 1e-4)
		if fit.N != 15 || !fit.Simulated || !strings.Contains(flagMessage(fit.Flags, "left-out"), "clear") {
			t.Errorf("with %v: %+v, want 15 points, marked simulated, and the clear one left out", options, fit)
		}
	}
	if fits := ask[fitList](f, "fit", "durand", "sand", "--by", "cv", "--where", "cv>0.02").Fits; len(fits) != 3 || fits[2].N != 5 {
		t.Errorf("--by cv gives %+v, want three groups of five", fits)
	}

	for _, constants := range [][]string{{"--fit", "1"}, {"K=@fit-1", "m=@fit-1"}} {
		sweep := ask[modelPrediction](f, durandPrediction(append(constants, "velocity=2..8 m/s by 3")...)...).Points
		for i, v := range []float64{2, 5, 8} {
			psi, _ := durandPoint(v)
			testkit.Near(t, "phi", sweep[i].Results["phi"].Value, 120*math.Pow(psi, -1.3), 1e-6)
			if outside := flagMessage(sweep[i].Flags, "extrapolated") != ""; outside != (v > 5) {
				t.Errorf("with %v at %g m/s the flags are %v", constants, v, sweep[i].Flags)
			}
		}
	}
	if p := ask[modelPrediction](f, durandPrediction("velocity=@sand")...); flagMessage(p.Flags, "mixed") == "" {
		t.Errorf("the mean of a sweep has the flags %v", p.Flags)
	}
	if p := ask[modelPrediction](f, durandPrediction("velocity=3 m/s", "inclination=90 deg")...); flagMessage(p.Flags, "out-of-range") == "" {
		t.Errorf("a vertical pipe has the flags %v", p.Flags)
	}
}

func TestCompareScoresAFitOnOtherPoints(t *testing.T) {
	f := durandFolder(t)
	f.run("fit", "durand", "sand", "--where", "velocity<3.5 m/s")
	scores := ask[modelScores](f, "compare", "sand", "--fit", "1,durand").Models
	for name, n := range map[string]int{"durand": 15, "durand (refitted)": 15, "durand (fit 1)": 6, "water": 1} {
		if scores[name].N != n {
			t.Errorf("%s is scored on %d points, want %d", name, scores[name].N, n)
		}
	}
	testkit.Within(t, "deviation of the refit", scores["durand (refitted)"].Deviation, 0, 1e-7)
	testkit.Within(t, "deviation of the stored fit", scores["durand (fit 1)"].Deviation, 0, 1e-7)
	f.refuses([]string{"flatter"}, "compare", "sand", "--fit", "1", "--where", "velocity<3.5 m/s")
	f.refuses([]string{"twice"}, "compare", "sand", "sand")
}

func TestASettingThatWouldBeIgnoredIsRefused(t *testing.T) {
	f := durandFolder(t)
	for _, command := range [][]string{{"fit", "newitt", "sand"}, {"compare", "sand"}} {
		for _, setting := range []string{"roughness=1 mm", "pipe_diameter=90 mm", "inclination=90 deg"} {
			f.refuses([]string{"amend"}, slices.Concat(command, []string{"--set", setting})...)
		}
		f.refuses([]string{"i_w"}, slices.Concat(command, []string{"--set", "friction_factor=0.02"})...)
	}
	f.refuses([]string{"--fix"}, "fit", "durand", "sand", "--set", "m=-1.5")
	f.refuses([]string{"traynis", "vocadlo"}, "compare", "sand", "--set", "k=2")

	f.write("wear.csv", "velocity [m/s],specific_wear [mm/Mt]\n1,2\n2,8.1\n3,18\n")
	f.run("fit", "wear-power", "wear.csv")
	f.refuses([]string{"wear-power"}, "predict", "haulage", "--fit", "1")
}

func TestWaterIsNotFittedToSlurryOfAnUnknownSolid(t *testing.T) {
	f := newFolder(t)
	f.write("loop.csv", "velocity [m/s],hydraulic_gradient,mixture_density [kg/m3]\n1,0.011,998\n2,0.042,999\n3,0.093,998.5\n3,0.2,1300\n3,0.2,\n")
	if fit := ask[fitList](f, "fit", "water", "loop.csv", "--set", "pipe_diameter=100 mm").Fits[0]; fit.N != 3 {
		t.Errorf("%d points were fitted, want the 3 of clear water: %v", fit.N, fit.Flags)
	}
}

func TestRunsOfOneRigShareItsErrorsInAnotherProcess(t *testing.T) {
	f := newFolder(t)
	f.write("rig.toml", durandRig)
	f.write("other.toml", strings.Replace(durandRig, "Durand loop", "Another loop", 1))
	for name, c := range map[string][2]string{"slow": {"rig.toml", "1,100"}, "fast": {"rig.toml", "2,400"}, "far": {"other.toml", "2,400"}} {
		f.write(name+".csv", "velocity [m/s],dp [Pa]\n"+c[1]+"\n")
		f.run("import", c[0], name+".csv", "--name", name, "--simulated")
		f.run("reduce", name)
	}
	// The stresses are 0.5 and 2 Pa, each with the tap spacing's 1 %.
	for _, c := range []struct {
		formula, other string
		u              float64
	}{{"b/a", "fast", 0}, {"b+a", "fast", 0.025}, {"b/a", "far", 0.04 * math.Sqrt2}} {
		got := ask[quantity](f, "calc", c.formula, "a=@slow:tau_w", "b=@"+c.other+":tau_w")
		testkit.Within(t, "u of "+c.formula+" with "+c.other, got.U, c.u, 1e-7)
	}
}

func TestFitOptionsOnASheet(t *testing.T) {
	f := newFolder(t)
	f.write("line.csv", "x,u(x),y,u(y)\n1,0,2,0.1\n2,0,4,0.1\n3,0.001,9,\n")
	fit := ask[fitList](f, "fit", "y = a*x", "line.csv", "--weights", "u").Fits[0]
	testkit.Near(t, "a, without the point whose u(y) is unknown", fit.Constants["a"].Value, 2, 1e-9)
	testkit.Near(t, "u(a)", fit.Constants["a"].U, 0.1/math.Sqrt(5), 1e-6)
	f.write("tilt.csv", "tilt_angle [deg],u(tilt_angle) [deg],particle_diameter [mm]\n20,1,10\n19,1,15\n18,1,20\n25,,25 ± 0.1\n")
	f.run("import", "tilt", "tilt.csv", "--set", "bed_angle=90 deg", "--set", "pipe_diameter=150 mm", "--simulated")
	if fit := ask[fitList](f, "fit", "tilt-size", "tilt", "--weights", "u").Fits[0]; fit.N != 3 {
		t.Errorf("%d points of the run were weighted, want the 3 whose uncertainty is known", fit.N)
	}
	f.refuses([]string{"not in the equation"}, "fit", "y = a*x", "line.csv", "--set", "k=2")

	f.write("mud.csv", "shear_rate [1/s],shear_stress [Pa]\n0,2\n100,12\n200,22\n-5,1\n")
	fit = ask[fitList](f, "fit", "bingham", "mud.csv", "--bounds", "plastic_viscosity=1..50 cP").Fits[0]
	testkit.Near(t, "plastic_viscosity", fit.Constants["plastic_viscosity"].Value, 0.05, 1e-12)
	if flagMessage(fit.Flags, "at-bound") == "" || !strings.Contains(flagMessage(fit.Flags, "left-out"), "shear_rate") {
		t.Errorf("the flags are %v, want the bound and the negative shear rate named", fit.Flags)
	}
}
