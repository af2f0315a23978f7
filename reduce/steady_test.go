package reduce_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"slurrylab/internal/testkit"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
)

// A staircase is a simulated log of a loop stepped through several flows.
type staircase struct {
	flow, dp []float64
	levels   []float64
}

func newStaircase(r *rand.Rand) staircase {
	var s staircase
	hold := []int{30, 60, 300, 450}[r.IntN(4)]
	ramp := int(float64(hold) * []float64{0, 0.1, 0.3, 1}[r.IntN(4)])
	noise := []float64{0, 0.002, 0.01, 0.02}[r.IntN(4)]
	pulse, period := []float64{0, 0.02}[r.IntN(2)]*float64(min(1, hold/300)), 5+12*r.Float64()
	memory := []float64{0, 0.7}[r.IntN(2)] * float64(min(1, hold/300))
	settles := r.IntN(3) == 0
	var eddy, from float64
	add := func(v float64) {
		eddy = memory*eddy + math.Sqrt(1-memory*memory)*r.NormFloat64()
		wave := pulse * math.Sin(2*math.Pi*float64(len(s.flow))/period)
		s.flow = append(s.flow, v*(1+wave+noise*r.NormFloat64())+noise/10*r.NormFloat64())
		s.dp = append(s.dp, 500*v*v*(1+2*wave+noise*eddy)+20*noise*r.NormFloat64())
	}
	for range hold * r.IntN(2) {
		add(0)
	}
	for _, step := range r.Perm(6)[:2+r.IntN(3)] {
		level := 1 + 0.5*float64(step)
		for i := range ramp {
			share := float64(i) / float64(ramp)
			if settles {
				share = 1 - math.Exp(-8*share)
			}
			add(from + (level-from)*share)
		}
		for range hold {
			add(level)
		}
		s.levels, from = append(s.levels, level), level
	}
	return s
}

func TestPlateausAreFoundAndRampsLeftOut(t *testing.T) {
	const logs = 300
	wrong := 0
	for seed := range uint64(logs) {
		s := newStaircase(rand.New(rand.NewPCG(seed, 1)))
		spans := reduce.Loop.FindPoints(map[string][]float64{"velocity": s.flow, "dp": s.dp})
		right := len(spans) == len(s.levels)
		for i := 0; right && i < len(spans); i++ {
			found := uncertainty.Describe(s.flow[spans[i].Start:spans[i].End])
			right = math.Abs(found.Mean-s.levels[i]) <= 0.002*s.levels[i]+4*found.U()
		}
		if !right {
			wrong++
			t.Logf("seed %d: %d samples at %v gave %v", seed, len(s.flow), s.levels, spans)
		}
	}
	if wrong > logs/100 {
		t.Errorf("%d of %d simulated logs were cut wrongly", wrong, logs)
	}
}

func TestEveryShortPlateauOfALongLogIsFound(t *testing.T) {
	for _, c := range []struct{ bins, hold, ramp int }{{4200, 100, 0}, {4000, 40, 0}, {4000, 20, 0}, {12000, 60, 10}, {20000, 200, 30}, {9000, 90, 30}} {
		r, level := rand.New(rand.NewPCG(1, 3)), func(step int) float64 { return 1 + 0.3*float64(step%10) }
		flow := make([]float64, c.bins)
		for i := range flow {
			step, share := i/c.hold, min(1, float64(i%c.hold+1)/float64(c.ramp+1))
			flow[i] = level(step)*share + level(max(0, step-1))*(1-share) + 0.005*r.NormFloat64()
		}
		spans := reduce.Loop.FindPoints(map[string][]float64{"velocity": flow})
		if len(spans) != c.bins/c.hold {
			t.Errorf("%+v gave %d points", c, len(spans))
			continue
		}
		for step, span := range spans {
			testkit.Near(t, "a level", uncertainty.Describe(flow[span.Start:span.End]).Mean, level(step), 0.005)
		}
	}
}

func TestACleanStepOrRampIsADrift(t *testing.T) {
	for name, level := range map[string]func(i int) float64{
		"a ramp": func(i int) float64 { return 1 + math.Sqrt(float64(i))/100 }, "a step": func(i int) float64 { return 1 + 0.1*float64(i/200) },
		"a late step": func(i int) float64 { return 1 + 0.1*float64(i/330) },
	} {
		readings := make([]float64, 400)
		for i := range readings {
			readings[i] = level(i)
		}
		if _, drifts := reduce.Drifts(readings); !drifts {
			t.Errorf("%s is no drift", name)
		}
	}
}

