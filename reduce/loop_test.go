package reduce_test

import (
	"fmt"
	"math"
	"testing"

	"slurrylab/hydraulics"
	"slurrylab/internal/testkit"
	"slurrylab/reduce"
)

const (
	g        = hydraulics.Gravity
	sandLoop = "pipe_diameter=0.1 m; liquid_density=1000 kg/m3; liquid_viscosity=1 cP; solids_density=2650 kg/m3; particle_diameter=1 mm;"
)

// Every row describes one flow: 2 m/s, Cv = 0.2 (so 1330 kg/m³), and 800 Pa/m of friction.
func TestEveryWayOfGivingALoopPointAgrees(t *testing.T) {
	q := 2 * math.Pi * 0.0025
	for _, row := range []string{
		"velocity=2 m/s; cv=0.2; dp=4 kPa; tap_spacing=5 m",
		fmt.Sprintf("flow=%v m3/s; cw=%v; head_loss=%v m; tap_spacing=5 m", q, 530.0/1330, 4/g),
		"velocity=2 m/s; mixture_density=1330 kg/m3; pressure_gradient=800 Pa/m; inclination=1 deg",
		fmt.Sprintf("velocity=2 m/s; cv=20 %%; hydraulic_gradient=%v", 0.8/g),
		fmt.Sprintf("sample_volume=%v m3; sample_time=10 s; sample_mass=%v kg; wall_stress=20 Pa", 10*q, 13300*q),
		fmt.Sprintf("velocity=2 m/s; cv=0.2; inclination=30 deg; dp=%v Pa; tap_spacing=1 m", 800+165*g),
		fmt.Sprintf("velocity=2 m/s; cv=0.2; inclination=-90 deg; taps=gauge; dp=%v Pa; tap_spacing=1 m", 800-1330*g),
		fmt.Sprintf("velocity=2 m/s; dp_up=%v Pa; dp_down=%v Pa; leg_length=2 m", 2*(800+330*g), 2*(800-330*g)),
		fmt.Sprintf("velocity=2 m/s; taps=gauge; dp_up=%v Pa; dp_down=%v Pa; leg_length=2 m", 2*(800+1330*g), 2*(800-1330*g)),
	} {
		t.Run(row, func(t *testing.T) {
			p := one(t, reduce.Loop, sandLoop+row)
			flagged(t, p.Flags)
			for name, want := range map[string]float64{
				"velocity": 2, "reynolds": 2e5, "cv": 0.2, "cw": 530.0 / 1330, "rho_m": 1330, "tau_w": 20, "i_m": 0.8 / g,
				"f_darcy": 0.04, "f_fanning": 0.01, "lambda_m": 0.04 / 1.33, "solids_rate": 530 * q, "sec": 800.0 / 530,
			} {
				testkit.Near(t, name, get(t, p.Results, name).X(), want, 1e-12)
			}
		})
	}
}

func TestLoopFlagsAndGaps(t *testing.T) {
	const reading = "hydraulic_gradient=0.05; "
	for row, want := range map[string]struct {
		flags  []reduce.Code
		absent []string
	}{
		"velocity=2 m/s":                                        {absent: []string{"phi", "tau_p", "sec"}},
		"velocity=2 m/s; cv=":                                   {[]reduce.Code{reduce.Missing}, []string{"cv", "rho_m", "lambda_m"}},
		"velocity=2 m/s; roughness=":                            {[]reduce.Code{reduce.Missing}, []string{"i_w"}},
		"velocity=2 m/s; liquid_density=":                       {[]reduce.Code{reduce.Missing}, []string{"reynolds", "i_m"}},
		"velocity=2 m/s; cv=1":                                  {[]reduce.Code{reduce.Invalid}, []string{"velocity"}},
		"velocity=2 m/s; mixture_density=900 kg/m3":             {[]reduce.Code{reduce.Invalid}, []string{"velocity"}},
		"velocity=2 m/s; mixture_density=999 ± 2 kg/m3":         {[]reduce.Code{reduce.BelowResolution}, []string{"phi"}},
		"velocity=2 m/s; flow=1 m3/s":                           {flags: []reduce.Code{reduce.Inconsistent}},
		"velocity=2 m/s; cv=0.2; cw=0.2":                        {flags: []reduce.Code{reduce.Inconsistent}},
		"velocity=0.03 m/s":                                     {flags: []reduce.Code{reduce.Transitional}},
		"velocity=0.0229 ± 0.001 m/s":                           {flags: []reduce.Code{reduce.NearBoundary}},
		"velocity=2 m/s; cv=0.1; particle_diameter=5 um":        {flags: []reduce.Code{reduce.OutOfRange}},
		"velocity=2 m/s; cv=0.1; solids_density=900 kg/m3":      {[]reduce.Code{reduce.OutOfRange}, []string{"psi"}},
		"velocity=2 m/s; cv=0.1; inclination=90 deg":            {absent: []string{"regime"}},
		"velocity=2 m/s; dp=-1 kPa; tap_spacing=1 m":            {[]reduce.Code{reduce.Invalid}, []string{"i_m"}},
		"velocity=2 m/s; cv=0.1; settling_velocity=0.1 m/s; x=": {},
	} {
		t.Run(row, func(t *testing.T) {
			p := one(t, reduce.Loop, sandLoop+reading+row)
			flagged(t, p.Flags, want.flags...)
			absent(t, p.Results, want.absent...)
		})
	}
	const water = "pipe_diameter=0.1 m; velocity=2 m/s; hydraulic_gradient=0.05;"
	flagged(t, one(t, reduce.Loop, water).Flags, reduce.AssumedTemperature)
	flagged(t, one(t, reduce.Loop, water+"liquid_density=1100 kg/m3").Flags, reduce.AssumedTemperature)
	flagged(t, one(t, reduce.Loop, water+"temperature=110 degC").Flags, reduce.OutOfRange)
	absent(t, one(t, reduce.Loop, water+"temperature=").Results, "reynolds")
}

