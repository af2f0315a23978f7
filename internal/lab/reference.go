package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"slurrylab/datasets"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
	"slurrylab/units"
	"slurrylab/units/quantity"
)

// A found is the value that a reference leads to, with its sources.
type found struct {
	value     uncertainty.Value
	unit      units.Unit
	depends   []datasets.Dependency
	simulated bool
	// how says where it came from, and flags what was said of it there.
	how   string
	flags reduce.Flags
	// ranges says where it holds, if it is from a fit.
	ranges []Range
}

type following struct{}

// follow returns what a reference stands for, which must suit the quantity wanted:
//
//	RUN                  the run's summary of that quantity, or else the mean of its points
//	RUN:NAME             the same for another name
//	RUN:NAME:SELECTOR    of one point, by its number, or of those with a label of that text
//	FIT, FIT:NAME        a fit's constant; FIT is fit-3, or 3 where no run has that id
func (l *Lab) follow(ctx context.Context, reference string, want *quantity.Quantity) (found, error) {
	chain, _ := ctx.Value(following{}).([]string)
	if slices.Contains(chain, reference) {
		return found{}, errors.New("the references go round in a circle")
	}
	ctx = context.WithValue(ctx, following{}, append(slices.Clone(chain), reference))
	db, err := l.open(ctx)
	if err != nil {
		return found{}, err
	}
	target, name, selector := splitReference(ctx, db, reference)
	if name == "" {
		name = want.Name
	}

	f, err := l.fromRun(ctx, target, name, selector)
	if id, notFit := strconv.ParseInt(strings.TrimLeft(strings.TrimPrefix(target, "fit"), "-"), 10, 64); notFit == nil && errors.Is(err, datasets.ErrNotFound) {
		f, err = fromFit(ctx, db, id, name)
	}
	if err == nil && !want.Free() && !f.unit.IsZero() {
		err = f.unit.Check(want.Dimension())
	}
	return f, err
}

// splitReference takes the longest start of a reference that names a run, since a name may have colons in it.
func splitReference(ctx context.Context, db *datasets.DB, reference string) (target, name, selector string) {
	parts := strings.Split(reference, ":")
	n := len(parts)
	for ; n > 1; n-- {
		if _, err := db.Run(ctx, strings.Join(parts[:n], ":")); err == nil {
			break
		}
	}
	name, selector, _ = strings.Cut(strings.Join(parts[n:], ":"), ":")
	return strings.Join(parts[:n], ":"), name, selector
}

type lacksError struct{ error }

func (lacksError) Is(target error) bool { return target == datasets.ErrNotFound }

func (l *Lab) fromRun(ctx context.Context, target, name, selector string) (found, error) {
	db, run, err := l.current(ctx, target)
	if err != nil {
		return found{}, err
	}
	results, err := db.Results(ctx, run, name)
	if err != nil {
		return found{}, err
	}
	f := found{depends: results.Depends, simulated: results.Simulated}
	var names []string
	for _, c := range results.Columns {
		if names = append(names, c.Name); c.Name == name {
			f.unit = c.Unit
		}
	}
	if !slices.Contains(names, name) {
		return f, lacksError{fmt.Errorf("run %s has no %s; %s", run.Name, name, words.Hint(name, slices.Compact(slices.Sorted(slices.Values(names)))))}
	}

	labelled := func(labels reduce.Labels) bool {
		return selector == "" || slices.ContainsFunc(labels, func(label reduce.Label) bool { return label.Text == selector || label.Name+"="+label.Text == selector })
	}
	groups := slices.DeleteFunc(slices.Clone(results.Summary.Groups), func(g reduce.Group) bool { return len(g.Summary) == 0 || !labelled(g.Labels) })
	if len(groups) == 0 && selector == "" {
		groups = []reduce.Group{results.Summary.Group}
	}
	if len(groups) > 1 {
		return f, fmt.Errorf("run %s has %s for %d groups: choose one, as in @%[1]s:%[2]s:%[4]s", run.Name, name, len(groups), groups[0].Labels[0].Text)
	} else if len(groups) == 1 && len(groups[0].Summary) == 1 {
		f.value, f.flags, f.how = groups[0].Summary[0].Value, groups[0].Flags, "the summary of run "+run.Name
		return f, nil
	}

	number, notNumber := strconv.Atoi(selector)
	points := slices.DeleteFunc(results.Points, func(p reduce.Point) bool {
		_, has := p.Get(name)
		return !has || p.Flags.Has(reduce.Excluded) || p.Flags.Has(reduce.Invalid) ||
			notNumber == nil && p.Number != number || notNumber != nil && !labelled(p.Labels)
	})
	return f, f.average(run, name, selector, points)
}

