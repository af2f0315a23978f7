package lab

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"slurrylab/acquire"
	"slurrylab/datasets"
	"slurrylab/datasets/sheet"
	"slurrylab/internal/words"
	"slurrylab/rigs"
)

// ImportOptions are the choices of [Lab.Import].
type ImportOptions struct {
	// Name is the run's. If it is empty, the file's is taken.
	Name string
	// Set holds quantities and labels for the whole run, as name=value.
	Set []string
	SheetOptions
	// Window, if set, cuts a log into points of this length.
	Window time.Duration
	// DryRun reads the whole file, and stores nothing.
	DryRun bool
	// Simulated marks the run as simulated, whatever the file says.
	Simulated bool
}

// Imported says what became of a file.
type Imported struct {
	RunInfo
	DryRun  bool         `json:"dry_run"`
	Format  string       `json:"format"`
	Columns []ColumnInfo `json:"columns"`
	Rows    int          `json:"rows"`
	Skipped int          `json:"skipped"`
	// Points is the number taken, and Cut says how a log was cut into them.
	Points int    `json:"points"`
	Cut    string `json:"cut,omitempty"`
}

// ColumnInfo says how one column was understood.
type ColumnInfo struct {
	Header string `json:"header"`
	Name   string `json:"name"`
	// Role is quantity, extra, label, time, uncertainty, shared uncertainty or ignored.
	Role string `json:"role"`
	Unit string `json:"unit"`
	// First is the first row's cell, as it was read.
	First string `json:"first"`
}

// Import stores a sheet or a logger's file as a run. It is all or nothing. A dry run whose columns will not
// do returns how they were understood beside its error.
func (l *Lab) Import(ctx context.Context, rig *rigs.Rig, input Input, o ImportOptions) (_ *Imported, err error) {
	im, err := l.beginImport(ctx, rig, input, o)
	if err != nil && im != nil && o.DryRun {
		im.report.RunInfo = infoOf(im.run)
		return &im.report, err
	} else if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, im.Close()) }()
	if o.DryRun {
		err = im.rehearse(ctx, l)
	} else {
		err = im.store(ctx, l)
	}
	if err != nil {
		return nil, err
	}
	im.reportSkips(l)
	im.report.RunInfo, im.report.Skipped = infoOf(im.run), im.skips
	return &im.report, nil
}

// An importing is one import under way.
type importing struct {
	*source
	lab     *Lab
	rig     *rigs.Rig
	options ImportOptions
	run     *datasets.Run
	report  Imported
	// numbers and texts are the places of the columns that are kept. Each of numbers has a channel of the run.
	numbers, texts []int
	// samples are the columns that each hold one sample of a sieve analysis.
	samples []int
	// spreads gives, for each of numbers in a log, the channel that holds its uncertainties, or −1.
	spreads []int
}

func (l *Lab) beginImport(ctx context.Context, rig *rigs.Rig, input Input, o ImportOptions) (*importing, error) {
	settings, stored, err := l.parseSettings(ctx, rig, o.Set)
	if err != nil {
		return nil, err
	}
	im := &importing{lab: l, rig: rig.With(settings...), options: o}
	if im.source, err = l.openSource(input, o.SheetOptions, im.expect); err != nil {
		return nil, err
	}
	im.run = &datasets.Run{
		Name: o.Name, Kind: rig.Kind.Name, RigName: rig.Name, RigFile: rig.Text, Settings: stored, Program: l.Program,
		FileName: filepath.Base(input.Name), Options: o.Args(), Simulated: o.Simulated || im.saysSimulated(im.ahead),
		Started: cmp.Or(im.Started(), time.Now()),
	}
	if o.Window > 0 {
		im.run.Options = append(im.run.Options, "--window", o.Window.String())
	}
	im.report = Imported{DryRun: o.DryRun, Format: im.Format()}
	if err := im.understand(settings); err != nil {
		return im, errors.Join(err, im.Close())
	}
	if im.IsLog() {
		im.spreads = im.spreadChannels()
	}
	return im, nil
}

// parseSettings reads --set options, and makes sure that their references lead somewhere.
func (l *Lab) parseSettings(ctx context.Context, rig *rigs.Rig, texts []string) (settings []rigs.Setting, stored []datasets.Setting, err error) {
	for _, text := range texts {
		s, err := rig.ParseSetting(text)
		if err != nil {
			return nil, nil, usage("--set: %w", err)
		}
		if slices.ContainsFunc(settings, func(other rigs.Setting) bool { return other.Name == s.Name }) {
			return nil, nil, usage("--set gives %s twice", s.Name)
		}
		if s.Reference != "" {
			if _, err := l.follow(ctx, s.Reference, rig.Kind.Input(s.Name)); err != nil {
				return nil, nil, fmt.Errorf("--set %s: %w", text, err)
			}
		}
		settings, stored = append(settings, s), append(stored, datasets.Setting{Name: s.Name, Text: s.Text})
	}
	return settings, stored, nil
}

