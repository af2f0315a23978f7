package lab

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"slurrylab/internal/report"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/units"
)

// This file draws one quantity of the points against another.

// barsNote says what the error bars of some series are.
func barsNote(series []report.Series) string {
	for _, s := range series {
		if s.Mark == report.Symbols && slices.ContainsFunc(s.Points, func(p report.XY) bool { return p.UX+p.UY > 0 }) {
			return "Bars are ± one standard uncertainty."
		}
	}
	return "The points have no stated uncertainty."
}

// axis returns an axis labelled with the quantity's symbol and unit.
func (h *Heading) axis() report.Axis {
	label := report.Symbol(h.Symbol)
	if len(h.Name) > len("f_darcy") && h.Name != h.Symbol && h.Name != "reynolds" { // a name in words says more than its symbol
		label = strings.ReplaceAll(h.Name, "_", " ") + ", " + label
	}
	if unit := cmp.Or(h.Unit.Pretty(), h.Unit.String()); unit != "" && unit != "1" {
		label += " (" + unit + ")"
	}
	return report.Axis{Label: label}
}

// place returns two figures as a point, in their customary units.
func place(x, y Figure) report.XY {
	return report.XY{X: x.Unit.FromSI(x.Value), Y: y.Unit.FromSI(y.Value), UX: x.Unit.StepFromSI(x.U), UY: y.Unit.StepFromSI(y.U)}
}

// value returns a point's quantity in SI, or NaN.
func (p *Point) value(name string) float64 {
	if f, ok := p.Get(name); ok {
		return f.Value
	}
	return math.NaN()
}

// pointNumber stands for the order of the points, where there is nothing else to draw them against.
var pointNumber = newHeading("point", "", "", units.MustUnit("1"))

func (p *Point) coordinate(name string) (Figure, bool) {
	if f, ok := p.Get(name); ok || name != pointNumber.Name {
		return f, ok
	}
	return Figure{Heading: pointNumber, Value: float64(p.Number)}, true
}

// A family is the points of one series.
type family struct {
	name   string
	points []*Point
}

// families parts the points that have the named quantities by run and by some labels, unless others were asked for.
// A label that is the same throughout goes unsaid.
func (p *plotting) families(needs []string, by ...string) (families []family, err error) {
	if p.By != nil {
		by = p.By
	}
	var points []*Point
	var keys [][]string
	levels := levels{}
	p.absent = nil
	for _, r := range p.runs {
		before := len(points)
		for i := range r.Points {
			point, key := &r.Points[i], []string{r.Run.Name}
			if slices.ContainsFunc(needs, func(name string) bool { _, ok := point.coordinate(name); return !ok }) {
				continue
			}
			for _, name := range by {
				key = append(key, levels.of(point, name).describe(name))
			}
			points, keys = append(points, point), append(keys, key)
		}
		if len(points) == before {
			p.absent = append(p.absent, r.Run.Name)
		}
	}
	if points == nil {
		return nil, fmt.Errorf("%w: no point has %s; `slurrylab reduce` shows what they have", errNothingToDraw, words.List(needs))
	}
	for k, name := range p.By {
		if !slices.ContainsFunc(keys, func(key []string) bool { return key[k+1] != "" }) {
			return nil, usage("--by: no point has a label or quantity %s", name)
		}
	}
	var varying []int
	for k := range keys[0] {
		if slices.ContainsFunc(keys, func(key []string) bool { return key[k] != keys[0][k] }) {
			varying = append(varying, k)
		}
	}
	places := map[string]int{}
	for i, key := range keys {
		var parts []string
		for _, k := range varying {
			parts = append(parts, key[k])
		}
		name := joinWith(", ", parts...)
		if name == "" && varying != nil { // it needs a place in the legend too
			name = "no " + by[varying[0]-1]
		}
		if _, seen := places[name]; !seen {
			places[name], families = len(families), append(families, family{name: name})
		}
		families[places[name]].points = append(families[places[name]].points, points[i])
	}
	return families, nil
}

// levels holds, for each quantity, the first point that was seen at each of its settings.
type levels map[string][]*Point

// of returns the point that stands for this one's setting. A measured concentration is never twice the same, and
// would otherwise make a series of each point.
func (l levels) of(point *Point, name string) *Point {
	x := point.value(name)
	if !reduce.Same(name, x, x) {
		return point
	}
	if i := slices.IndexFunc(l[name], func(level *Point) bool { return reduce.Same(name, level.value(name), x) }); i >= 0 {
		return l[name][i]
	}
	l[name] = append(l[name], point)
	return point
}

