package reduce

import (
	"math"

	"slurrylab/fitting"
	"slurrylab/uncertainty"
)

// A tare is the empty wheel's torque as a line in speed.
type tare struct {
	level, slope             uncertainty.Value
	middle, slowest, fastest float64
	ownU                     float64
}

var tareInputs = []id{speed, torque, wheelDiameter, pipeDiameter}

// fitTare returns the line through a run's empty points, or nil if it has none.
func (r *reduction) fitTare(run *Run) *tare {
	t := &tare{slowest: math.Inf(1)}
	var speeds, torques []uncertainty.Value
	for p := range run.included() {
		w, haveSpeed := p.Inputs.Get(speed.name())
		m, haveTorque := p.Inputs.Get(torque.name())
		if chargeWord.choice(p.Labels) == "empty" && haveSpeed && haveTorque &&
			speed.quantity().Check(w.X()) == nil && torque.quantity().Check(m.X()) == nil {
			speeds, torques = append(speeds, w), append(torques, m)
			t.slowest, t.fastest = min(t.slowest, w.X()), max(t.fastest, w.X())
		}
	}
	if len(speeds) == 0 {
		return nil
	}
	t.middle = (t.slowest + t.fastest) / 2
	if len(speeds) == 1 {
		t.level, t.ownU = torques[0], torques[0].IndependentU()
		return t
	}
	terms := make([][]uncertainty.Value, len(speeds))
	for i, w := range speeds {
		terms[i] = []uncertainty.Value{uncertainty.Exact(1)}
		if t.fastest > (1+sameReynolds)*t.slowest {
			terms[i] = append(terms[i], uncertainty.Difference(w, uncertainty.Exact(t.middle)))
		}
	}
	own := run.source("tare line")
	own.Shared = true
	fit, err := fitting.Regress(terms, torques, own)
	if err != nil {
		return nil
	}
	t.level, t.ownU = fit.Coefficients[0], contribution(fit.Coefficients[0], own.Name)
	if len(fit.Coefficients) > 1 {
		t.slope = fit.Coefficients[1]
	}
	return t
}

func (r *wheelReducer) checkTare(e *evaluation) {
	s := &e.nominal
	switch {
	case !s.has(torque) || s.has(tareTorque):
	case r.tare == nil && !s.declared[tareTorque]:
		e.Flags.Add(Missing, "there is no tare_torque and no point with charge = empty, so there is no power or i_m")
	case r.tare != nil:
		if s.in[speed] < (1-sameReynolds)*r.tare.slowest || s.in[speed] > (1+sameReynolds)*r.tare.fastest {
			e.Flags.Add(Extrapolated, "the speed is outside the range of the tare sweep")
		}
		e.checkDifference("torque less tare", e.input(torque), r.tare.ownU)
	}
}