// A sink takes what an import reads.
type sink interface {
	Point(datasets.Point) error
	Samples(ctx context.Context, channel int, samples []acquire.Sample) error
	Events(...acquire.Event) error
}

// discard is the sink of a dry run.
type discard struct{}

func (discard) Point(datasets.Point) error                           { return nil }
func (discard) Samples(context.Context, int, []acquire.Sample) error { return nil }
func (discard) Events(...acquire.Event) error                        { return nil }

func (im *importing) read(ctx context.Context, into sink) (err error) {
	if im.IsLog() {
		err = im.readLog(ctx, into)
	} else {
		err = im.readPoints(ctx, func(p datasets.Point) error {
			im.report.Points++
			return into.Point(p)
		})
	}
	for _, e := range im.skipped {
		if err == nil {
			err = into.Events(acquire.Event{Kind: acquire.Rejected, Source: im.run.FileName, Text: e.Error(), Count: 1})
		}
	}
	if more := im.skips - len(im.skipped); more > 0 && err == nil {
		err = into.Events(acquire.Event{Kind: acquire.Rejected, Source: im.run.FileName, Text: "further rows, counted but not kept", Count: more})
	}
	im.run.FileHash = hex.EncodeToString(im.hash.Sum(nil))
	return err
}

func (im *importing) store(ctx context.Context, l *Lab) error {
	db, err := l.create(ctx)
	if err != nil {
		return err
	}
	earlier, err := db.Runs(ctx)
	if err != nil {
		return err
	}
	if im.run.Name == "" {
		im.run.Name = strings.TrimSuffix(im.run.FileName, filepath.Ext(im.run.FileName))
		if datasets.CheckName(im.run.Name) != nil {
			im.run.Name = ""
		}
		if im.run.Name == "" || slices.ContainsFunc(earlier, func(r datasets.Run) bool { return r.Name == im.run.Name }) {
			if im.run.Name, err = db.FreeName(ctx, cmp.Or(im.run.Name, im.run.Kind)); err != nil {
				return err
			}
		}
	}
	if err := useCalibrations(ctx, db, im.rig, im.run); err != nil {
		return err
	}
	if err := db.Import(ctx, im.run, func(into *datasets.Importer) error { return im.read(ctx, into) }); err != nil {
		return err
	}
	im.warnOfTwins(earlier)
	return nil
}

func (im *importing) rehearse(ctx context.Context, l *Lab) error {
	if err := im.read(ctx, discard{}); err != nil {
		return err
	}
	earlier, err := listing(ctx, l, (*datasets.DB).Runs)
	im.warnOfTwins(earlier)
	return err
}

func (im *importing) warnOfTwins(earlier []datasets.Run) {
	var same []string
	for _, r := range earlier {
		if r.FileHash == im.run.FileHash {
			same = append(same, r.Name)
		}
	}
	if same != nil {
		im.lab.warn("the same file was already imported as %s; do not fit both as if they were separate tests", words.List(same))
	}
}

// useCalibrations notes, for each channel of a new run, the calibration that is in force.
func useCalibrations(ctx context.Context, db *datasets.DB, rig *rigs.Rig, run *datasets.Run) error {
	calibrations, err := db.Calibrations(ctx)
	for i, c := range run.Channels {
		if described := rig.Channel(c.Name); described != nil {
			c.Name = described.Name
		}
		if !c.Reduced {
			run.Channels[i].Calibration = inForce(calibrations, run, c.Name)
		}
	}
	return err
}

// expect tells the sheet's reader which names mean something to this rig.
func (im *importing) expect(options *sheet.Options) {
	number := func(name string) {
		e := sheet.Expected{Name: name, Type: sheet.Number}
		if q := im.rig.Kind.Input(name); q != nil {
			e.Dimension, e.Checked = q.Dimension(), true
		}
		if c := im.rig.Channel(name); c != nil {
			if e.Checked = e.Checked && !c.IsScaled(); !c.IsScaled() {
				e.Unit = c.Unit
			}
			if c.Instrument != nil && len(im.rig.Lines) == 1 {
				e.Field = c.Wire.Field
			}
		}
		options.Expect = append(options.Expect, e)
	}
	for _, name := range im.rig.InputNames() {
		number(name)
	}
	for _, c := range im.rig.Channels {
		if im.rig.Kind.Input(c.Name) == nil {
			number(c.Name)
		}
	}
	texts := []string{"point", "run", "flags", simulatedColumn}
	for _, w := range im.rig.Kind.Words {
		texts = append(texts, w.Name)
	}
	for _, label := range im.rig.Labels {
		texts = append(texts, label.Name)
	}
	for _, name := range texts {
		options.Expect = append(options.Expect, sheet.Expected{Name: name, Type: sheet.Text})
	}
	options.Repeatable = []string{"retained", "retained_share"}
}
