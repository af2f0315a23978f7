package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"slurrylab/acquire"
	"slurrylab/acquire/protocol"
	"slurrylab/datasets"
	"slurrylab/datasets/sheet"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/rigs"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

// CalibrateOptions are the choices of a calibration.
type CalibrateOptions struct {
	Degree int
	// Reference is the standard's own uncertainty, in a data sheet's terms. Every reference point shares it.
	Reference string
	// Date and Due are days, such as 2026-03-01. Date is now if it is empty, and Due a year on, or "never".
	Date, Due string
	Note      string
	SheetOptions
	Simulation
}

// A calibrating is one calibration under way.
type calibrating struct {
	CalibrateOptions
	// rig is the one that was named, or the example that stands for a simulated bare kind.
	rig                  *rigs.Rig
	record               *datasets.Calibration
	channel              rigs.Channel
	standard             units.Tolerance
	standardSource       uncertainty.Source
	indicated, reference []uncertainty.Value
}

func (l *Lab) beginCalibration(rig *rigs.Rig, name string, o CalibrateOptions) (c *calibrating, err error) {
	if o.On {
		if rig, err = rigToSimulate(rig); err != nil {
			return nil, err
		}
	}
	c = &calibrating{CalibrateOptions: o, rig: rig, channel: *cmp.Or(rig.Channel(name), &rigs.Channel{Name: name, Gain: 1})}
	q := rig.Quantity(name)
	if q == nil && rig.Channel(name) == nil {
		names := rig.InputNames()
		for _, other := range rig.Channels {
			names = append(names, other.Name)
		}
		return nil, usage("the rig has no channel or quantity %s; %s", name, words.Hint(name, names))
	}
	if c.channel.Unit.IsZero() && q != nil {
		c.channel.Unit = q.Unit
	}
	c.record = &datasets.Calibration{
		Derivation: datasets.Derivation{Program: l.Program, Simulated: o.On, Options: appendArgs(o.Args(), "--reference", o.Reference)},
		UID:        uncertainty.NewKey(), RigName: rig.Name, Channel: c.channel.Name, Unit: c.channel.Unit, Date: time.Now(), Note: o.Note,
	}
	if o.Degree < 1 || o.Degree > reduce.MaxDegree {
		return nil, usage("--degree is from 1 to %d", reduce.MaxDegree)
	}
	if o.Reference != "" {
		if c.standard, err = units.ParseLimit(o.Reference, c.channel.Unit.Dimension()); err != nil || c.standard.OfSpan > 0 {
			return nil, usage("--reference: %w", cmp.Or(err, errors.New("write a term in % of span as an absolute one")))
		}
	}
	c.standardSource = c.source("reference standard")
	c.standardSource.Shape, c.standardSource.Dof, c.standardSource.Shared = c.standard.Shape, c.standard.Dof, true
	return c, c.readDates()
}

func (c *calibrating) readDates() (err error) {
	r := c.record
	if c.Date != "" && c.Date != r.Date.Format(time.DateOnly) { // today's midnight would put it behind one made this morning
		if r.Date, err = time.ParseInLocation(time.DateOnly, c.Date, time.Local); err != nil || r.Date.After(time.Now()) {
			return usage("--date %q is not a past day such as 2026-03-01", c.Date)
		}
	}
	switch c.Due {
	case "":
		r.Due = r.Date.AddDate(1, 0, 0)
	case "never":
	default:
		r.Due, err = time.ParseInLocation(time.DateOnly, c.Due, time.Local)
		if r.Due = r.Due.Add(24*time.Hour - time.Second); err != nil || r.Due.Before(r.Date) {
			return usage("--due %q is not never, or a day after the calibration such as 2027-03-01", c.Due)
		}
	}
	return nil
}

func (c *calibrating) source(what string) uncertainty.Source {
	return uncertainty.Source{Name: c.channel.Name + " " + what, Origin: c.record.RigName, Key: "calibration/" + c.record.UID + "/" + what}
}

