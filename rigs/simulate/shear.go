package simulate

import (
	"time"

	"slurrylab/hydraulics"
	"slurrylab/rigs"
)

// InterfaceFactor is the friction factor f_i of the simulated bed's surface.
const InterfaceFactor = 0.12

var (
	plateVelocities = []float64{0.8, 1.1, 1.5, 2.0, 2.5}
	bedVelocities   = []float64{1.0, 1.4, 1.8, 2.2}
)

type shear struct{ *Simulator }

func (s shear) flowing(programmed float64, bed bool) state {
	beta, bore := s.constant("bed_angle"), s.constant("pipe_diameter")
	if s.has("bed_depth") && !s.has("bed_angle") {
		beta = hydraulics.BedAngle(s.constant("bed_depth"), bore)
	}
	carrier, passage := s.carrier(), hydraulics.AboveBed(bore, beta)
	var velocity, head float64
	if programmed > 0 {
		velocity = s.velocity(programmed, passage.Area)
		dh := s.or("hydraulic_diameter", passage.HydraulicDiameter)
		f := hydraulics.FrictionFactor(carrier.Reynolds(velocity, dh), s.or("roughness", 0)/dh)
		if bed { // each part of the perimeter drags with its own factor
			f += passage.BedPerimeter * (InterfaceFactor - f)
		}
		head = hydraulics.Gradient(f, velocity, dh) * s.constant("tap_spacing")
	}
	return steady(map[string]float64{"velocity": velocity, "flow": velocity * passage.Area, "head_loss": head, "dp": carrier.Pressure(head)})
}

func (s shear) cue(p rigs.Prompt) (state, string) {
	velocities := map[rigs.Step][]float64{rigs.StepPlate: plateVelocities, rigs.StepBed: bedVelocities}[p.Step]
	switch {
	case velocities == nil:
		return s.flowing(0, false), ""
	case p.Index >= len(velocities):
		return nil, "d"
	default:
		next := s.flowing(velocities[p.Index], p.Step == rigs.StepBed)
		return next, s.typedFlow(next)
	}
}

func (s shear) unattended(n int) (state, time.Duration) {
	return s.flowing(plateVelocities[n%len(plateVelocities)], s.rig.Labels.Get("surface") != "plate"), plateau
}

func (s shear) assumed() []string {
	if s.rig.Labels.Get("surface") == "" {
		return []string{"surface=bed"}
	}
	return nil
}
