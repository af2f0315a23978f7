package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"slurrylab/datasets"
	"slurrylab/reduce"
	"slurrylab/units"
)

// ReduceOptions are the choices of [Lab.Reduce].
type ReduceOptions struct {
	// Baseline names a run of plate points, or of water alone.
	Baseline string
	// Whole, if it is not 0, is how many of a run's points are returned whole. The rest have only their numbers and
	// flags, so that memory stays small.
	Whole int
	Show
}

// Reduce computes and stores the results of runs, in place of any that they had.
func (l *Lab) Reduce(ctx context.Context, names []string, options ReduceOptions) (Reductions, error) {
	return l.reduceAll(ctx, names, options, func(_ int, r *Reduced, p Point) {
		if options.Whole > 0 && p.Number > options.Whole {
			p = Point{Number: p.Number, Flags: p.Flags}
		}
		r.Points = append(r.Points, p)
	})
}

// ReduceToJSON is [Lab.Reduce] followed by [Reductions.WriteJSON], without holding the points' figures.
// What it returns may lack them. Nothing is written until all is stored, so a slow reader locks no database.
func (l *Lab) ReduceToJSON(ctx context.Context, w io.Writer, names []string, options ReduceOptions) (all Reductions, err error) {
	if options.Whole = 0; options.Trials > 0 { // the trials are run on every point at once
		if all, err = l.Reduce(ctx, names, options); err != nil {
			return nil, err
		}
		return all, all.WriteJSON(w)
	}
	spools := make([]*spool, len(names))
	for i := range spools {
		spools[i] = &spool{}
		defer spools[i].discard()
	}
	if all, err = l.reduceAll(ctx, names, options, func(i int, _ *Reduced, p Point) {
		spools[i].text = p.appendLine(spools[i].text, p.Number == 1)
		spools[i].spill()
	}); err != nil {
		return nil, err
	}
	return all, all.writeJSON(w, spools)
}

