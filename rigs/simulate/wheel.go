package simulate

import (
	"fmt"
	"math"
	"time"

	"slurrylab/hydraulics"
	"slurrylab/rigs"
)

// The simulated charge has the gradient i_m = WheelA·V² + WheelB/V, and wears the coupon by SpecificWear
// metres for each kilogram that crosses it. That is a thousand times faster than coal wears copper, so that
// a test need not take all night.
const (
	WheelA       = 0.005
	WheelB       = 0.06
	SpecificWear = 1.2e-9
)

const (
	wheelTare     = 6 // N m, of an unattended wheel; an attended one's rises with speed
	wearVelocity  = 3 // m/s
	wearIntervals = 2
)

var wheelVelocities = []float64{1.0, 1.4, 1.8, 2.2, 2.6, 3.0}

type wheel struct {
	*Simulator
	// worn is the angle turned with the coupon in, and since when the present interval has run, if one is running.
	worn    float64
	running bool
	since   time.Duration
}

// charge returns the charge's volume, and its mass of solids.
func (w *wheel) charge() (volume, solids float64) {
	density := w.constant("solids_density")
	if w.has("liquid_mass") && !w.has("slurry_volume") {
		return w.constant("liquid_mass")/w.carrier().Density + w.or("solids_mass", 0)/density, w.or("solids_mass", 0)
	}
	volume = w.constant("slurry_volume")
	return volume, w.or("solids_mass", w.fixedConcentration()*volume*density)
}

func (w *wheel) speedAt(velocity float64) float64 { return 2 * velocity / w.constant("wheel_diameter") }

func (w *wheel) turning(velocity float64, charged bool) state {
	speed, torque := w.speedAt(velocity), 0.0
	if velocity > 0 {
		torque = w.or("tare_torque", wheelTare+0.8*speed)
	}
	if w.options.Unattended {
		torque = w.or("tare_torque", wheelTare)
	}
	volume, solids := w.charge()
	if gradient := WheelA * velocity * velocity; charged && velocity > 0 {
		if solids > 0 {
			gradient += WheelB / velocity
		}
		// The slug's head, over its length and section, is a force at the ring's radius.
		torque += gradient * w.carrier().Density * hydraulics.Gravity * volume * w.constant("wheel_diameter") / 2
	}
	lost := SpecificWear * solids * w.worn / (2 * math.Pi) * w.constant("coupon_area") * w.constant("coupon_density")
	return steady(map[string]float64{"speed": speed, "torque": torque, rigs.CouponMass: w.constant(rigs.CouponMass) - lost})
}

func (w *wheel) cue(p rigs.Prompt) (state, string) {
	now := w.options.Clock.Now()
	if w.running && p.Step != rigs.StepRun { // the ramps up and down are alike, and cancel
		w.worn, w.running = w.worn+w.speedAt(wearVelocity)*(now-w.since).Seconds(), false
	}
	switch p.Step {
	case rigs.StepTare, rigs.StepPoint:
		n := p.Index
		if p.Step == rigs.StepTare {
			n = min(2*n, len(wheelVelocities)-1+n/4)
		}
		if n >= len(wheelVelocities) {
			return nil, "d"
		}
		return w.turning(wheelVelocities[n], p.Step == rigs.StepPoint), ""
	case rigs.StepDistance:
		if p.Index >= wearIntervals {
			return nil, "d"
		}
		return nil, "100 m"
	case rigs.StepRun:
		if !w.rig.Reads("speed") {
			w.worn = 2 * math.Pi * 100 * float64(p.Index+1)
			return nil, "100"
		}
		w.running, w.since = true, now
		return w.turning(wearVelocity, true), ""
	default:
		rest := w.turning(0, true)
		if p.Step == rigs.StepWeigh && !w.rig.Reads(rigs.CouponMass) {
			return rest, fmt.Sprintf("%.4f ± 0.0001 g", 1000*rest(0)[rigs.CouponMass])
		}
		return rest, ""
	}
}

func (w *wheel) unattended(n int) (state, time.Duration) {
	return w.turning(wheelVelocities[n%len(wheelVelocities)], true), plateau
}

func (w *wheel) assumed() []string {
	if w.has("tare_torque") {
		return nil
	}
	return []string{fmt.Sprintf("tare_torque=%d N m", wheelTare)}
}
