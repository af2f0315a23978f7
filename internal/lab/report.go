package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"slurrylab/datasets"
	"slurrylab/internal/report"
	"slurrylab/internal/words"
)

// Report returns the test report of some runs, which it reduces if need be, and of the fits made of them.
func (l *Lab) Report(ctx context.Context, names []string, title string) (*report.Document, error) {
	d := &report.Document{Title: title, Subtitle: fmt.Sprintf("Written %s by slurrylab %s", localTime(time.Now()), l.Program)}
	var runs, commands []string
	for _, name := range names {
		results, err := l.Results(ctx, name, Show{Budget: true})
		if err != nil {
			return nil, err
		}
		part, err := l.runPart(ctx, results)
		if err != nil {
			return nil, err
		}
		steps, err := l.commandsOf(ctx, results)
		if err != nil {
			return nil, err
		}
		d.Parts, runs, commands = append(d.Parts, part), append(runs, results.Run.Name), append(commands, steps...)
	}
	fits, err := l.FitsOf(ctx, runs, Show{Budget: true})
	if err != nil {
		return nil, err
	}
	for _, f := range fits {
		part, err := l.fitPart(ctx, f)
		if err != nil {
			return nil, err
		}
		if d.Parts = append(d.Parts, part); !f.Stale && !slices.Contains(commands, f.Command()) {
			commands = append(commands, f.Command())
		}
	}
	if d.Title == "" {
		d.Title = "Test report: " + words.List(runs)
	}
	d.Simulated = slices.ContainsFunc(d.Parts, func(p report.Part) bool { return p.Simulated })
	commands = append(commands, CommandLine(slices.Concat([]string{"report"}, runs, []string{"-o", "report.html"})...))
	d.Parts = append(d.Parts, report.Part{Title: "To reproduce this", Sections: []report.Section{{Blocks: []report.Block{
		{Text: "The lines that begin with # say how the runs came to be stored and corrected. The others make every figure here again from the same database."},
		{Code: strings.Join(commands, "\n")},
	}}}})
	return d, nil
}

// FitsOf lists the fits that drew on any of the named runs.
func (l *Lab) FitsOf(ctx context.Context, runs []string, show Show) ([]*FitInfo, error) {
	list, err := l.Fits(ctx, show)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(list.Fits, func(f *FitInfo) bool {
		return !slices.ContainsFunc(f.Data, func(name string) bool { return slices.Contains(runs, name) })
	}), nil
}

// Command returns the call that makes the fit again.
func (f *FitInfo) Command() string {
	return CommandLine(slices.Concat([]string{"fit", f.Model}, f.Data, f.Options)...)
}

func (l *Lab) runPart(ctx context.Context, r *Reduced) (report.Part, error) {
	detail, err := l.Show(ctx, r.Run.Name)
	if err != nil {
		return report.Part{}, err
	}
	rig, err := l.RigBlocks(ctx, detail)
	if err != nil {
		return report.Part{}, err
	}
	figures, err := l.Figures(ctx, r)
	if err != nil {
		return report.Part{}, err
	}
	var plots []report.Block
	for _, f := range figures {
		plots = append(plots, report.Block{Figure: f.Figure})
	}
	p := &plotting{lab: l, runs: Reductions{r}}
	if samples, err := p.draw(ctx, PlotKind{draw: (*plotting).channels}); err == nil {
		plots = append(plots, report.Block{Figure: samples})
	} else if !errors.Is(err, errNothingToDraw) {
		return report.Part{}, err
	}
	var budgets []report.Block
	if point, name := r.typical(""); point != nil {
		chief, _ := point.Get(name)
		budgets = Figures{chief}.Budgets(fmt.Sprint("Point ", point.Number))
	}
	about := []report.Block{detail.Facts()}
	if r.Baseline != "" {
		about = append(about, report.Block{Text: "It is reduced against the baseline " + r.Baseline + "."})
	}
	return report.Part{Title: r.Run.Name + ": " + r.Kind.Title, Simulated: r.Simulated, Sections: []report.Section{
		{Blocks: about},
		{Title: "Results", Blocks: append(r.SummaryBlocks(), r.PointBlocks(nil)...)},
		{Title: "Flags", Blocks: r.FlagBlocks()},
		{Title: "Exclusions and amendments", Blocks: detail.CorrectionBlocks()},
		{Title: "Plots", Blocks: plots},
		{Title: "Uncertainty budgets", Blocks: append(budgets, r.Overall.Summary.Budgets("The run")...)},
		{Title: "Events", Blocks: detail.EventBlocks()},
		{Title: "The rig", Blocks: rig},
	}}, nil
}

func (l *Lab) fitPart(ctx context.Context, f *FitInfo) (report.Part, error) {
	blocks := f.Blocks()
	if !f.Stale {
		figure, err := l.Plot(ctx, PlotOptions{Fit: f.ID})
		if err != nil {
			return report.Part{}, err
		}
		blocks = append(append(blocks, report.Block{Figure: figure}), f.Constants.Figures().Budgets("")...)
	}
	return report.Part{Title: fmt.Sprintf("Fit %d: %s", f.ID, f.Model), Simulated: f.Simulated, Sections: []report.Section{{Blocks: blocks}}}, nil
}

// commandsOf returns the calls that stored, corrected and reduced a run. All but the last are comments, since
// they are not to be made twice.
func (l *Lab) commandsOf(ctx context.Context, r *Reduced) (commands []string, err error) {
	db, run, err := l.run(ctx, r.Run.Name)
	if err != nil {
		return nil, err
	}
	comment := func(args ...string) {
		commands = append(commands, "# "+strings.ReplaceAll(CommandLine(args...), "\n", "\n# "))
	}
	rig := run.Kind
	if run.RigFile != "" {
		rig = "rig.toml"
	}
	args := []string{"record", rig, "--name", run.Name}
	if run.FileName != "" {
		args = []string{"import", rig, run.FileName, "--name", run.Name}
	}
	for _, s := range run.Settings {
		args = append(args, "--set", s.Name+"="+s.Text)
	}
	comment(append(args, run.Options...)...)
	corrections, err := db.Corrections(ctx, run)
	for _, c := range corrections {
		switch point := strconv.Itoa(c.Point); {
		case !c.Withdrawn.IsZero() || c.Kind == datasets.Recalibration: // the calibrations in force are listed with the rig
		case c.Kind == datasets.Exclusion:
			comment("exclude", run.Name, point, "--reason", c.Reason)
		case c.Point > 0:
			comment("amend", run.Name, "--point", point, "--set", c.Name+"="+c.Text, "--reason", c.Reason)
		default:
			comment("amend", run.Name, "--set", c.Name+"="+c.Text, "--reason", c.Reason)
		}
	}
	return append(commands, CommandLine(appendArgs([]string{"reduce", run.Name, "--budget"}, "--baseline", r.Baseline)...)), err
}