func (c *calibrating) add(indicated uncertainty.Value, reference units.Quantity) {
	own := c.source("reference")
	own.Index = len(c.reference) + 1
	c.indicated = append(c.indicated, indicated)
	c.reference = append(c.reference, reference.Uncertain(own).With(uncertainty.Component{Source: &c.standardSource, U: c.standard.At(reference.Value, 0, c.channel.Unit)}))
}

// CalibrateFromTable fits and stores a calibration from a sheet with a column "reference", and a column
// "indicated" or of the channel's name. The second may hold the raw numbers of a scaled channel.
func (l *Lab) CalibrateFromTable(ctx context.Context, rig *rigs.Rig, channel string, in Input, o CalibrateOptions) (_ *CalibrationInfo, err error) {
	c, err := l.beginCalibration(rig, channel, o)
	if err != nil {
		return nil, err
	}
	dimension, readings := c.channel.Unit.Dimension(), []string{"indicated", "reading", channel}
	s, err := l.openSource(in, o.SheetOptions, func(options *sheet.Options) {
		options.Expect = []sheet.Expected{{Name: "reference", Type: sheet.Number, Dimension: dimension, Checked: !c.channel.Unit.IsOpaque()}}
		for _, name := range readings {
			options.Expect = append(options.Expect, sheet.Expected{Name: name, Type: sheet.Number, Dimension: dimension, Checked: options.Expect[0].Checked && !c.channel.IsScaled()})
		}
	})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	ref := slices.IndexFunc(s.Columns, func(c sheet.Column) bool { return c.Name == "reference" && c.Type == sheet.Number })
	ind := slices.IndexFunc(s.Columns, func(c sheet.Column) bool { return slices.Contains(readings, c.Name) && c.Type == sheet.Number })
	if ref < 0 || ind < 0 {
		return nil, s.fault(s.HeaderLine(), "", "a calibration table needs the columns 'reference [%v]' and 'indicated [%[1]v]'; name them so, or use --map", c.channel.Unit)
	}
	shown := datasets.Channel{Unit: s.Columns[ind].Unit, Gain: 1}
	if c.channel.IsScaled() && shown.Unit.IsZero() {
		return nil, s.fault(s.HeaderLine(), s.Columns[ind].Header, "no unit is given: write [%v], or the raw unit such as [mA]", c.channel.Unit)
	} else if c.channel.IsScaled() && shown.Unit.Check(dimension) != nil {
		shown = datasets.Channel{Unit: c.channel.Unit, Gain: c.channel.Gain, Offset: c.channel.Offset}
	}
	if err := s.each(func(row *sheet.Row) error {
		if row.Cells[ref].Quality == protocol.Missing && row.Cells[ind].Quality == protocol.Missing {
			return nil // a rule, or a remark in another column
		}
		for _, i := range []int{ref, ind} {
			if cell := row.Cells[i]; cell.Quality != protocol.Good || math.IsNaN(cell.U) {
				return s.refuseRow(row.Line, s.Columns[i].Header, "a reference point needs a number here, with its uncertainty if the others have one")
			}
		}
		quantity := func(r datasets.Reading) units.Quantity {
			return units.Quantity{Value: r.Value, U: r.U, Dof: r.Dof, Shape: r.Shape}
		}
		own := c.source("reading")
		own.Index, c.record.Simulated = row.Number, c.record.Simulated || s.saysSimulated(row)
		c.add(quantity(readingOf(&shown, row.Cells[ind])).Uncertain(own), quantity(readingOf(&datasets.Channel{Unit: s.Columns[ref].Unit, Gain: 1}, row.Cells[ref])))
		return nil
	}); err != nil {
		return nil, err
	}
	s.reportSkips(l)
	return c.store(ctx, l)
}

