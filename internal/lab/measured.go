package lab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"slurrylab/datasets"
	"slurrylab/reduce"
	"slurrylab/rigs"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

// A measured is a run made ready to reduce. It gives every number its sources, which is where it is decided
// which errors are shared, and by whom.
type measured struct {
	run *datasets.Run
	// rig has the run's settings and amendments in it.
	rig       *rigs.Rig
	points    []datasets.Point
	constants reduce.Values
	sensors   map[string]*sensor
	samples   *sampleReader // nil for a sheet of points
	excluded  map[int]string
	// amended holds the corrections of single points, by the point's number.
	amended map[int][]rigs.Setting
	depends []datasets.Dependency
	// simulated says that the run, or one that it draws on, is.
	simulated bool
	// err is the first error met while the rows were read.
	err error
}

// rigOf returns the rig as it stood when a run was taken, before the run's settings.
func rigOf(run *datasets.Run) (*rigs.Rig, error) {
	if run.RigFile != "" {
		return rigs.Parse("the rig file of run "+run.Name, []byte(run.RigFile))
	}
	kind, err := reduce.KindNamed(run.Kind)
	if err != nil {
		return nil, err
	}
	return rigs.Bare(kind), nil
}

// measure reads a stored run.
func (l *Lab) measure(ctx context.Context, db *datasets.DB, run *datasets.Run) (*measured, error) {
	points, err := db.Points(ctx, run)
	if err != nil {
		return nil, err
	}
	corrections, err := db.Corrections(ctx, run)
	if err != nil {
		return nil, err
	}
	corrections = slices.DeleteFunc(corrections, func(c datasets.Correction) bool { return !c.Withdrawn.IsZero() })
	m, err := l.newMeasured(ctx, run, points, corrections)
	if err != nil {
		return nil, err
	}
	if run.HasSamples() {
		if m.samples, err = newSampleReader(ctx, db, run); err != nil {
			return nil, err
		}
		if len(points) == 0 {
			if err := m.markPoints(ctx, db); err != nil {
				return nil, err
			}
		}
	}
	if err := m.calibrate(ctx, db, corrections); err != nil {
		return nil, err
	}
	return m, m.findZeros(ctx)
}

func (l *Lab) newMeasured(ctx context.Context, run *datasets.Run, points []datasets.Point, corrections []datasets.Correction) (*measured, error) {
	rig, err := rigOf(run)
	if err != nil {
		return nil, err
	}
	m := &measured{
		run: run, points: points, excluded: map[int]string{}, amended: map[int][]rigs.Setting{},
		depends: []datasets.Dependency{run.Dependency()}, simulated: run.Simulated,
	}
	var settings []rigs.Setting
	set := func(point int, name, text string) {
		s, failure := rig.ParseSetting(name + "=" + text)
		if err = errors.Join(err, failure); point > 0 {
			m.amended[point] = append(m.amended[point], s)
		} else {
			settings = append(slices.DeleteFunc(settings, func(earlier rigs.Setting) bool { return earlier.Name == name }), s)
		}
	}
	for _, s := range run.Settings {
		set(0, s.Name, s.Text)
	}
	for _, c := range corrections {
		switch c.Kind {
		case datasets.Amendment:
			set(c.Point, c.Name, c.Text)
		case datasets.Exclusion:
			m.excluded[c.Point] = c.Reason
		}
	}
	if m.rig = rig.With(settings...); err != nil {
		return nil, err
	}
	for _, c := range m.rig.Constants {
		m.constants.Set(c.Name, c.Uncertain(m.rigSource(c.Name, "constant", c.Name, digits(c.Value, c.U, c.Dof), c.Shape.String())))
	}
	for _, s := range settings {
		if s.Reference != "" {
			found, err := l.follow(ctx, s.Reference, rig.Kind.Input(s.Name))
			if err != nil {
				return nil, fmt.Errorf("run %s takes %s from @%s: %w", run.Name, s.Name, s.Reference, err)
			}
			m.constants.Set(s.Name, sharedByAll(found.value))
			m.depends, m.simulated = append(m.depends, found.depends...), m.simulated || found.simulated
		}
	}
	m.makeSensors()
	return m, nil
}

// sharedByAll marks every source of a value as shared, as they are once it stands as a constant.
func sharedByAll(v uncertainty.Value) uncertainty.Value {
	components := slices.Clone(v.Components())
	for i, c := range components {
		source := *c.Source
		source.Shared, components[i].Source = true, &source
	}
	return uncertainty.From(v.X(), components...)
}

// digits writes numbers for a key, short of the last digits, which a change of unit can alter.
func digits(numbers ...float64) string { return fmt.Sprintf("%.11g", numbers) }

// rigSource returns the pattern for an error that every run of this rig shares, as long as the parts are the same.
func (m *measured) rigSource(name string, parts ...string) uncertainty.Source {
	return uncertainty.Source{Name: name, Origin: m.run.RigName, Key: fmt.Sprintf("rig/%s/%s", m.run.RigName, strings.Join(parts, "/")), Shared: true}
}

