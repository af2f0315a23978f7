package lab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"slurrylab/datasets"
	"slurrylab/datasets/sheet"
	"slurrylab/fitting"
	"slurrylab/hydraulics"
	"slurrylab/reduce"
	"slurrylab/rigs"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

// A dataset is the points of a run or a sheet, for a fit or a comparison.
type dataset struct {
	name string
	// kind is that as which it was reduced, and nil for a sheet that is taken as it stands.
	kind *reduce.Kind
	// units holds the SI unit of each quantity that any point has.
	units map[string]units.Unit
	// shown gives the unit in which a quantity is shown, where that is not SI.
	shown     func(name string) units.Unit
	depends   []datasets.Dependency
	simulated bool
	// sharedLost says that it is an export, whose shared errors can no longer be told from the rest.
	sharedLost bool
	// takesSettings says that it is a sheet which was reduced with the fit's own --set.
	takesSettings bool
	// each hands over the points with at least the named quantities, or with all if none is named.
	each func(ctx context.Context, names []string, visit func(reduce.Point) error) error
}

func (d *dataset) has(name string) bool {
	_, ok := d.units[name]
	return ok
}

// builtIn lists the inputs without which a reduction takes a default. Its results then hold that default.
var builtIn = []string{"temperature", "liquid_density", "liquid_viscosity", "roughness", "inclination", "cw", "mixture_density"}

// checkGiven refuses a --set that would stand in place of what was measured, or that comes too late to
// change the results which hang on it.
func (d *dataset) checkGiven(g *given) error {
	for _, v := range g.values {
		tooLate := slices.Contains(builtIn, v.Name) || v.Name == "settling_velocity" && d.has("psi")
		switch {
		case d.takesSettings && d.kind.Input(v.Name) != nil:
		case d.has(v.Name):
			return fmt.Errorf("%s has its own %s, so --set cannot give it; to correct a run, use amend", d.name, v.Name)
		case v.Name == "friction_factor" && d.has("i_w"):
			return fmt.Errorf("%s has its own i_w, so --set cannot give friction_factor; for a measured one, reduce with --baseline", d.name)
		case tooLate && d.kind != nil && d.kind.Input(v.Name) != nil:
			return fmt.Errorf("the results of %s were reduced without %s, so --set comes too late; use amend", d.name, v.Name)
		}
	}
	return nil
}

// solidsQuantities are those that show whether a point has solids in it.
var solidsQuantities = []string{"cv", "cw", "rho_m", "mixture_density"}

// isClear reports whether a point is known to be of the carrier alone.
func (d *dataset) isClear(get fitting.Getter, flags reduce.Flags) bool {
	const sameDensity = 0.005
	for _, name := range solidsQuantities {
		switch v, ok := get(name); {
		case ok && (name == "cv" || name == "cw"):
			return v.X() <= 2*v.U() || reduce.Same(name, v.X(), 0) && flags.Has(reduce.BelowResolution)
		case ok: // a density, in data that name no solid
			return math.Abs(v.X()/carrierDensity(get)-1) < sameDensity
		}
	}
	return !slices.ContainsFunc(solidsQuantities, d.has)
}

func carrierDensity(get fitting.Getter) float64 {
	if density, ok := get("liquid_density"); ok {
		return density.X()
	}
	if temperature, ok := get("temperature"); ok {
		return hydraulics.WaterDensity(temperature.X())
	}
	return hydraulics.WaterDensity(hydraulics.RoomTemperature)
}

// A wanted is what a use case needs of a sheet.
type wanted struct {
	expect []sheet.Expected
	// rig names the kind as which a sheet is reduced if it lacks any of the needed quantities.
	rig    string
	enough func(has func(string) bool) bool
}

// openData opens a run of the given name or, failing that, a sheet.
func (l *Lab) openData(ctx context.Context, name string, o SheetOptions, set []string, want wanted) (*dataset, error) {
	_, _, err := l.run(ctx, name)
	if err == nil {
		return l.runData(ctx, name)
	}
	if !errors.Is(err, datasets.ErrNotFound) && !errors.Is(err, datasets.ErrNoDatabase) {
		return nil, err
	}
	if _, statErr := os.Stat(name); statErr != nil {
		return nil, fmt.Errorf("%q is neither a run nor a file; `slurrylab runs` lists the runs of %s", name, l.Path)
	}
	var d *dataset
	o.Where = nil // they are for the points, which may yet be reduced
	err = WithFile(name, func(in Input) (err error) {
		d, err = l.sheetData(in, o, want.expect)
		return err
	})
	if err != nil || want.rig == "" || want.enough(d.has) {
		return d, err
	}
	kind, err := reduce.KindNamed(want.rig)
	if err != nil {
		return nil, err
	}
	return d, WithFile(name, func(in Input) error {
		return l.reduceSheet(ctx, d, in, rigs.Bare(kind), ImportOptions{SheetOptions: o, Set: set})
	})
}