func TestLaminarUncertaintyStaysInItsBranch(t *testing.T) {
	iw := get(t, one(t, reduce.Loop, sandLoop+"velocity=0.02299999 m/s ± 1 %").Results, "i_w")
	testkit.Near(t, "relative uncertainty of a gradient in proportion to V", iw.U()/iw.X(), 0.01, 1e-5)
}

func TestAWaterBaselineCancelsTheRigsErrors(t *testing.T) {
	const rig = "pipe_diameter=0.1 m ± 2 %; tap_spacing=5 m ± 5 %; temperature=20 degC; solids_density=2650 kg/m3"
	row := func(flow, excess float64) string {
		return fmt.Sprintf("flow=%v L/s; dp=%v Pa ± 0.001 %%;", flow, 15*math.Pow(flow, 1.8)*excess)
	}
	water := sheet(t, "water", rig, row(10, 1), row(20, 1), row(30, 1))
	points, _ := reduced(t, reduce.Loop, sheet(t, "sand", rig, row(15, 1.5)+"cv=0.1", row(15, 1.5)+"cv=0.1; pipe_diameter=0.2 m"),
		reduce.Options{Baseline: &water})
	phi := get(t, points[0].Results, "phi")
	testkit.Near(t, "phi", phi.X(), 5, 1e-10)
	testkit.Within(t, "u(phi)", phi.U(), 0, 3e-4)
	flagged(t, points[0].Flags)
	flagged(t, points[1].Flags, reduce.NoBaseline)
}

func TestLeastHeadLossForEachConcentration(t *testing.T) {
	var rows []string
	for i, v := range []float64{1, 1.5, 2.5, 3, 4} {
		jitter := 0.002 * float64(i-2)
		for c, b := range map[float64]float64{0.1: 0.16, 0.2: 0.54, 0.3: 5} { // V³ = B/2A gives 2, 3 and 6.3 m/s
			rows = append(rows, fmt.Sprintf("velocity=%v m/s; cv=%v; hydraulic_gradient=%v", v, c+jitter, 0.01*v*v+b/v))
		}
		rows = append(rows, fmt.Sprintf("velocity=%v m/s; cv=0; hydraulic_gradient=%v", v, 0.01*v*v))
	}
	_, summary := reduced(t, reduce.Loop, sheet(t, "r", sandLoop, rows...))
	if len(summary.Groups) != 3 || summary.Groups[1].Labels.Get("cv") != "20 %" {
		t.Fatalf("the groups are %v", summary.Groups)
	}
	absent(t, summary.Summary, "v_min")
	testkit.Near(t, "v_min at 10 %", get(t, summary.Groups[0].Summary, "v_min").X(), 2, 1e-12)
	testkit.Near(t, "v_min at 20 %", get(t, summary.Groups[1].Summary, "v_min").X(), 3, 1e-12)
	flagged(t, summary.Groups[2].Flags, reduce.NotBracketed)
}
