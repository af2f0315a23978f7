package reduce_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"slurrylab/internal/testkit"
	"slurrylab/reduce"
)

const stand = "wheel_diameter=2 m; pipe_diameter=0.2 m; liquid_density=1000 kg/m3; liquid_viscosity=1 cP; solids_density=1500 kg/m3;"

func TestWheelChargeAndTare(t *testing.T) {
	// The tare is 4 + ω. The charge is 10 L of solids in 50 L, and takes 49.03325 N m: i_m = 0.1.
	sweep := []string{"charge=empty; speed=1 rad/s; torque=5 N m; cv=", "charge=empty; speed=3 rad/s; torque=7 N m; slurry_volume=0 L"}
	for _, charge := range []string{
		"slurry_volume=50 L; cv=0.2", "solids_mass=15 kg; liquid_mass=40 kg", "slurry_volume=50 L; solids_mass=15 kg",
		"slurry_volume=50 L; mixture_density=1100 kg/m3",
	} {
		points, _ := reduced(t, reduce.Wheel, sheet(t, "r", stand+charge,
			append(sweep, "speed=2 rad/s; torque=55.03325 N m", "speed=4 rad/s; torque=60 N m", "speed=2 rad/s; torque=5 N m")...))
		flagged(t, points[0].Flags)
		flagged(t, points[1].Flags)
		flagged(t, points[2].Flags, reduce.NoBaseline)
		flagged(t, points[3].Flags, reduce.NoBaseline, reduce.Extrapolated)
		flagged(t, points[4].Flags, reduce.Invalid)
		for name, want := range map[string]float64{
			"velocity": 2, "cv": 0.2, "rho_m": 1100, "power": 98.0665, "i_m": 0.1, "fill": 0.05 / (0.02 * math.Pi * math.Pi),
		} {
			testkit.Near(t, name+" with "+charge, get(t, points[2].Results, name).X(), want, 1e-12)
		}
	}
	noTare := one(t, reduce.Wheel, stand+"slurry_volume=50 L; speed=2 rad/s; torque=55 N m")
	flagged(t, noTare.Flags, reduce.Missing)
	absent(t, noTare.Results, "i_m", "power")
}

func TestWheelWaterBaseline(t *testing.T) {
	const rig = stand + "tare_torque=5 N m; speed=2 rad/s;"
	water := sheet(t, "water", rig, "liquid_mass=50 kg; torque=25 ± 0.1 N m")
	points, _ := reduced(t, reduce.Wheel, sheet(t, "coal", rig+"cv=0.2; torque=55 N m", "slurry_volume=50 L", "slurry_volume=60 L"),
		reduce.Options{Baseline: &water})
	testkit.Near(t, "phi", get(t, points[0].Results, "phi").X(), (50.0/20-1)/0.2, 1e-12)
	flagged(t, points[0].Flags)
	flagged(t, points[1].Flags, reduce.NoBaseline)
}

func TestWearAgainstDistance(t *testing.T) {
	const rig = stand + "solids_mass=10 kg; liquid_mass=40 kg; coupon_area=0.01 m2; coupon_density=10000 kg/m3; coupon=A;"
	run := sheet(t, "r", rig,
		"revolutions=1000; coupon_mass_before=100 ± 0.001 g; coupon_mass_after=99.9 ± 0.001 g",
		fmt.Sprintf("speed=%v rad/s; duration=1000 s; coupon_mass_before=99.9 ± 0.001 g; coupon_mass_after=99.6 ± 0.001 g", 2*math.Pi),
		"revolutions=2000; coupon_mass_before=; coupon_mass_after=99.599 ± 0.001 g")
	points, _ := reduced(t, reduce.Wheel, run)
	testkit.Near(t, "second interval", get(t, points[1].Results, "specific_wear").X(), 3e-6/1e4, 1e-9)
	flagged(t, points[2].Flags, reduce.BelowResolution)
	total := get(t, points[2].Results, "cumulative_wear_depth")
	testkit.Near(t, "total depth", total.X(), 4.01e-6, 1e-9)
	testkit.Near(t, "only the first and last weighings count", total.U(), math.Sqrt2*1e-8, 1e-6)
	testkit.Near(t, "total distance", get(t, points[2].Results, "cumulative_distance").X(), 8000*math.Pi, 1e-12)

	run.Excluded = map[int]string{1: "dropped"}
	points, _ = reduced(t, reduce.Wheel, run)
	absent(t, points[1].Results, "cumulative_distance")

	blank := one(t, reduce.Wheel, rig+"revolutions=1000; mass_loss=0.3 g; blank_loss=0.1 g")
	testkit.Near(t, "less the blank", get(t, blank.Results, "wear_depth").X(), 2e-6, 1e-12)
}

func TestAWaterChargeWithSolidsIsFlagged(t *testing.T) {
	const stand = "charge=water; wheel_diameter=2.6 m; pipe_diameter=0.2 m; speed=16 rpm; torque=70 N m; tare_torque=6 N m; " +
		"liquid_mass=60 kg; solids_density=1400 kg/m3; solids_mass="
	for mass, want := range map[string]bool{"0 kg": false, "20 kg": true} {
		if p := one(t, reduce.Wheel, stand+mass); p.Flags.Has(reduce.Inconsistent) != want {
			t.Errorf("with %s of solids the flags are %v", mass, p.Flags)
		}
	}
}

func TestATareSweepStandsForTheTareTorque(t *testing.T) {
	have := []string{"speed", "torque", "wheel_diameter"}
	for more, want := range map[string]bool{"material": true, "charge": false} {
		shortfalls, _ := reduce.Wheel.Shortfalls(append(have, more))
		if lacks := slices.ContainsFunc(shortfalls, func(s reduce.Shortfall) bool { return slices.Contains(s.Results, "power") }); lacks != want {
			t.Errorf("with a %s label the shortfalls are %v", more, shortfalls)
		}
	}
}
