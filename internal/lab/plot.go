package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"slurrylab/internal/report"
	"slurrylab/internal/words"
	"slurrylab/reduce"
)

// PlotOptions are the choices of [Lab.Plot].
type PlotOptions struct {
	// Kind names one of [PlotKinds]. If it is empty, the first that the runs can give is taken.
	Kind string
	Runs []string
	// Fit, if it is not 0, is drawn in place of runs.
	Fit int64
	// X and Y name quantities, and By the labels that part the points into series.
	X, Y string
	By   []string
	// Models are drawn with the points, and Set gives what they need that the runs lack.
	Models, Set []string
	// Point picks the point whose budget or samples are drawn, and Channels which of those.
	Point    int
	Channels []string
	From, To time.Duration
	Title    string
}

// onlyThose refuses an option that a figure does not take, since the figure would seem to have heeded it.
func (o PlotOptions) onlyThose(figure, takes string) error {
	for _, option := range []struct {
		name  string
		given bool
	}{
		{"x", o.X != ""}, {"y", o.Y != ""}, {"by", o.By != nil}, {"model", o.Models != nil}, {"set", o.Set != nil},
		{"point", o.Point != 0}, {"channel", o.Channels != nil}, {"from", o.From != 0}, {"to", o.To != 0},
	} {
		if option.given && !slices.Contains(strings.Fields(takes), option.name) {
			return usage("%s takes no --%s; `slurrylab plot --help` lists the kinds", figure, option.name)
		}
	}
	return nil
}

// A PlotKind is a sort of figure.
type PlotKind struct {
	Name, About string
	// rigs lists the kinds of rig that it is for, or is nil for all.
	rigs []*reduce.Kind
	// asked says that it is drawn only on request, and is in no report.
	asked bool
	// takes lists the options that it heeds.
	takes string
	draw  func(*plotting, context.Context) (*report.Figure, error)
}

// PlotKinds lists the figures of runs, with each rig's chief one before its others.
func PlotKinds() []PlotKind {
	tilt, shear, loop, wheel, sieve := reduce.Tilt, reduce.Shear, reduce.Loop, reduce.Wheel, reduce.Sieve
	of := func(kinds ...*reduce.Kind) []*reduce.Kind { return kinds }
	return []PlotKind{
		{"mu-s", "μ_s against d/D, by surface", of(tilt), false, "by", (*plotting).staticFriction},
		{"head-loss", "i_m against V by concentration, over the water line and each --model", of(loop, wheel), false, "by model set", (*plotting).headLoss},
		{"friction", "f against Re, for plate and bed or for clear liquid", of(shear, loop), false, "by", (*plotting).friction},
		{"interface", "f_i,eff against Re", of(shear), false, "by", (*plotting).interfaceFriction},
		{"durand", "Φ against ψ", of(loop), false, "by set", (*plotting).durand},
		{"regimes", "the points on Turian and Yuan's map of regimes", of(loop), false, "by set", (*plotting).regimes},
		{"slip-point", "the points on the slip-point locus; --set gives mu_s, and f_i or xi", of(loop), true, "by set", (*plotting).slipPoint},
		{"parity", "measured against predicted, for each --model or for a --fit", of(loop), true, "model set", (*plotting).parity},
		{"wear", "wear against distance", of(wheel), false, "by", (*plotting).wear},
		{"sizes", "size distributions", of(sieve), false, "", (*plotting).sizes},
		{"degradation", "lump fraction against distance", of(sieve), false, "by", (*plotting).degradation},
		{"channels", "channels against time, with points, gaps and events", nil, false, "point channel from to", (*plotting).channels},
		{"budget", "the uncertainty budget of --y, at a --point or in a --fit", nil, true, "y point", (*plotting).budget},
		{"xy", "any --y against any --x", nil, true, "x y by", (*plotting).anyPair},
	}
}

// errNothingToDraw is wrapped by the error for a figure that the runs lack the quantities for.
var errNothingToDraw = errors.New("there is nothing to draw")

// A plotting is one figure under way.
type plotting struct {
	lab *Lab
	PlotOptions
	runs  Reductions
	given *given
	// absent names the runs that have nothing for the figure.
	absent []string
}