// ownSource returns the pattern for a family of errors, one for each point of this run.
func (m *measured) ownSource(name string) uncertainty.Source {
	return uncertainty.Source{Name: name, Origin: m.run.Name, Key: "run/" + m.run.UID + "/" + name}
}

// forReduction returns the run as a reduction takes it. Check m.err once its rows have been read.
func (m *measured) forReduction(ctx context.Context) reduce.Run {
	rows := func(yield func(reduce.Point) bool) {
		number := 0
		for i := range m.points {
			if m.points[i].Role != datasets.Measurement {
				continue
			}
			number++
			row, err := m.row(ctx, i, m.amended[number])
			if err != nil {
				m.err = err
			}
			if err != nil || !yield(row) {
				return
			}
		}
	}
	return reduce.Run{Name: m.run.Name, Key: fmt.Sprintf("run/%s@%d", m.run.UID, m.run.Revision), Rows: rows, Excluded: m.excluded}
}

// row returns point i with its sensors' errors, the rig's constants and its own amendments.
func (m *measured) row(ctx context.Context, i int, amendments []rigs.Setting) (reduce.Point, error) {
	p := &m.points[i]
	row, err := m.indicated(ctx, i)
	if err != nil {
		return row, err
	}
	row.Line, row.Labels = p.Line, m.rig.Labels
	if len(row.Labels) == 0 {
		row.Labels = p.Labels
	} else {
		for _, label := range p.Labels {
			row.Labels = row.Labels.With(label.Name, label.Text)
		}
	}
	for _, s := range amendments {
		if s.IsLabel() {
			row.Labels = row.Labels.With(s.Name, s.Text)
			continue
		}
		source := m.ownSource(s.Name)
		source.Key, source.Index = source.Key+"/amended", p.Number
		row.Inputs.Set(s.Name, s.Quantity.Uncertain(source))
		row.Gaps = slices.DeleteFunc(row.Gaps, func(gap string) bool { return gap == s.Name })
	}
	for k, in := range row.Inputs {
		if s := m.sensors[in.Name]; s != nil {
			row.Inputs[k].Value = s.correct(in.Value, p, &row.Flags)
		}
	}
	for _, c := range m.constants {
		if _, overridden := row.Inputs.Get(c.Name); !overridden && !slices.Contains(row.Gaps, c.Name) {
			row.Inputs = append(row.Inputs, c)
		}
	}
	return row, nil
}

// indicated returns what was read at point i, with the errors of that reading alone.
func (m *measured) indicated(ctx context.Context, i int) (row reduce.Point, err error) {
	p := &m.points[i]
	if p.Stop > p.Start && m.samples != nil {
		if row, err = m.average(ctx, p); err != nil {
			return row, err
		}
	} else {
		row.Inputs = make(reduce.Values, 0, len(p.Readings)+len(m.constants))
	}
	for _, r := range p.Readings {
		if math.IsNaN(r.Value) {
			row.Gaps = append(row.Gaps, r.Name)
			continue
		}
		if math.IsNaN(r.U) {
			r.U = 0
			row.Flags.Add(reduce.Missing, "u(%s) is empty, so the uncertainties here are too small", r.Name)
		}
		row.Inputs.Set(r.Name, units.Quantity{Value: r.Value, U: r.U, Dof: r.Dof, Shape: r.Shape}.Uncertain(m.readingSource(i, r)))
	}
	return row, nil
}

// readingSource returns the source of a reading's stated uncertainty. In a sheet each cell is a reading of its
// own. In a recording, a condition that was typed once and held for several points is one reading.
func (m *measured) readingSource(i int, r datasets.Reading) uncertainty.Source {
	source := m.sensor(r.Name).stated
	source.Index = m.points[i].Number
	if m.run.FileName != "" || r.U == 0 {
		return source
	}
	holds := func(k int) bool {
		return k >= 0 && k < len(m.points) && slices.Contains(m.points[k].Readings, r) && m.points[k].Labels.Get("bed") == m.points[i].Labels.Get("bed")
	}
	// The trials of one tilt bed make a single point, so their bed angle is that point's own.
	source.Shared = m.rig.Kind != reduce.Tilt && (holds(i-1) || holds(i+1))
	for k := i - 1; holds(k); k-- {
		source.Index = m.points[k].Number
	}
	return source
}

// names returns the inputs that the run has.
func (m *measured) names() (names []string) {
	for _, c := range m.constants {
		names = append(names, c.Name)
	}
	for _, c := range m.run.Channels {
		names = append(names, c.Name)
	}
	for i := 0; m.run.FileName == "" && i < len(m.points); i++ {
		for _, r := range m.points[i].Readings {
			names = append(names, r.Name)
		}
	}
	for _, settings := range m.amended {
		for _, s := range settings {
			names = append(names, s.Name)
		}
	}
	return names
}
