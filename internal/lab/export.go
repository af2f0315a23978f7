package lab

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"slurrylab/datasets"
	"slurrylab/datasets/export"
	"slurrylab/reduce"
)

// Content is what an export holds.
type Content string

// The contents.
const (
	ExportPoints  Content = "points"
	ExportSamples Content = "samples"
	ExportBudgets Content = "budgets"
	ExportFits    Content = "fits"
)

// ExportOptions are the choices of [Lab.Export].
type ExportOptions struct {
	Content Content
	Format  export.Format
	// Runs names the runs. If it is empty, every run is taken that the rest allows.
	Runs []string
	Kind string
	// Since and Until are dates, such as 2026-03-01. Both days are included.
	Since, Until string
	// Where holds conditions on the points' labels and quantities.
	Where []string
	// Units is "si" or "us", or empty for the first.
	Units string
}

// An exporting is one export under way.
type exporting struct {
	*Lab
	ExportOptions
	db        *datasets.DB
	runs      []*datasets.Run
	data      []*dataset
	selection *selection
}

// Export writes runs' points, samples or budgets, or the fits made of them. It reduces the runs if need be.
func (l *Lab) Export(ctx context.Context, w io.Writer, o ExportOptions) error {
	e, err := l.beginExport(ctx, o)
	if err != nil {
		return err
	}
	var table *export.Table
	switch {
	case o.Format == export.Zip:
		return e.bundle(ctx, w)
	case o.Format == export.JSON && o.Content == ExportPoints:
		return e.pointsJSON(ctx, w)
	case o.Format == export.JSON && o.Content == ExportFits:
		return e.fitsJSON(ctx, w)
	case o.Content == ExportSamples:
		table, err = e.samples(ctx, "samples", e.runs)
	case o.Content == ExportBudgets:
		table = e.budgets(ctx)
	case o.Content == ExportFits:
		table, _, err = e.fits(ctx)
	default:
		table, err = e.points(ctx)
	}
	if err != nil {
		return err
	}
	return table.Write(w, o.Format)
}

// WriteFile makes a file whole or not at all, and never in place of the database.
func (l *Lab) WriteFile(path string, force bool, write func(io.Writer) error) error {
	if err := l.notTheDatabase(path); err != nil {
		return err
	}
	return export.File(path, force, write)
}

func (l *Lab) notTheDatabase(path string) error {
	here, hereErr := os.Stat(l.Path)
	there, thereErr := os.Stat(path)
	if hereErr == nil && thereErr == nil && os.SameFile(here, there) {
		return fmt.Errorf("%s is the database itself", path)
	}
	return nil
}

func (l *Lab) beginExport(ctx context.Context, o ExportOptions) (e *exporting, err error) {
	switch {
	case o.Units != "" && o.Units != "si" && o.Units != "us":
		return nil, usage("--units is si or us, not %q", o.Units)
	case o.Units == "us" && (o.Content == ExportFits || (o.Format == export.JSON && o.Content == ExportPoints)):
		return nil, usage("fitted constants, and results in JSON, are always in SI")
	}
	e = &exporting{Lab: l, ExportOptions: o}
	if e.selection, err = newSelection(o.Where); err != nil {
		return nil, err
	}
	if e.db, err = l.open(ctx); err != nil {
		return nil, err
	}
	if err := e.chooseRuns(ctx); err != nil {
		return nil, err
	}
	if (o.Content == ExportSamples || o.Content == ExportFits) && len(o.Where) == 0 && o.Format != export.Zip {
		return e, nil // these need no results
	}
	runs, total := e.runs, 0
	e.runs = nil
	for _, run := range runs {
		d, err := l.runData(ctx, run.Name)
		if err != nil {
			return nil, err
		}
		selected := 0
		if len(o.Where) > 0 {
			if err := e.eachOf(ctx, d, e.selection.names(), func(*reduce.Point) error { selected++; return nil }); err != nil {
				return nil, err
			}
		}
		if total += selected; selected > 0 || len(o.Where) == 0 {
			e.runs, e.data = append(e.runs, run), append(e.data, d)
		}
	}
	if err := e.selection.check(e.data); err != nil || (total == 0 && len(o.Where) > 0) {
		return nil, errors.Join(errors.New("no point meets the conditions, so there is nothing to export"), err)
	}
	return e, nil
}

