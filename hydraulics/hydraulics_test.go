package hydraulics_test

import (
	"math"
	"testing"

	"slurrylab/hydraulics"
	"slurrylab/internal/testkit"
)

const degree = math.Pi / 180

func TestWaterAgainstIAPWS(t *testing.T) {
	for _, c := range []struct{ celsius, density, viscosity float64 }{
		{10, 999.70, 1.3059e-3}, {20, 998.21, 1.0016e-3}, {25, 997.05, 0.8900e-3}, {60, 983.20, 0.4660e-3},
	} {
		water := hydraulics.Water(hydraulics.Freezing + c.celsius)
		testkit.Near(t, "density", water.Density, c.density, 3e-5)
		testkit.Near(t, "viscosity", water.Viscosity, c.viscosity, 2e-4)
	}
}

func TestColebrookSolvesItsEquation(t *testing.T) {
	for reynolds := 100.0; reynolds < 1e10; reynolds *= 3 {
		for _, roughness := range []float64{0, 1e-6, 1e-3, 0.05, 0.5} {
			f := hydraulics.Colebrook(reynolds, roughness)
			testkit.Near(t, "1/√f", 1/math.Sqrt(f), -2*math.Log10(roughness/3.7+2.51/(reynolds*math.Sqrt(f))), 1e-14)
			testkit.Within(t, "roughness", hydraulics.RelativeRoughness(f, reynolds), roughness, 1e-13)
		}
	}
	testkit.Near(t, "laminar", hydraulics.FrictionFactor(1600, 0.01), 0.04, 1e-15)
	testkit.Near(t, "Blasius's line", hydraulics.FrictionFactor(5e4, 0), 0.3164/math.Pow(5e4, 0.25), 0.02)
}

func TestSettlingMeetsStokesAndNewton(t *testing.T) {
	water := hydraulics.Liquid{Density: 1000, Viscosity: 1e-3}
	silt := hydraulics.Particle{Diameter: 30e-6, Density: 2650}
	testkit.Near(t, "Stokes's law", silt.SettlingVelocity(water), hydraulics.Gravity*1650*9e-10/(18e-3), 0.05)
	gravel := hydraulics.Particle{Diameter: 0.02, Density: 2650}
	testkit.Near(t, "Newton's drag", gravel.DragCoefficient(water, gravel.SettlingVelocity(water)), 0.44, 0.12)
}

func TestMixtures(t *testing.T) {
	// A litre with 0.2 L of sand holds 530 g of it and 800 g of water.
	testkit.Near(t, "density", hydraulics.MixtureDensity(0.2, 2650, 1000), 1330, 1e-15)
	testkit.Near(t, "Cw", hydraulics.WeightFraction(0.2, 2650, 1000), 530.0/1330, 1e-15)
	testkit.Near(t, "Cv from Cw", hydraulics.CvFromWeight(530.0/1330, 2650, 1000), 0.2, 1e-15)
	testkit.Near(t, "Cv from density", hydraulics.CvFromDensity(1330, 2650, 1000), 0.2, 1e-15)
	testkit.Near(t, "with 0.1 L of coal", hydraulics.WeightFractions([]float64{0.2, 0.1}, []float64{2.65, 1.4})[1], 140.0/1370, 1e-15)
}

func TestBedLimits(t *testing.T) {
	testkit.Near(t, "half full", hydraulics.BedShare(math.Pi/2), 0.5, 1e-15)
	testkit.Near(t, "force, full", hydraulics.BedForce(math.Pi), 1, 1e-15)
	testkit.Near(t, "a film", hydraulics.BedShare(1e-6), 2e-18/3/math.Pi, 1e-12)
	testkit.Near(t, "series meets closed form", hydraulics.BedShare(math.Nextafter(0.25, 0)), hydraulics.BedShare(0.25), 1e-14)
	testkit.Near(t, "series meets closed form", hydraulics.BedForce(math.Nextafter(0.25, 0)), hydraulics.BedForce(0.25), 1e-14)
	testkit.Near(t, "a quarter deep", hydraulics.BedAngle(1, 4), 60*degree, 1e-15)
	testkit.Near(t, "angle of a share", hydraulics.BedAngleOfShare(0.5), math.Pi/2, 1e-15)
	for _, beta := range []float64{0, 1e-200, 1e-6} {
		testkit.Near(t, "a thin bed is a block on a plane", hydraulics.StaticFriction(45*degree, beta), 1, 1e-12)
	}
	testkit.Near(t, "a full pipe doubles the force", hydraulics.StaticFriction(45*degree, math.Pi), 0.5, 1e-15)
	testkit.Near(t, "PNL's half pipe", hydraulics.AboveBed(0.157, math.Pi/2).HydraulicDiameter, 0.096, 1e-3)
}
