package reduce

import (
	"fmt"
	"math"

	"slurrylab/uncertainty"
)

// trialKey is the same for the trials of one bed, and empty for a threshold reading.
func trialKey(row *Point) string {
	if slidWord.choice(row.Labels) == "" {
		return ""
	}
	return fmt.Sprintf("%q %q %q", row.Labels.Get("bed"), row.Labels.Get("material"), row.Labels.Get("surface"))
}

// bracket makes one point of a bed's trials. The threshold lies anywhere between the highest angle that
// held and the lowest that slid.
func (r *tiltReducer) bracket(key string, trials []Point) Point {
	p := mergeRows(trials, tiltAngle)
	p.Labels = p.Labels.With(slidWord.Name, "")
	p.checkOneBed(trials)
	slid, held := extreme{sign: -1}, extreme{sign: 1}
	for _, trial := range trials {
		angle, ok := trial.Inputs.Get(tiltAngle.name())
		switch {
		case !ok:
			p.Flags.Add(Missing, "a trial has no tilt_angle, and is left out")
		case slidWord.choice(trial.Labels) == "yes":
			slid.consider(angle)
		default:
			held.consider(angle)
		}
	}
	show := func(e extreme) string { return tiltAngle.quantity().Format(e.angles[0].X(), 0) }
	switch {
	case slid.angles == nil && held.angles == nil:
		return p
	case slid.angles == nil:
		p.Flags.Add(NotBracketed, "the bed held at every angle, up to %s; try a higher one", show(held))
		return p
	case held.angles == nil:
		p.Flags.Add(NotBracketed, "the bed slid at every angle, down to %s; try a lower one", show(slid))
		return p
	}

	low, high := uncertainty.Mean(held.angles...), uncertainty.Mean(slid.angles...)
	if low.X() >= high.X() {
		p.Flags.Add(Inconsistent, "the bed slid at %s but held at %s", show(slid), show(held))
	}
	gap := r.source("gap between trials", key)
	gap.Shape = uncertainty.Rectangular
	threshold := uncertainty.Mean(low, high).With(uncertainty.Component{
		Source: &gap, U: math.Abs(high.X()-low.X()) / 2 / gap.Shape.Divisor(),
	})
	if tiltAngle.quantity().Check(high.X()) != nil {
		threshold = high // for the check of the inputs to name
	}
	p.Inputs = append(Values{{tiltAngle.name(), threshold}}, p.Inputs...)
	return p
}

// checkOneBed flags trials that have no bed label to join them, and whose beds are not alike.
func (p *Point) checkOneBed(trials []Point) {
	if p.Labels.Get("bed") != "" {
		return
	}
	for _, trial := range trials {
		for _, i := range []id{bedAngle, bedDepth, particleDiameter} {
			own, ok := trial.Inputs.Get(i.name())
			mean, _ := p.Inputs.Get(i.name())
			if ok && math.Abs(own.X()-mean.X()) > max(2*own.U(), 0.05*mean.X()) {
				p.Flags.Add(Inconsistent, "the trials differ in %s, but are taken as of one bed; give each bed its own bed label", i.name())
			}
		}
	}
}

// An extreme keeps the readings of the greatest angle, or of the least where its sign is negative.
type extreme struct {
	sign   float64
	angles []uncertainty.Value
}

func (e *extreme) consider(angle uncertainty.Value) {
	switch {
	case e.angles == nil || e.sign*(angle.X()-e.angles[0].X()) > roundoff:
		e.angles = []uncertainty.Value{angle}
	case math.Abs(angle.X()-e.angles[0].X()) <= roundoff:
		e.angles = append(e.angles, angle)
	}
}