func TestARampAloneHasNoPlateau(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	ramp, level := make([]float64, 3000), make([]float64, 3000)
	for i := range ramp {
		ramp[i], level[i] = 1+float64(i)/3000+0.02*r.NormFloat64(), 2+0.02*r.NormFloat64()
	}
	if spans := reduce.Loop.FindPoints(map[string][]float64{"velocity": ramp}); len(spans) != 0 {
		t.Errorf("a ramp gave %v", spans)
	}
	spans := reduce.Loop.FindPoints(map[string][]float64{"velocity": level, "temperature": ramp})
	if len(spans) != 1 || spans[0] != (reduce.Span{End: 3000}) {
		t.Errorf("a steady flow that warms gave %v, want the whole log", spans)
	}
}

func window(channels map[string][]float64) reduce.Window {
	w := reduce.Window{Scatter: func(name string) uncertainty.Source { return uncertainty.Source{Name: name + " scatter"} }}
	for name, values := range channels {
		trace := reduce.Trace{Name: name, Values: values}
		for i := range values {
			trace.Times = append(trace.Times, time.Duration(i)*100*time.Millisecond)
		}
		w.Traces = append(w.Traces, trace)
	}
	return w
}

func TestWindowFlags(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	channels := map[string][]float64{"temperature": {math.NaN()}}
	for i := range 400 {
		surge := 0.01 * r.NormFloat64()
		channels["velocity"] = append(channels["velocity"], 2*(1+surge))
		channels["dp"] = append(channels["dp"], 1000*(1+2*surge))
		channels["cv"] = append(channels["cv"], 0.1+float64(i)/40000+0.001*r.NormFloat64())
	}
	channels["dp"][7] = math.NaN()
	p := reduce.Loop.Average(window(channels))
	v, _ := p.Inputs.Get("velocity")
	drop, _ := p.Inputs.Get("dp")
	testkit.Near(t, "u(dp)", drop.U(), 20/math.Sqrt(399), 0.2)
	if r := uncertainty.Correlation(v, drop); r < 0.99 {
		t.Errorf("dp follows the velocity, but for one bad sample; r = %.3f", r)
	}
	if len(p.Flags) != 2 || !p.Flags.Has(reduce.Drift) || !p.Flags.Has(reduce.BadSamples) || len(p.Gaps) != 1 {
		t.Errorf("flags %v and gaps %v; want cv drifting, one bad dp and no temperature", p.Flags, p.Gaps)
	}
}

// slowTilt simulates a pipe raised at 0.2°/s until just after its bed slips, and then lowered.
func slowTilt(r *rand.Rand, slip, noise float64, channels map[string][]float64) {
	add := func(angle, position float64) {
		channels["tilt_angle"] = append(channels["tilt_angle"], (angle+5*noise*r.NormFloat64())*degree)
		channels["displacement"] = append(channels["displacement"], 0.3-position+noise/100*r.NormFloat64())
	}
	for angle := 15.0; angle < slip+0.5; angle += 0.02 {
		late := max(0, angle-slip) / 0.2
		add(angle, min(0.1, 0.05*late*late))
	}
	for angle := slip; angle > 15; angle -= 0.2 {
		add(angle, 0.1)
	}
}

func TestSlipIsFoundInASlowTilt(t *testing.T) {
	for _, noise := range []float64{0, 0.01} {
		r := rand.New(rand.NewPCG(5, 6))
		log, slips := map[string][]float64{}, []float64{27.33, 29.1, 25.5}
		for _, slip := range slips {
			slowTilt(r, slip, noise, log)
		}
		log["displacement"][200] += 0.05 // a knock
		spans := reduce.Tilt.FindPoints(log)
		if len(spans) != len(slips) {
			t.Fatalf("three tilts gave %v", spans)
		}
		for i, s := range spans {
			p := reduce.Tilt.Average(window(map[string][]float64{
				"tilt_angle": log["tilt_angle"][s.Start:s.End], "displacement": log["displacement"][s.Start:s.End],
			}))
			angle, _ := p.Inputs.Get("tilt_angle")
			testkit.Within(t, "angle at the slip", angle.X()/degree, slips[i], 0.011+5*noise)
		}
		p := reduce.Tilt.Average(window(map[string][]float64{"tilt_angle": log["tilt_angle"][:500], "displacement": log["displacement"][:500]}))
		if _, found := p.Inputs.Get("tilt_angle"); found || !p.Flags.Has(reduce.NotBracketed) {
			t.Errorf("a bed that never slipped gave %+v", p)
		}
	}
}
