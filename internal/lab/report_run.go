package lab

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"slurrylab/internal/report"
	"slurrylab/units"
)

// This file sets what is known of a run's rig and its course as the blocks of a document.

func localTime(t time.Time) string { return t.Local().Format("2006-01-02 15:04 MST") }

// Facts says what the run is.
func (d *RunDetail) Facts() report.Block {
	facts := []report.Fact{
		{Name: "rig", Text: fmt.Sprintf("%s (%s)", d.Rig, d.Kind)}, {Name: "begun", Text: localTime(d.Started)}, {Name: "status", Text: string(d.Status)},
		{Name: "file", Text: d.File}, {Name: "its SHA-256", Text: d.FileHash}, {Name: "program", Text: d.Program},
	}
	if d.Duration > 0 {
		facts = append(facts, report.Fact{Name: "length", Text: time.Duration(d.Duration * 1e9).Round(100 * time.Millisecond).String()})
	}
	return report.Block{Facts: append(facts, factsOf(d.Settings)...)}
}

// CorrectionBlocks sets the exclusions and amendments, with their reasons.
func (d *RunDetail) CorrectionBlocks() []report.Block {
	t := &report.Table{Columns: columns("id>", "correction", "reason", "made", "")}
	for _, c := range d.Corrections {
		withdrawn := ""
		if !c.Withdrawn.IsZero() {
			withdrawn = "withdrawn " + localTime(c.Withdrawn)
		}
		t.Add(strconv.FormatInt(c.ID, 10), c.What, c.Reason, localTime(c.Made), withdrawn)
	}
	return tableBlocks(t)
}

// EventBlocks sets the notes, alarms and gaps.
func (d *RunDetail) EventBlocks() []report.Block {
	const most = 200
	t := &report.Table{Columns: []report.Column{{Name: "time", Unit: "s", Number: true}, {Name: "event"}, {Name: "of"}, {}}}
	for _, e := range d.Events[:min(len(d.Events), most)] {
		if e.Count > 1 {
			e.Text += fmt.Sprintf(" (%d)", e.Count)
		}
		t.Add(fmt.Sprintf("%.1f", e.Time), string(e.Kind), e.Source, e.Text)
	}
	if len(d.Events) > most {
		t.Caption = fmt.Sprintf("The first %d of %d; `slurrylab show --json` gives them all", most, len(d.Events))
	}
	return tableBlocks(t)
}

// RigBlocks sets a run's instruments, channels and calibrations, and its rig file as it then stood.
func (l *Lab) RigBlocks(ctx context.Context, d *RunDetail) (blocks []report.Block, err error) {
	_, run, err := l.run(ctx, d.Name)
	if err != nil {
		return nil, err
	}
	rig, err := rigOf(run)
	if err != nil {
		return nil, err
	}
	instruments := &report.Table{Caption: "Instruments", Columns: columns("name", "protocol", "port", "baud>")}
	for _, line := range rig.Lines {
		for _, in := range line.Instruments {
			if d.File == "" {
				instruments.Add(in.Name, in.Protocol.Name, map[bool]string{true: "simulated", false: line.Port}[d.Simulated], strconv.Itoa(line.Baud))
			}
		}
	}
	channels := &report.Table{Caption: "Channels", Columns: columns("name", "instrument", "unit", "samples>", "bad>")}
	for _, c := range d.Channels {
		if c.Samples > 0 {
			channels.Add(c.Name, c.Instrument, c.Unit, strconv.Itoa(c.Samples), strconv.Itoa(c.Bad))
		}
	}
	used, err := l.CalibrationsOf(ctx, d.Name)
	if err != nil {
		return nil, err
	}
	calibrations := &report.Table{Caption: "Calibrations", Columns: columns("id>", "channel", "date", "due", "points>", "degree>", "residual sd>", "")}
	for _, c := range used {
		due := "never"
		if !c.Due.IsZero() {
			due = c.Due.Local().Format(time.DateOnly) + map[bool]string{true: ", OVERDUE"}[c.Overdue]
		}
		calibrations.Add(strconv.FormatInt(c.ID, 10), c.Channel, c.Date.Local().Format(time.DateOnly), due, strconv.Itoa(len(c.Points)),
			strconv.Itoa(len(c.Coefficients)-1), joinWith(" ", units.Digits(c.Unit.StepFromSI(c.SD), 2), c.Unit.Pretty()), c.Note)
	}
	blocks = append(append(tableBlocks(instruments), tableBlocks(channels)...), tableBlocks(calibrations)...)
	if len(used) == 0 {
		blocks = append(blocks, report.Block{Text: "No stored calibration applies to this run."})
	}
	if d.RigFile != "" {
		blocks = append(blocks, report.Block{Text: "The rig file, as it stood:"}, report.Block{Code: d.RigFile})
	}
	return blocks, nil
}