// average takes the mean of the points that repeat one measurement, and refuses to pool unlike ones.
func (f *found) average(run *datasets.Run, name, selector string, points []reduce.Point) error {
	if len(points) == 0 {
		return fmt.Errorf("no point of run %s that has %s matches %q", run.Name, name, selector)
	}
	var values []uncertainty.Value
	first, _ := points[0].Get(name)
	for _, p := range points {
		v, _ := p.Get(name)
		for _, label := range []string{"sample", "material", "surface", "charge"} {
			if text := points[0].Labels.Get(label); p.Labels.Get(label) != text && v.X() != first.X() {
				return fmt.Errorf("run %s has %s for more than one %s: choose one, as in @%[1]s:%[2]s:%[4]s",
					run.Name, name, label, cmp.Or(text, p.Labels.Get(label)))
			}
		}
		values = append(values, v)
		for _, flag := range p.Flags {
			if !f.flags.Has(flag.Code) {
				f.flags = append(f.flags, flag)
			}
		}
	}
	f.value = uncertainty.MeanOfRepeats(uncertainty.Source{
		Name: "scatter of " + name, Origin: run.Name, Key: fmt.Sprintf("run/%s@%d/mean of %s/%s", run.UID, run.Revision, name, selector),
	}, values...).Detach()
	_, derived := points[0].Results.Get(name)
	if x := uncertainty.Estimates(values); !derived && slices.Min(x) == slices.Max(x) && first.IndependentU() == 0 {
		f.flags, f.how = nil, "run "+run.Name // a constant, which the points' flags do not touch
		return nil
	}
	f.checkRepeats(values)
	if f.how = fmt.Sprintf("the mean of %d points of run %s", len(points), run.Name); len(points) == 1 {
		f.how = fmt.Sprintf("point %d of run %s", points[0].Number, run.Name)
	}
	return nil
}

// checkRepeats flags values that do not look like repeats of one measurement, whose mean is then not to be trusted.
func (f *found) checkRepeats(values []uncertainty.Value) {
	const widest = 0.25 // of the mean
	x, n := uncertainty.Estimates(values), float64(len(values))
	var stated float64 // what the points' own uncertainties would give the mean
	for _, v := range values {
		stated = math.Hypot(stated, v.IndependentU()/n)
	}
	switch low, high := slices.Min(x), slices.Max(x); {
	case high-low > max(widest*math.Abs(f.value.X()), 6*stated*math.Sqrt(n)):
		f.flags.Add(reduce.Mixed, "they range from %s to %s, so their mean may stand for none of them; @RUN:NAME:POINT takes one",
			units.Digits(low, 3), strings.TrimSpace(units.Digits(high, 3)+" "+f.unit.Pretty()))
	case f.value.U() < stated/3:
		f.flags.Add(reduce.Optimistic, "they agree far better than their own uncertainties say, so the mean's is likely to be too small")
	}
}

func fromFit(ctx context.Context, db *datasets.DB, id int64, name string) (found, error) {
	fit, err := db.Fit(ctx, id)
	if err != nil {
		return found{}, err
	}
	if fit.Stale {
		return found{}, fmt.Errorf("fit %d is stale: its data have been corrected since; fit again", id)
	}
	var names []string
	for _, c := range fit.Constants {
		if names = append(names, c.Name); c.Name == name {
			return found{c.Value, c.Unit, fit.Depends, fit.Simulated, fmt.Sprintf("fit %d", id), fit.Flags, fitInfo(fit, Show{}).Ranges[1:]}, nil
		}
	}
	return found{}, fmt.Errorf("fit %d has no constant %s; %s", id, name, words.Hint(name, names))
}
