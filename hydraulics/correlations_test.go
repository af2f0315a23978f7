package hydraulics_test

import (
	"math"
	"testing"

	"slurrylab/hydraulics"
	"slurrylab/internal/testkit"
)

var roundWater = hydraulics.Liquid{Density: 1000, Viscosity: 1e-3}

func flowOf(velocity, pipe, size, density, cv float64) hydraulics.Flow {
	particle := hydraulics.Particle{Diameter: size, Density: density}
	return hydraulics.Flow{
		Velocity: velocity, Diameter: pipe, Cv: cv, Liquid: roundWater, Particle: particle, Settling: particle.SettlingVelocity(roundWater),
	}
}

func TestTurianYuanGivesThePrintedRegimeNumbers(t *testing.T) {
	laws := hydraulics.PublishedTurianYuan()
	unity := hydraulics.NewGroups(0.01, 4, 1, 1) // C is 1 %, and Fanning's f is 1
	for _, c := range []struct {
		a, b    hydraulics.Regime
		printed float64
	}{{0, 1, 31.93}, {1, 2, 2.411}, {2, 3, 0.2859}, {1, 3, 1.167}, {0, 2, 0.4608}, {0, 3, 0.3703}} {
		testkit.Near(t, "K_t", math.Exp(-laws.LogNumber(c.a, c.b, unity)), c.printed, 0.003)
	}
}

func TestTurianYuanIsContinuousAndOrderedInVelocity(t *testing.T) {
	laws, last, lastRatio := hydraulics.PublishedTurianYuan(), hydraulics.StationaryBed, math.NaN()
	seen := map[hydraulics.Regime]bool{}
	for v := 0.3; v < 30; v *= 1.001 {
		f := flowOf(v, 0.1, 0.5e-3, 2650, 0.1)
		groups := f.Groups(f.WaterFactor())
		regime, ratio := laws.Regime(groups), laws.Ratio(groups)
		if regime < last || math.Abs(ratio/lastRatio-1) > 0.005 {
			t.Fatalf("at %.3f m/s it goes from %v with i_m/i_w = %g to %v with %g", v, last, lastRatio, regime, ratio)
		}
		last, lastRatio, seen[regime] = regime, ratio, true
	}
	if len(seen) != 4 {
		t.Errorf("sand passes through %v, want all four regimes", seen)
	}
}

func TestNewittsLawsMeetAtTheirBoundaries(t *testing.T) {
	f := flowOf(1, 0.1, 0.5e-3, 2650, 0.1)
	for _, boundary := range []float64{17 * f.Settling, math.Cbrt(1800 * hydraulics.Gravity * 0.1 * f.Settling)} {
		below, above := f, f
		below.Velocity, above.Velocity = boundary*(1-1e-9), boundary*(1+1e-9)
		if below.NewittRegime()+1 != above.NewittRegime() {
			t.Errorf("at %g m/s it goes from %v to %v", boundary, below.NewittRegime(), above.NewittRegime())
		}
		// 17 and 1800 are 1100/66 and 1100/0.6, rounded.
		testkit.Near(t, "Φ", above.Newitt(66, 1100, 0.6), below.Newitt(66, 1100, 0.6), 0.021)
	}
}

func TestLazarusNeilsonMeetsTheSmoothPipe(t *testing.T) {
	for _, v := range []float64{0.3, 1, 3, 9} {
		f := flowOf(v, 0.1, 0.5e-3, 2650, 0)
		im, _, _ := f.LazarusNeilson()
		testkit.Near(t, "i_m of clear water", im, f.WaterGradient(), 0.05)
	}
}

func TestTraynisCriticalVelocityIsThatOfLeastHeadLoss(t *testing.T) {
	const factor, psi = 0.0145, 0.73
	f, c := flowOf(1, 0.2, 0.02, 1400, 0.2), hydraulics.TraynisLumps(0.7)
	gradient := func(v float64) float64 {
		f.Velocity = v
		return f.Traynis(hydraulics.Gradient(factor, v, 0.2), c, 1.9, psi)
	}
	least := f.TraynisCritical(factor, c, 1.9, psi)
	testkit.Near(t, "i_m either side", gradient(least*1.0001), gradient(least/1.0001), 1e-11)
	testkit.Near(t, "CF Table 1, ρm = 1080", least, 1.6, 0.10)
	testkit.Near(t, "CF Table 2, ρm = 1160", flowOf(1, 0.2, 0.02, 1400, 0.4).TraynisCritical(factor, c, 1.9, psi), 2.1, 0.03)
	testkit.Near(t, "Ψ of anthracite", hydraulics.TraynisDragFactor(1660), 0.65, 1e-12)
}