// reduceAll hands take each point, with its run's place among the names.
func (l *Lab) reduceAll(ctx context.Context, names []string, options ReduceOptions, take func(int, *Reduced, Point)) (Reductions, error) {
	sim, err := newSimulation(options.Show)
	if err != nil {
		return nil, err
	}
	var runs []*datasets.Run
	for _, name := range names { // a wrong name must stop it before anything is stored
		_, run, err := l.run(ctx, name)
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	var all Reductions
	for i, run := range runs {
		view := &Reduced{}
		if err := l.reduceRun(ctx, run, options.Baseline, view, sim, func(p Point) { take(i, view, p) }); err != nil {
			return nil, err
		}
		all = append(all, view)
	}
	return all, sim.run(ctx, l)
}

// reduceRun stores a run's results, and if there is a view, fills it and hands take each point.
func (l *Lab) reduceRun(ctx context.Context, run *datasets.Run, baselineName string, view *Reduced, sim *simulation, take func(Point)) error {
	db, err := l.open(ctx)
	if err != nil {
		return err
	}
	m, err := l.measure(ctx, db, run)
	if err != nil {
		return err
	}
	record := &datasets.Reduction{Derivation: datasets.Derivation{Program: l.Program, Depends: m.depends}}
	var baseline *measured
	if baselineName != "" {
		if baseline, err = l.baseline(ctx, db, run, baselineName); err != nil {
			return err
		}
		record.Baseline, record.Options = baseline.run.ID, []string{"--baseline", baseline.run.Name}
		record.Depends, m.simulated = slices.Concat(m.depends, baseline.depends), m.simulated || baseline.simulated
	}
	headings := newHeadings(run, m.rig.Kind)
	if view != nil {
		*view = Reduced{Run: infoOf(run), Kind: m.rig.Kind, Simulated: m.simulated, Baseline: baselineName}
	}
	progress := l.begin("reducing " + run.Name)
	defer progress(1)
	err = db.SaveReduction(ctx, run, record, headings.si, func(emit func(reduce.Point) error) (reduce.Summary, error) {
		hand, wait := beside(func(p reduce.Point) error {
			if view != nil {
				take(headings.point(p, sim))
			}
			progress(float64(p.Number) / float64(len(m.points)+1))
			return emit(p)
		})
		summary, err := m.reduce(ctx, baseline, sim != nil && sim.Trials > 0, hand)
		err = cmp.Or(wait(), err)
		if view != nil {
			view.summarize(summary, headings, sim)
			view.findShortfalls(m.names(), headings)
		}
		return summary, err
	})
	if err != nil {
		return fmt.Errorf("reducing %s: %w", run.Name, err)
	}
	return nil
}

func (l *Lab) baseline(ctx context.Context, db *datasets.DB, of *datasets.Run, name string) (*measured, error) {
	run, err := db.Run(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("the baseline: %w", err)
	}
	if run.Kind != of.Kind {
		return nil, fmt.Errorf("the baseline %s is a %s run, and %s is a %s run", run.Name, run.Kind, of.Name, of.Kind)
	}
	return l.measure(ctx, db, run)
}

// reduce computes a run's results, and stores nothing.
func (m *measured) reduce(ctx context.Context, baseline *measured, replayable bool, emit func(reduce.Point) error) (reduce.Summary, error) {
	options := reduce.Options{Replayable: replayable}
	if baseline != nil {
		options.Baseline = new(baseline.forReduction(ctx))
	}
	summary, err := m.rig.Kind.Reduce(m.forReduction(ctx), options, emit)
	if baseline != nil {
		err = cmp.Or(baseline.err, err)
	}
	m.reportZeros(&summary.Group)
	switch m.run.Status {
	case datasets.StatusRecording:
		summary.Flags.Add(reduce.Provisional, "the run is still recording")
	case datasets.StatusInterrupted:
		summary.Flags.Add(reduce.Provisional, "the recording was interrupted; these are the points that it has")
	}
	if summary.Points == 0 && m.samples != nil {
		summary.Flags.Add(reduce.Missing, "the run has no point: none was taken, and its samples hold no steady stretch")
	}
	return summary, cmp.Or(m.err, err)
}

// current makes sure that a run has results which are not stale and were made by this version, reducing it
// again with the baseline that it last had if need be.
func (l *Lab) current(ctx context.Context, name string) (*datasets.DB, *datasets.Run, error) {
	db, run, err := l.run(ctx, name)
	if err != nil {
		return nil, nil, err
	}
	last, err := db.Reduction(ctx, run)
	if err != nil || (last != nil && !last.Stale && last.Program == l.Program && run.Status != datasets.StatusRecording) {
		return db, run, err
	}
	baseline := ""
	if last != nil && last.Baseline != 0 {
		baseline = fmt.Sprint(last.Baseline)
	}
	return db, run, l.reduceRun(ctx, run, baseline, nil, nil, nil)
}

// Results returns a run's current results, reducing it if need be.
func (l *Lab) Results(ctx context.Context, name string, show Show) (*Reduced, error) {
	db, run, err := l.current(ctx, name)
	if err != nil {
		return nil, err
	}
	kind, err := reduce.KindNamed(run.Kind)
	if err != nil {
		return nil, err
	}
	view, headings, sim := &Reduced{Run: infoOf(run), Kind: kind}, newHeadings(run, kind), &simulation{Show: show}
	stored, err := db.EachResult(ctx, run, nil, func(p reduce.Point) error {
		view.Points = append(view.Points, headings.point(p, sim))
		return nil
	})
	if errors.Is(err, datasets.ErrNotReduced) && run.Status == datasets.StatusRecording { // it gained a point meanwhile
		return l.Results(ctx, name, show)
	} else if err != nil {
		return nil, err
	}
	if view.Simulated = stored.Simulated; len(stored.Options) == 2 {
		view.Baseline = stored.Options[1]
	}
	view.summarize(stored.Summary, headings, sim)
	return view, nil
}

// headings knows how each quantity of one run is shown.
type headings struct {
	run             *datasets.Run
	kind            *reduce.Kind
	inputs, results map[string]*Heading
}

func newHeadings(run *datasets.Run, kind *reduce.Kind) *headings {
	return &headings{run, kind, map[string]*Heading{}, map[string]*Heading{}}
}

func (h *headings) get(name string, result bool) *Heading {
	made := h.inputs
	if result {
		made = h.results
	}
	if made[name] == nil {
		made[name] = h.make(name, result)
	}
	return made[name]
}

func (h *headings) make(name string, result bool) *Heading {
	if q := reduce.Lookup(name); q != nil && (result || h.kind.Input(name) != nil) {
		return headingOf(q)
	}
	for suffix, about := range map[string]string{zeroSuffix: "reading at rest, taken off every point", driftSuffix: "change in the zero by the end of the run"} {
		if channel, ok := strings.CutSuffix(name, suffix); ok && result {
			return newHeading(name, "", about, h.make(channel, false).Unit)
		}
	}
	var unit units.Unit
	if i := h.run.Channel(name); i >= 0 {
		unit = h.run.Channels[i].Unit
	}
	return newHeading(name, "", "", unit)
}

func (h *headings) si(name string, result bool) units.Unit { return h.get(name, result).Unit.SI() }
