package web

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"slurrylab/datasets"
	"slurrylab/internal/lab"
	"slurrylab/internal/report"
	"slurrylab/reduce"
)

func (r *request) runsPage() error {
	list, err := r.lab.Runs(r.Context())
	if err != nil {
		return err
	}
	slices.Reverse(list.Runs)
	return r.render(http.StatusOK, "runs", page{Title: "Runs", Own: struct {
		Runs  []lab.RunInfo
		Kinds []*reduce.Kind
	}{list.Runs, reduce.Kinds()}})
}

func (r *request) runPage() error {
	ctx, name := r.Context(), r.PathValue("run")
	detail, err := r.lab.Show(ctx, name)
	if err != nil {
		return err
	}
	here := fmt.Sprint("/runs/", detail.ID)
	var sections []report.Section
	var plots []report.Block
	p := page{Title: detail.Name, Simulated: detail.Simulated}
	if results, err := r.lab.Results(ctx, name, lab.Show{}); err != nil { // the run itself can still be looked at
		p.Error = "It cannot be reduced: " + err.Error()
	} else {
		figures, err := r.lab.Figures(ctx, results)
		if err != nil {
			return err
		}
		for _, f := range figures {
			plots = append(plots, picture(f.Title, here+"/plots/"+f.Kind, ""))
		}
		blocks := append(results.SummaryBlocks(), results.PointBlocks(func(point int) string { return fmt.Sprint(here, "/points/", point) })...)
		if len(results.Points) > 0 {
			blocks = append([]report.Block{{Text: "A point's number leads to its samples and budgets, and is where to exclude it."}}, blocks...)
		}
		sections, p.Simulated = []report.Section{{Title: "Results", Blocks: blocks}, {Title: "Flags", Blocks: results.FlagBlocks()}}, results.Simulated
		if slices.ContainsFunc(detail.Channels, func(c lab.ChannelInfo) bool { return c.Samples > 0 }) {
			plots = append(plots, picture("The samples against time", here+"/plots/channels", ""))
		}
	}
	fits, err := r.lab.FitsOf(ctx, []string{detail.Name}, lab.Show{})
	if err != nil {
		return err
	}
	rig, err := r.lab.RigBlocks(ctx, detail)
	if err != nil {
		return err
	}
	p.Own, p.Sections = detail, slices.Concat([]report.Section{{Blocks: []report.Block{detail.Facts()}}, {Title: "Plots", Blocks: plots}}, sections, []report.Section{
		{Title: "Fits", Blocks: fitsTable(fits)}, {Title: "Exclusions and amendments", Blocks: detail.CorrectionBlocks()},
		{Title: "Events", Blocks: detail.EventBlocks()}, {Title: "The rig", Blocks: rig},
	})
	return r.render(http.StatusOK, "run", p)
}

func (r *request) runPlot() error {
	o := lab.PlotOptions{Runs: []string{r.PathValue("run")}, Kind: stem(r.PathValue("file")), Models: r.lines("model")}
	o.Point, _ = strconv.Atoi(r.field("point")) // with none, the whole run is drawn
	figure, err := r.lab.Plot(r.Context(), o)
	if err != nil {
		return err
	}
	return r.sendFigure(figure, r.PathValue("file"))
}

func (r *request) runReport() error {
	document, err := r.lab.Report(r.Context(), []string{r.PathValue("run")}, "")
	if err != nil {
		return err
	}
	var html bytes.Buffer
	if err := document.Write(&html); err != nil {
		return err
	}
	r.w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'")
	r.send(http.StatusOK, "text/html; charset=utf-8", html.Bytes())
	return nil
}

func (r *request) pointPage() error { return r.showPoint(nil) }

func (r *request) showPoint(failure error) error {
	number, err := r.number("point")
	if err != nil {
		return err
	}
	results, err := r.lab.Results(r.Context(), r.PathValue("run"), lab.Show{Budget: true})
	if err != nil {
		return err
	}
	point, err := results.Point(int(number))
	if err != nil {
		return err
	}
	var about, plots []report.Block
	if len(point.Labels) > 0 {
		about = append(about, report.Block{Text: point.Labels.String()})
	}
	for _, flag := range point.Flags {
		about = append(about, report.Block{Warning: fmt.Sprintf("%s: %s", flag.Code, flag.Message)})
	}
	for _, kind := range []string{"channels", "budget"} {
		if figure, err := r.lab.Plot(r.Context(), lab.PlotOptions{Runs: []string{results.Run.Name}, Kind: kind, Point: point.Number}); err == nil {
			plots = append(plots, picture(figure.Title, fmt.Sprintf("/runs/%d/plots/%s", results.Run.ID, kind), fmt.Sprint("?point=", number)))
		}
	}
	budgets := point.Results.Budgets("")
	if budgets == nil && point.Results != nil {
		budgets = []report.Block{{Text: "No uncertainty was given for anything that these results depend on. To give one:"},
			{Code: lab.CommandLine("amend", results.Run.Name, "--set", "NAME=VALUE UNIT ± U UNIT", "--reason", "WHY")}}
	}
	own := struct {
		Run                    lab.RunInfo
		Number, Previous, Next int
		Excluded, Settled      bool
	}{results.Run, point.Number, point.Number - 1, (point.Number + 1) % (len(results.Points) + 1), reduce.Flags(point.Flags).Has(reduce.Excluded), results.Run.Status != datasets.StatusRecording}
	return r.renderForm("point", page{Title: fmt.Sprintf("Point %d of %s", number, results.Run.Name), Simulated: results.Simulated, Own: own, Sections: []report.Section{
		{Blocks: append(about, plots...)}, {Title: "Results", Blocks: point.Results.Table("")}, {Title: "Inputs", Blocks: point.Inputs.Table("")},
		{Title: "Budgets", Blocks: budgets},
	}}, failure)
}

func (r *request) exclude() error {
	return r.correct(func(run string, points []int) (*lab.Corrected, error) {
		return r.lab.Exclude(r.Context(), run, points, r.field("reason"))
	})
}

func (r *request) include() error {
	return r.correct(func(run string, points []int) (*lab.Corrected, error) {
		return r.lab.Undo(r.Context(), run, nil, points)
	})
}

func (r *request) correct(change func(run string, points []int) (*lab.Corrected, error)) error {
	number, err := r.number("point")
	if err != nil {
		return err
	}
	run, err := r.lab.Show(r.Context(), r.PathValue("run"))
	if err != nil {
		return err
	}
	if _, err := change(run.Name, []int{int(number)}); err != nil {
		return r.showPoint(err)
	}
	return r.redirect("/runs/%d/points/%d", run.ID, number)
}