func TestBartosiksDenseCoarseCase(t *testing.T) {
	// The paper has the particles' stress at about four times the liquid's, at its highest velocity.
	f := flowOf(6.5, 0.026, 5e-3, 3000, 0.4)
	f.Liquid = hydraulics.Water(hydraulics.Freezing + 25)
	liquid := hydraulics.ShearStress(f.WaterFactor(), f.Liquid.Density, f.Velocity)
	testkit.Near(t, "τ_p/τ_l", f.Bartosik(liquid, 8.254e7, -2.316, 0.64)/liquid, 4, 0.06)
}

func TestViscositiesMeetEinsteinsLaw(t *testing.T) {
	const dilute = 1e-5
	testkit.Near(t, "Thomas", (hydraulics.Thomas(dilute, 0, 16.6)-1)/dilute, 2.5, 1e-4)
	// With t = 1 Vocadlo's gradient is 0.9 i_w μ_R, and k is the intrinsic viscosity.
	viscosity := flowOf(1, 0.1, 50e-6, 2650, dilute).Vocadlo(1, 2.5, 2, 0.45, 1) / 0.9
	testkit.Near(t, "Vocadlo", (viscosity-1)/dilute, 2.5, 1e-4)
	testkit.Near(t, "with t = 2, an equivalent fluid", flowOf(1, 0.1, 50e-6, 2650, 0.2).Vocadlo(1, 4, 2, 0.45, 2), 0.9*1.33, 1e-14)
}

func TestDepositionVelocities(t *testing.T) {
	const foot = 0.3048
	testkit.Near(t, "JPL's 7√D for coal, in feet", flowOf(1, foot, 0.02, 1400, 0.2).DurandDeposition(1.34)/foot, 7, 0.035)
	f := flowOf(1, 0.1, 0.5e-3, 2650, 0.15)
	f.Velocity = f.ZandiDeposition()
	testkit.Near(t, "ψ/Cv at Zandi's", f.Psi()/f.Cv, 40, 1e-13)
	v := f.SpellsDeposition()
	testkit.Near(t, "Spells's, as Froude against Reynolds", v*v/(hydraulics.Gravity*0.5e-3*1.65), 0.0251*math.Pow(v*0.1*1247.5/1e-3, 0.775), 1e-13)
}

func TestAVelocityAtItsOwnFactor(t *testing.T) {
	f, laws := flowOf(1, 0.1, 0.5e-3, 2650, 0.1), hydraulics.PublishedTurianYuan()
	f.Velocity = f.AtOwnFactor(func(factor float64) float64 {
		return laws.Boundary(hydraulics.Saltation, hydraulics.Heterogeneous, f, factor)
	})
	testkit.Within(t, "ln R₁₂", laws.LogNumber(hydraulics.Saltation, hydraulics.Heterogeneous, f.Groups(f.WaterFactor())), 0, 1e-12)
}

func TestSlipPointIsPNLsEquation(t *testing.T) {
	for beta := 0.2; beta < 3; beta += 0.4 {
		const xi = 4
		b, phi, top := hydraulics.BedShare(beta), hydraulics.BedForce(beta), xi*math.Sin(beta)
		x, y := hydraulics.SlipPoint(beta, phi, xi)
		testkit.Near(t, "X_s", x, (phi-b*y)*math.Pi*(1-b)*(1-b)/top, 1e-9)
		if x > hydraulics.GreatestSlip(xi) {
			t.Errorf("X_s at β = %g is over the greatest", beta)
		}
	}
	_, y := hydraulics.SlipPoint(math.Pi-1e-4, hydraulics.BedForce(math.Pi-1e-4), 4)
	testkit.Near(t, "a full pipe slips at j_p", y, 1, 1e-6)
}

func TestASlidingBedStartsFromTheSlipPoint(t *testing.T) {
	const xi, share = 4, 0.3
	model, beta := hydraulics.SlidingBed{Xi: xi, C1: 1, C2: 1}, hydraulics.BedAngleOfShare(share)
	x, y := hydraulics.SlipPoint(beta, hydraulics.BedForce(beta), xi)
	moving := model.Holding(x*(1+1e-8), share)
	testkit.Near(t, "Y", moving.Y, y, 1e-6)
	testkit.Within(t, "r", moving.Ratio, 0, 1e-6)
	if still := model.Holding(0.99*x, share); still.Roots != 0 {
		t.Errorf("under the slip point the bed moves: %+v", still)
	}

	fast := model.Holding(3*x, share)
	delivered := model.Delivering(3*x, share*fast.Ratio/(1-share+share*fast.Ratio))
	testkit.Near(t, "β from what that bed delivers", delivered.Beta, beta, 1e-9)
}

func TestTwoLikeSolidsAreOne(t *testing.T) {
	beta, force, plug := hydraulics.TwoSolids(hydraulics.Layer{S: 1.4, Cv: 0.05}, hydraulics.Layer{S: 1.4, Cv: 0.25}, 0.4, 0.6)
	testkit.Near(t, "β", beta, math.Pi/2, 1e-14)
	testkit.Near(t, "force", force, 1/math.Pi, 1e-14)
	testkit.Near(t, "j_p", plug, 2*0.4*0.6*0.4, 1e-14)
}