func (e *exporting) chooseRuns(ctx context.Context) error {
	var since, until time.Time
	var err error
	for day, text := range map[*time.Time]string{&since: e.Since, &until: e.Until} {
		if *day, err = time.ParseInLocation(time.DateOnly, text, time.Local); err != nil && text != "" {
			return usage("%q is not a date such as 2026-03-01", text)
		}
	}
	if _, err := reduce.KindNamed(e.Kind); err != nil && e.Kind != "" {
		return UsageError{err}
	}
	names := e.ExportOptions.Runs
	if len(names) == 0 {
		all, err := e.db.Runs(ctx)
		if err != nil {
			return err
		}
		for _, run := range all {
			names = append(names, run.Name)
		}
	}
	for _, name := range names {
		run, err := e.db.Run(ctx, name)
		if err != nil {
			return err
		}
		if (e.Kind == "" || run.Kind == e.Kind) && !run.Started.Before(since) && (e.Until == "" || run.Started.Before(until.AddDate(0, 0, 1))) &&
			!slices.ContainsFunc(e.runs, func(other *datasets.Run) bool { return other.ID == run.ID }) {
			e.runs = append(e.runs, run)
		}
	}
	if len(e.runs) == 0 && e.Content != ExportFits {
		if len(names) == 0 {
			return fmt.Errorf("there is no run in %s, so there is nothing to export", e.Path)
		}
		return errors.New("no run is of that kind and date, so there is nothing to export")
	}
	return nil
}

// eachOf hands over a run's selected points. An excluded one keeps its place and its flag, but not its numbers,
// so that reading the export back cannot bring it to life.
func (e *exporting) eachOf(ctx context.Context, d *dataset, names []string, visit func(*reduce.Point) error) error {
	selected, err := e.selection.of(d)
	if err != nil {
		return err
	}
	return d.each(ctx, names, func(p reduce.Point) error {
		if p.Flags.Has(reduce.Excluded) {
			p.Inputs = nil
		}
		if !selected(&p) {
			return nil
		}
		return visit(&p)
	})
}

func (e *exporting) pointsJSON(ctx context.Context, w io.Writer) error {
	var all Reductions
	for _, d := range e.data {
		view, err := e.Results(ctx, d.name, Show{Components: true})
		if err != nil {
			return err
		}
		chosen := map[int]bool{}
		if err := e.eachOf(ctx, d, append(e.selection.names(), ""), func(p *reduce.Point) error { chosen[p.Number] = true; return nil }); err != nil {
			return err
		}
		view.Points = slices.DeleteFunc(view.Points, func(p Point) bool { return !chosen[p.Number] })
		all = append(all, view)
	}
	return all.WriteJSON(w)
}

// chosenFits returns the fits that drew on the chosen runs, or every fit if nothing narrowed the choice. Stale
// ones are left out.
func (e *exporting) chosenFits(ctx context.Context) (chosen []*datasets.Fit, err error) {
	fits, err := e.db.Fits(ctx)
	everything := len(e.ExportOptions.Runs)+len(e.Where) == 0 && e.Kind+e.Since+e.Until == ""
	for _, fit := range fits {
		if !everything && !slices.ContainsFunc(e.runs, func(run *datasets.Run) bool { return slices.Contains(fit.Data, run.Name) }) {
			continue
		}
		if fit.Stale {
			e.warn("fit %d is stale, and is left out", fit.ID)
		} else {
			chosen = append(chosen, fit)
		}
	}
	if err == nil && len(chosen) == 0 && e.Format != export.Zip {
		err = errors.New("there is no current fit of those runs, so there is nothing to export; `slurrylab fits` lists them")
	}
	return chosen, err
}

func (e *exporting) fitsJSON(ctx context.Context, w io.Writer) error {
	fits, err := e.chosenFits(ctx)
	list := FitList{Fits: []*FitInfo{}}
	for _, fit := range fits {
		var info *FitInfo
		if err == nil {
			info, err = e.FitDetail(ctx, fit.ID, Show{Components: true})
		}
		list.Fits = append(list.Fits, info)
	}
	if err != nil {
		return err
	}
	return json.NewEncoder(w).Encode(list)
}

func yesNo(yes bool) export.Text {
	if yes {
		return "yes"
	}
	return "no"
}

func numberIf(x float64, present bool) export.Number {
	if !present {
		x = math.NaN()
	}
	return export.Number(x)
}