func (l *Lab) runData(ctx context.Context, name string) (*dataset, error) {
	db, run, err := l.current(ctx, name)
	if err != nil {
		return nil, err
	}
	record, err := db.Reduction(ctx, run)
	if err != nil {
		return nil, err
	}
	kind, err := reduce.KindNamed(run.Kind)
	if err != nil {
		return nil, err
	}
	headings := newHeadings(run, kind)
	d := &dataset{
		name: run.Name, kind: kind, units: map[string]units.Unit{}, depends: record.Depends, simulated: record.Simulated,
		sharedLost: slices.ContainsFunc(run.Channels, func(c datasets.Channel) bool { return c.Reduced }),
		shown: func(name string) units.Unit {
			return headings.get(name, slices.ContainsFunc(record.Columns, func(c datasets.Column) bool { return c.Name == name && c.Result })).Unit
		},
	}
	for _, c := range record.Columns {
		if c.Result || !d.has(c.Name) {
			d.units[c.Name] = c.Unit
		}
	}
	d.each = func(ctx context.Context, names []string, visit func(reduce.Point) error) error {
		_, err := db.EachResult(ctx, run, names, visit)
		return err
	}
	return d, nil
}

func (d *dataset) hold(points []reduce.Point) {
	d.each = func(_ context.Context, _ []string, visit func(reduce.Point) error) error {
		for _, p := range points {
			if err := visit(p); err != nil {
				return err
			}
		}
		return nil
	}
}

// sheetData takes each row of a sheet as a point, as it stands.
func (l *Lab) sheetData(in Input, o SheetOptions, expect []sheet.Expected) (_ *dataset, err error) {
	s, err := l.openSource(in, o, func(options *sheet.Options) { options.Expect = expect })
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	shown := map[string]units.Unit{}
	d := &dataset{name: in.Name, units: map[string]units.Unit{}, shown: func(name string) units.Unit { return shown[name] }}
	sources, key := make([]uncertainty.Source, len(s.Columns)), uncertainty.NewKey()
	for i, c := range s.Columns {
		if c.Type == sheet.Time {
			c.Unit = units.Time.SI()
		}
		if c.Type == sheet.Number || c.Type == sheet.Time {
			d.units[c.Name], shown[c.Name], d.sharedLost = c.Unit.SI(), c.Unit, d.sharedLost || c.Reduced
			sources[i] = uncertainty.Source{Name: c.Name, Origin: in.Name, Key: "sheet/" + key + "/" + c.Name}
		}
	}
	var points []reduce.Point
	err = s.each(func(row *sheet.Row) error {
		d.simulated = d.simulated || s.saysSimulated(row)
		points = append(points, pointOfRow(s.Columns, row, sources))
		return nil
	})
	s.reportSkips(l)
	d.hold(points)
	return d, err
}

func pointOfRow(columns []sheet.Column, row *sheet.Row, sources []uncertainty.Source) reduce.Point {
	p := reduce.Point{Number: row.Number, Line: row.Line}
	for i, c := range columns {
		switch cell := row.Cells[i]; {
		case c.Type == sheet.Time:
			p.Inputs.Set(c.Name, uncertainty.Exact(row.Time.Seconds()))
		case c.Type == sheet.Text && cell.Text != "":
			p.Labels = append(p.Labels, reduce.Label{Name: c.Name, Text: strings.Clone(cell.Text)})
		case c.Type == sheet.Number:
			r, source := readingOf(&datasets.Channel{Unit: c.Unit, Gain: 1}, cell), sources[i]
			if source.Index = row.Number; math.IsNaN(r.U) {
				r.U = 0
				p.Flags.Add(reduce.Missing, "u(%s) is empty", c.Name)
			}
			if v := (units.Quantity{Value: r.Value, U: r.U, Dof: r.Dof, Shape: r.Shape}).Uncertain(source); v.IsFinite() {
				p.Inputs.Set(c.Name, v)
			}
		}
	}
	return p
}

// reduceSheet gives a dataset the points that importing and reducing its sheet would, and stores nothing.
func (l *Lab) reduceSheet(ctx context.Context, d *dataset, in Input, rig *rigs.Rig, o ImportOptions) (err error) {
	o.Set = slices.DeleteFunc(slices.Clone(o.Set), func(text string) bool {
		name, _, _ := strings.Cut(text, "=")
		return rig.Kind.Input(strings.TrimSpace(name)) == nil // the rest are the model's own
	})
	im, err := l.beginImport(ctx, rig, in, o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, im.Close()) }()
	if im.IsLog() {
		return fmt.Errorf("%s is a log: import it, and fit the run", in.Name)
	}
	im.run.Name, im.run.UID, im.run.Status = in.Name, uncertainty.NewKey(), datasets.StatusComplete
	var rows []datasets.Point
	if err := im.readPoints(ctx, func(p datasets.Point) error {
		p.Number = len(rows) + 1
		rows = append(rows, p)
		return nil
	}); err != nil {
		return err
	}
	m, err := l.newMeasured(ctx, im.run, rows, nil)
	if err != nil {
		return err
	}
	if err := m.findZeros(ctx); err != nil {
		return err
	}
	headings := newHeadings(im.run, rig.Kind)
	var points []reduce.Point
	_, err = m.reduce(ctx, nil, false, func(p reduce.Point) error {
		for n, values := range []reduce.Values{p.Inputs, p.Results} {
			for i, v := range values {
				d.units[v.Name], values[i].Value = headings.si(v.Name, n == 1), v.Value.Detach()
			}
		}
		points = append(points, p)
		return nil
	})
	d.kind, d.depends, d.simulated, d.takesSettings = rig.Kind, m.depends[1:], m.simulated, true
	d.shown = func(name string) units.Unit { return headings.get(name, reduce.Lookup(name) != nil).Unit }
	d.hold(points)
	return err
}