// CalibrateLive fits and stores a calibration from the channel itself, as the operator applies one reference
// after another.
func (l *Lab) CalibrateLive(ctx context.Context, rig *rigs.Rig, channel string, o CalibrateOptions, operator rigs.Operator, watch func(func() Live)) (_ *CalibrationInfo, err error) {
	c, err := l.beginCalibration(rig, channel, o)
	if err != nil {
		return nil, err
	}
	if !c.rig.Reads(channel) {
		return nil, usage("no instrument reads %s, so it can be calibrated only from a table; name the file", channel)
	}
	m, err := startMonitor(c.rig.Only(c.channel.Instrument), RecordOptions{Simulation: o.Simulation})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, m.stop()) }()
	m.Resting(true)
	c.record.Simulated = o.On || readsEmulators(m.rig)
	watch(m.live)
	if err := c.conduct(ctx, m, operator); err != nil {
		return nil, err
	}
	return c.store(ctx, l)
}

// conduct takes reference points until the operator is done.
func (c *calibrating) conduct(ctx context.Context, m *monitor, operator rigs.Operator) error {
	prompt := fmt.Sprintf("Apply a reference, and type its value, such as 10 %v (r to redo, d when done, q to give up)", c.channel.Unit)
	for {
		answer, err := operator.Ask(ctx, rigs.Prompt{Index: len(c.reference), Text: prompt})
		if errors.Is(err, io.EOF) {
			return ctx.Err()
		} else if err != nil {
			return err
		}
		var text string
		switch strings.ToLower(strings.TrimSpace(answer)) {
		case "q", "quit":
			return errors.New("the calibration was given up, and is not stored")
		case "d", "done":
			if err = c.fit(); err == nil { // otherwise the points are kept, for more to be added
				return nil
			}
		case "r", "redo":
			last := max(0, len(c.reference)-1)
			c.indicated, c.reference = c.indicated[:last], c.reference[:last]
			text = fmt.Sprintf("The last point is discarded, which leaves %d.", last)
		default:
			text, err = c.takeLive(ctx, m, answer)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			text = "Not taken: " + err.Error()
		}
		operator.Say(text)
	}
}

func (c *calibrating) takeLive(ctx context.Context, m *monitor, answer string) (string, error) {
	reference, err := units.ParseAs(answer, c.channel.Unit.Dimension())
	if err != nil {
		return "", err
	}
	if m.simulator != nil {
		m.simulator.Apply(c.channel.Name, reference.Value)
	}
	if err := m.Wait(ctx, m.rig.Settle+m.rig.Window); err != nil {
		return "", err
	}
	m.recorder.Take(acquire.Batch{}) // nothing is stored, so the queue need not fill
	readings := slices.DeleteFunc(m.Recent(c.channel.Name, m.Now()-m.rig.Window).Values, math.IsNaN)
	own := c.source("reading")
	own.Index = len(c.reference) + 1
	means, err := uncertainty.Window([][]float64{readings}, []uncertainty.Source{own})
	if err != nil {
		return "", fmt.Errorf("%s gave no good sample", c.channel.Name)
	}
	c.add(means[0], reference)
	text := "Indicated " + c.channel.Unit.Format(means[0].X(), means[0].U())
	if _, drifts := reduce.Drifts(readings); drifts {
		text += ", but it was not steady; r takes it back"
	}
	return text, nil
}

func (c *calibrating) fit() (err error) {
	c.record.Curve, err = reduce.Calibrate(c.indicated, c.reference, c.Degree, c.source("calibration"))
	return err
}

func (c *calibrating) store(ctx context.Context, l *Lab) (*CalibrationInfo, error) {
	if err := c.fit(); err != nil {
		return nil, err
	}
	db, err := l.create(ctx)
	if err != nil {
		return nil, err
	}
	if err := db.SaveCalibration(ctx, c.record); err != nil {
		return nil, err
	}
	if c.Reference == "" && c.channel.Accuracy == (units.Tolerance{}) {
		l.warn("the reference standard is taken as exact; give its own accuracy with --reference")
	}
	return new(calibrationInfo(c.record, time.Now())), nil
}
