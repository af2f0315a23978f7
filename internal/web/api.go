package web

import (
	"net/http"

	"slurrylab/internal/lab"
)

// The API gives what the command line gives with --json.

func answerWith[T any](r *request) func(T, error) error {
	return func(value T, err error) error {
		if err != nil {
			return err
		}
		return r.sendJSON(http.StatusOK, value)
	}
}

func (r *request) show() lab.Show {
	return lab.Show{Budget: r.Form.Has("budget") && r.field("budget") != "0" && r.field("budget") != "false"}
}

func (r *request) apiRuns() error { return answerWith[lab.RunList](r)(r.lab.Runs(r.Context())) }

func (r *request) apiRun() error {
	return answerWith[*lab.RunDetail](r)(r.lab.Show(r.Context(), r.PathValue("run")))
}

func (r *request) apiResults() error {
	results, err := r.lab.Results(r.Context(), r.PathValue("run"), r.show())
	if err != nil {
		return err
	}
	r.w.Header().Set("Content-Type", "application/json")
	_ = lab.Reductions{results}.WriteJSON(r.w) // it can fail only if the browser has gone
	return nil
}

func (r *request) apiFits() error {
	return answerWith[*lab.FitList](r)(r.lab.Fits(r.Context(), r.show()))
}

func (r *request) apiFit() error {
	id, err := r.number("fit")
	if err != nil {
		return err
	}
	fit, err := r.lab.FitDetail(r.Context(), id, r.show())
	return answerWith[lab.FitList](r)(lab.FitList{Fits: []*lab.FitInfo{fit}}, err)
}

func (r *request) apiModels() error { return answerWith[lab.ModelList](r)(lab.Models("")) }