// joinWith joins the parts that are not empty.
func joinWith(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

// describe returns a point's label of the given name, or else its quantity.
func (p *Point) describe(name string) string {
	if f, ok := p.Get(name); ok && name == "cv" && f.Value == 0 {
		return "clear liquid"
	} else if ok {
		return strings.TrimSpace(report.Symbol(f.Symbol) + " = " + units.Digits(f.Unit.FromSI(f.Value), 3) + " " + f.Unit.Pretty())
	}
	return p.Labels.Get(name)
}

// pair returns a figure of y against x, with a series for each family.
func (p *plotting) pair(title, x, y string, by ...string) (*report.Figure, error) {
	families, err := p.families([]string{x, y}, by...)
	if err != nil {
		return nil, err
	}
	return pairOf(title, x, y, families)
}

func pairOf(title, x, y string, families []family) (*report.Figure, error) {
	firstX, _ := families[0].points[0].coordinate(x)
	firstY, _ := families[0].points[0].coordinate(y)
	panel := report.Panel{Y: firstY.axis()}
	for ink, f := range families {
		series := report.Series{Name: f.name, Ink: ink}
		for _, point := range f.points {
			across, _ := point.coordinate(x)
			up, _ := point.coordinate(y)
			if across.si != firstX.si || up.si != firstY.si {
				return nil, fmt.Errorf("%s or %s is not of one dimension in all the runs", x, y)
			}
			across.Heading, up.Heading = firstX.Heading, firstY.Heading // another run may show it in another unit
			series.Points = append(series.Points, place(across, up))
		}
		panel.Series = append(panel.Series, series)
	}
	figure := &report.Figure{Title: title, Note: barsNote(panel.Series), X: firstX.axis(), Panels: []report.Panel{panel}}
	figure.X.Whole = firstX.Heading == pointNumber
	return figure, nil
}

func (p *plotting) anyPair(context.Context) (*report.Figure, error) {
	if p.Y == "" {
		return nil, usage("name the quantities with --x and --y")
	}
	names := []string{pointNumber.Name}
	for _, r := range p.runs {
		for i := range r.Points {
			for _, f := range slices.Concat(r.Points[i].Results, r.Points[i].Inputs) {
				if !slices.Contains(names, f.Name) {
					names = append(names, f.Name)
				}
			}
		}
	}
	for _, name := range []string{p.Y, p.X} {
		if name != "" && !slices.Contains(names, name) {
			return nil, usage("no point has %s; %s", name, words.Hint(name, names))
		}
	}
	if p.X == "" {
		return p.pair(p.Y+" at each point", pointNumber.Name, p.Y)
	}
	return p.pair(p.Y+" against "+p.X, p.X, p.Y)
}

func (p *plotting) staticFriction(context.Context) (*report.Figure, error) {
	x := "size_ratio"
	if _, err := p.families([]string{x, "mu_s"}); err != nil {
		x = pointNumber.Name
	}
	return p.pair("Static friction", x, "mu_s", "surface", "material")
}

func (p *plotting) interfaceFriction(context.Context) (*report.Figure, error) {
	figure, err := p.pair("Effective friction of the bed's surface", "reynolds", "f_i_eff", "material", "bed_angle")
	if err == nil {
		figure.X.Log, figure.Panels[0].Y.FromZero = true, true
	}
	return figure, err
}

func (p *plotting) wear(context.Context) (*report.Figure, error) {
	figure, err := p.pair("Wear", "cumulative_distance", "cumulative_wear_depth", "coupon", "material")
	if err == nil {
		figure.X.FromZero, figure.Panels[0].Y.FromZero = true, true
	}
	return figure, err
}

func (p *plotting) degradation(context.Context) (*report.Figure, error) {
	return p.pair("Degradation", "distance", "lump_fraction", "material")
}

func (p *plotting) sizes(ctx context.Context) (*report.Figure, error) {
	aperture, share := headingOf(reduce.Lookup("aperture")), newHeading("passing", "mass passing", "", units.MustUnit("%"))
	panel := report.Panel{Y: share.axis()}
	for _, r := range p.runs {
		if r.Kind != reduce.Sieve {
			p.absent = append(p.absent, r.Run.Name)
			continue
		}
		db, run, err := p.lab.run(ctx, r.Run.Name)
		if err != nil {
			return nil, err
		}
		m, err := p.lab.measure(ctx, db, run)
		if err != nil {
			return nil, err
		}
		gradings := reduce.Gradings(m.forReduction(ctx))
		if m.err != nil {
			return nil, m.err
		}
		for _, point := range r.Points {
			if gradings[point.Number] == nil || point.Results == nil { // it is excluded, or cannot be summed
				continue
			}
			series := report.Series{Name: point.Labels.Get("sample"), Ink: len(panel.Series) / 2}
			if len(p.runs) > 1 {
				series.Name = joinWith(", ", run.Name, series.Name)
			}
			line := report.Series{Mark: report.Trace, Ink: series.Ink}
			for _, sieve := range gradings[point.Number] {
				at := place(Show{}.figure(aperture, sieve.Aperture), Show{}.figure(share, sieve.Share))
				series.Points, line.Points = append(series.Points, at), append(line.Points, report.XY{X: at.X, Y: at.Y})
			}
			panel.Series = append(panel.Series, series, line)
		}
	}
	if panel.Series == nil {
		return nil, fmt.Errorf("%w: there is no whole sieve sample", errNothingToDraw)
	}
	x := report.Axis{Label: "sieve aperture (" + aperture.Unit.Pretty() + ")", Log: true}
	return &report.Figure{Title: "Size distribution", Note: barsNote(panel.Series), X: x, Panels: []report.Panel{panel}}, nil
}
