package lab

import (
	"context"
	"math"
	"slices"

	"slurrylab/datasets"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
)

// A zero is what a sensor read with nothing applied.
type zero struct {
	at    float64
	value uncertainty.Value
	// drift is the error of taking the zero to have moved evenly from this one to the next.
	drift *uncertainty.Source
}

// position places a point in its run: by its time, or else by its row.
func position(p *datasets.Point) float64 {
	if p.Stop > p.Start {
		return (p.Start + p.Stop).Seconds() / 2
	}
	return float64(p.Number)
}

func (m *measured) findZeros(ctx context.Context) error {
	for i := range m.points {
		p := &m.points[i]
		if p.Role != datasets.Zero {
			continue
		}
		row, err := m.indicated(ctx, i)
		if err != nil {
			return err
		}
		for _, in := range row.Inputs {
			if s := m.sensor(in.Name); m.rig.IsZeroed(in.Name) && !s.whole {
				drift := m.ownSource(in.Name + " zero drift")
				drift.Index, drift.Shared, drift.Shape = p.Number, true, uncertainty.Rectangular
				s.zeros = append(s.zeros, zero{position(p), s.calibrated(asZero(in), p.Number, true), &drift})
			}
		}
	}
	return nil
}

// asZero returns a zero reading with its errors gathered into one, which every point corrected by it shares.
func asZero(in reduce.Named) uncertainty.Value {
	components := in.Value.Components()
	if len(components) == 0 {
		return in.Value
	}
	source := *components[0].Source
	source.Name, source.Key, source.Sample = in.Name+" zero", source.Key+"/zero of "+in.Name, ""
	source.Shared, source.Dof = true, in.Value.Dof()
	return uncertainty.From(in.Value.X(), uncertainty.Component{Source: &source, U: in.Value.U()})
}

// offset returns the zero at a place in the run. Between two readings it is interpolated, and may be off by
// up to half their difference, since nothing shows when it moved.
func (s *sensor) offset(at float64) uncertainty.Value {
	next := slices.IndexFunc(s.zeros, func(z zero) bool { return z.at > at })
	switch next {
	case 0:
		return s.zeros[0].value
	case -1:
		return s.zeros[len(s.zeros)-1].value
	}
	before, after := s.zeros[next-1], s.zeros[next]
	share := (at - before.at) / (after.at - before.at)
	between := uncertainty.Propagate(func(z []float64) float64 { return z[0] + share*(z[1]-z[0]) }, before.value, after.value)
	return between.With(uncertainty.Component{Source: before.drift, U: math.Abs(after.value.X()-before.value.X()) / 2 / before.drift.Shape.Divisor()})
}

// The names under which a summary gives a channel's first zero, and how far it had moved by the last.
const (
	zeroSuffix  = "_zero"
	driftSuffix = "_zero_drift"
)

// reportZeros adds each zeroed channel's offset and drift to a run's summary, once its rows have been read.
func (m *measured) reportZeros(summary *reduce.Group) {
	taken := 0
	for _, p := range m.points {
		if p.Role == datasets.Zero {
			taken++
		}
	}
	for _, c := range m.run.Channels {
		s := m.sensors[c.Name]
		if empty := taken - len(s.zeros); empty > 0 && m.rig.IsZeroed(c.Name) && !s.whole {
			summary.Flags.Add(reduce.Missing, "%s gave no good sample in %d of the %d zero readings, so its offset or its drift is not corrected", c.Name, empty, taken)
		}
		if len(s.zeros) == 0 {
			continue
		}
		first := s.zeros[0].value
		summary.Summary.Set(c.Name+zeroSuffix, first)
		if slices.ContainsFunc(s.zeros, func(z zero) bool { return math.Abs(z.value.X()) > s.greatest/4 && s.greatest > 0 }) {
			summary.Flags.Add(reduce.Inconsistent, "a zero of %s is over a quarter of its greatest reading: was the rig at rest?", c.Name)
		}
		if len(s.zeros) == 1 {
			continue
		}
		drift := uncertainty.Difference(s.zeros[len(s.zeros)-1].value, first)
		summary.Summary.Set(c.Name+driftSuffix, drift)
		if math.Abs(drift.X()) > drift.U95() {
			summary.Flags.Add(reduce.ZeroDrift, "the zero of %s moved by %s during the run; the readings are corrected, and their uncertainty allows for it",
				c.Name, s.shown.Format(drift.X(), drift.U()))
		}
	}
}
