package lab

import (
	"cmp"
	"context"
	"slices"
	"time"

	"slurrylab/datasets"
	"slurrylab/reduce"
	"slurrylab/rigs"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

// A sensor is what stands between a channel's indicated value and the true one.
type sensor struct {
	name string
	// described is the rig file's channel, or an empty one.
	described *rigs.Channel
	// shown is the unit in which "% reading" is meant.
	shown units.Unit
	// whole says that the readings came from an export, and have been through all this once already.
	whole       bool
	calibration *datasets.Calibration
	overdue     bool
	zeros       []zero
	greatest    float64 // reading, to judge the zeros against

	accuracy                       *uncertainty.Source
	stated, scatter, repeatability uncertainty.Source
}

func (m *measured) makeSensors() {
	m.sensors = map[string]*sensor{}
	for _, c := range m.run.Channels {
		s := m.sensor(c.Name)
		s.shown, s.whole = cmp.Or(s.described.Unit, c.Unit), c.Reduced
	}
}

// sensor returns the sensor of a quantity, making it if need be.
func (m *measured) sensor(name string) *sensor {
	if m.sensors[name] == nil {
		s := &sensor{
			name: name, described: cmp.Or(m.rig.Channel(name), &rigs.Channel{Name: name}),
			stated: m.ownSource(name), scatter: m.ownSource(name + " scatter"), repeatability: m.ownSource(name + " repeatability"),
		}
		s.shown = s.described.Unit
		s.repeatability.Shape, s.repeatability.Dof = s.described.Repeatability.Shape, s.described.Repeatability.Dof
		if m.sensors[name] = s; name != s.described.Name { // a weighing, which has its balance's calibration
			s.calibration, s.overdue = m.sensor(s.described.Name).calibration, m.sensor(s.described.Name).overdue
		}
		m.nameAccuracy(s)
	}
	return m.sensors[name]
}

// nameAccuracy makes the source of a sensor's accuracy, which is the same error until it is calibrated again.
func (m *measured) nameAccuracy(s *sensor) {
	a, since := s.described.Accuracy, "uncalibrated"
	if s.calibration != nil {
		since = s.calibration.UID
	}
	s.accuracy = new(m.rigSource(s.described.Name+" accuracy", "accuracy", s.described.Name, digits(a.OfReading, a.OfSpan, a.Absolute), since))
	s.accuracy.Shape, s.accuracy.Dof = a.Shape, a.Dof
}

// calibrate gives each sensor the calibration that the run recorded, or that a correction has put in its place.
func (m *measured) calibrate(ctx context.Context, db *datasets.DB, corrections []datasets.Correction) error {
	calibrations, err := db.Calibrations(ctx)
	use := func(channel string, is func(*datasets.Calibration) bool) {
		m.sensor(channel)
		for _, s := range m.sensors {
			if s.name != channel && s.described.Name != channel {
				continue
			}
			s.calibration, s.overdue = nil, false
			if i := slices.IndexFunc(calibrations, is); i >= 0 {
				s.calibration = calibrations[i]
				s.overdue = !s.calibration.Due.IsZero() && m.run.Started.After(s.calibration.Due)
			}
			m.nameAccuracy(s)
		}
	}
	for _, c := range m.run.Channels {
		if c.Calibration != 0 {
			use(c.Name, func(calibration *datasets.Calibration) bool { return calibration.ID == c.Calibration })
		}
	}
	for _, c := range corrections {
		if c.Kind == datasets.Recalibration {
			use(c.Name, func(calibration *datasets.Calibration) bool { return calibration.UID == c.Text })
		}
	}
	return err
}

// correct returns the true value for an indicated one, with all of the sensor's errors.
func (s *sensor) correct(v uncertainty.Value, p *datasets.Point, flags *reduce.Flags) uncertainty.Value {
	if s.whole {
		return v
	}
	indicated := v.X()
	s.greatest = max(s.greatest, indicated, -indicated)
	v = s.calibrated(v, p.Number, false)
	if c := s.calibration; c != nil && !c.Covers(indicated) {
		flags.Add(reduce.Extrapolated, "%s is outside the range of its calibration", s.name)
	}
	if s.overdue {
		flags.Add(reduce.CalibrationOverdue, "the calibration of %s was due on %s", s.described.Name, s.calibration.Due.Local().Format(time.DateOnly))
	}
	if u := s.described.Accuracy.At(indicated, s.described.Span, s.shown); u > 0 {
		v = v.With(uncertainty.Component{Source: s.accuracy, U: u})
	}
	if len(s.zeros) > 0 {
		v = uncertainty.Difference(v, s.offset(position(p)))
	}
	return v
}

// calibrated returns a reading with its repeatability, through the calibration.
func (s *sensor) calibrated(v uncertainty.Value, point int, shared bool) uncertainty.Value {
	if u := s.described.Repeatability.At(v.X(), s.described.Span, s.shown); u > 0 {
		source := s.repeatability
		source.Index, source.Shared = point, shared
		v = v.With(uncertainty.Component{Source: &source, U: u})
	}
	if s.calibration != nil {
		v = s.calibration.Apply(v)
	}
	return v
}

// inForce returns the latest calibration of a rig's channel at a time, or 0. A simulated calibration is for
// simulated runs alone.
func inForce(calibrations []*datasets.Calibration, run *datasets.Run, channel string) (id int64) {
	for _, c := range calibrations {
		if c.RigName == run.RigName && c.Channel == channel && (run.Simulated || !c.Simulated) && !c.Date.After(run.Started) {
			id = c.ID
		}
	}
	return id
}