// Plot returns a figure of runs, which it reduces if need be, or of a fit.
func (l *Lab) Plot(ctx context.Context, o PlotOptions) (figure *report.Figure, err error) {
	switch {
	case (o.Fit == 0) == (len(o.Runs) == 0):
		return nil, usage("name the runs to draw, or else a fit with --fit ID")
	case o.Fit != 0:
		figure, err = l.plotFit(ctx, o)
	default:
		figure, err = l.plotRuns(ctx, o)
	}
	if err == nil && o.Title != "" {
		figure.Title = o.Title
	}
	return figure, err
}

func (l *Lab) plotRuns(ctx context.Context, o PlotOptions) (*report.Figure, error) {
	var names []string
	for _, kind := range PlotKinds() {
		names = append(names, kind.Name)
	}
	if o.Kind == "" && o.X+o.Y != "" {
		o.Kind = "xy"
	} else if o.Kind == "" && (o.Channels != nil || o.From+o.To > 0 || o.Point > 0) {
		o.Kind = "channels"
	} else if o.Kind != "" && !slices.Contains(names, o.Kind) {
		return nil, usage("there is no plot %q; %s", o.Kind, words.Hint(o.Kind, names))
	}
	p := &plotting{lab: l, PlotOptions: o}
	for _, name := range o.Runs {
		results, err := l.Results(ctx, name, Show{Budget: o.Kind == "budget"})
		if err != nil {
			return nil, err
		}
		p.runs = append(p.runs, results)
	}
	var first error
	for _, kind := range PlotKinds() {
		if kind.Name != o.Kind && (o.Kind != "" || kind.asked || !p.suits(kind)) {
			continue
		}
		figure, err := p.draw(ctx, kind)
		if err == nil {
			err = o.onlyThose("the "+kind.Name+" plot", kind.takes)
		}
		if !errors.Is(err, errNothingToDraw) {
			return figure, err
		} else if first == nil {
			first = err
		}
	}
	return nil, first
}

func (p *plotting) suits(kind PlotKind) bool {
	return kind.rigs == nil || slices.ContainsFunc(p.runs, func(r *Reduced) bool { return slices.Contains(kind.rigs, r.Kind) })
}

// draw makes a figure, and says in it which runs it is of and whether any is simulated.
func (p *plotting) draw(ctx context.Context, kind PlotKind) (figure *report.Figure, err error) {
	if p.given, err = p.lab.parseGiven(ctx, p.Set, modelQuantity(loopModels()...)); err != nil {
		return nil, err
	}
	var names []string
	for _, r := range p.runs {
		names = append(names, r.Run.Name)
	}
	p.absent = nil
	if figure, err = kind.draw(p, ctx); err != nil {
		return nil, fmt.Errorf("the %s plot of %s: %w", kind.Name, words.List(names), err)
	}
	if p.absent != nil {
		figure.Note += " There is nothing of " + words.List(p.absent) + " to draw here."
	}
	figure.Title += ": " + strings.Join(slices.DeleteFunc(names, func(name string) bool { return slices.Contains(p.absent, name) }), ", ")
	figure.Simulated = figure.Simulated || p.given.simulated || slices.ContainsFunc(p.runs, func(r *Reduced) bool { return r.Simulated })
	return figure, nil
}

// A NamedFigure is a figure with the name of its kind.
type NamedFigure struct {
	Kind string
	*report.Figure
}

// Figures returns every figure that some results give unasked. They may be provisional: the figure of their
// samples, which would have to be read, is not among them.
func (l *Lab) Figures(ctx context.Context, r *Reduced) (figures []NamedFigure, err error) {
	p := &plotting{lab: l, runs: Reductions{r}}
	for _, kind := range PlotKinds() {
		if kind.asked || kind.rigs == nil || !p.suits(kind) {
			continue
		}
		if figure, err := p.draw(ctx, kind); err == nil {
			figures = append(figures, NamedFigure{kind.Name, figure})
		} else if !errors.Is(err, errNothingToDraw) {
			return nil, err
		}
	}
	return figures, nil
}
