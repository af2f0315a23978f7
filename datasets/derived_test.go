package datasets_test

import (
	"errors"
	"math"
	"reflect"
	"testing"
	"time"

	"slurrylab/datasets"
	"slurrylab/internal/testkit"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
)

func TestPointsComeBackAsTheyWereTaken(t *testing.T) {
	db, run := newDB(t), newRun("sheet")
	taken := datasets.Point{
		Number: 1, Role: datasets.Zero, Line: 7, Start: time.Second, Stop: time.Minute, Labels: reduce.Labels{{Name: "z", Text: "007"}, {Name: "a", Text: "=1+1"}},
		Readings: []datasets.Reading{{Name: "dp", Value: 0.1, U: 0.01, Dof: 4, Shape: uncertainty.Triangular}, {Name: "cv"}},
	}
	empty := datasets.Point{Role: datasets.Measurement, Readings: []datasets.Reading{{Name: "dp", Value: math.NaN(), U: math.NaN()}}}
	testkit.Check(t, db.Import(t.Context(), run, func(into *datasets.Importer) error { return errors.Join(into.Point(taken), into.Point(empty)) }))
	got, err := db.Points(t.Context(), run)
	testkit.Check(t, err)
	if len(got) != 2 || !reflect.DeepEqual(got[0], taken) || !math.IsNaN(got[1].Readings[0].Value) || !math.IsNaN(got[1].Readings[0].U) {
		t.Errorf("got %+v", got)
	}
}

func stresses(t *testing.T, db *datasets.DB, name string) (first, second uncertainty.Value) {
	t.Helper()
	results, err := db.Results(t.Context(), findRun(t, db, name), "tau_w")
	testkit.Check(t, err)
	return results.Points[0].Results[0].Value, results.Points[1].Results[0].Value
}

func TestResultsKeepTheirCorrelationsAcrossRuns(t *testing.T) {
	db := newDB(t)
	saveResults(t, db, importLog(t, db, "a", ramp(1)))
	saveResults(t, db, importLog(t, db, "b", ramp(1)))
	a1, a2 := stresses(t, db, "a")
	b1, _ := stresses(t, open(t, db.Path()), "b")
	again, _ := stresses(t, db, "a")
	testkit.Near(t, "u", a1.U(), 5, 1e-15)
	testkit.Near(t, "the Welch-Satterthwaite dof", a1.Dof(), 9*625./256, 1e-12)
	testkit.Near(t, "the covariance within a run", uncertainty.Covariance(a1, a2), 9, 1e-15)
	testkit.Near(t, "the covariance between runs", uncertainty.Covariance(a1, b1), 9, 1e-15)
	testkit.Within(t, "u of a value less itself, read twice", uncertainty.Difference(a1, again).U(), 0, 0)
}

func TestTheViewsShowOnlyWhatIsCurrent(t *testing.T) {
	db := newDB(t)
	run := newRun("a")
	run.Started, run.Simulated = time.Date(2026, 3, 1, 10, 30, 0, 0, time.FixedZone("", 3600)), true
	testkit.Check(t, db.Import(t.Context(), run, func(*datasets.Importer) error { return nil }))
	saveResults(t, db, run)
	saveResults(t, db, run) // in place of the first
	first, second := stresses(t, db, "a")
	testkit.Check(t, db.SaveFits(t.Context(), &datasets.Fit{
		Derivation: datasets.Derivation{Depends: []datasets.Dependency{run.Dependency()}}, UID: "f", Model: "y = p + q x",
		Constants: []datasets.Constant{{Name: "p", Value: first}, {Name: "q", Value: second}}, Points: []datasets.FitPoint{{Point: 1}},
	}))
	for statement, want := range map[string]string{
		`SELECT id, name, kind, status, started, simulated FROM v_runs`:                                                                     "1|a|loop|complete|2026-03-01T09:30:00.000Z|1",
		`SELECT run, point, quantity, value, u, unit, simulated FROM v_results`:                                                             "a|1|tau_w|10|5|Pa|1\na|2|tau_w|20|5|Pa|1",
		`SELECT fit, model, name, value, u FROM v_constants`:                                                                                "1|y = p + q x|p|10|5\n1|y = p + q x|q|20|5",
		`SELECT point, name, text FROM v_labels`:                                                                                            "1|batch|\"1\n2|batch|\"2",
		`SELECT code, message FROM v_flags WHERE point = 2`:                                                                                 "drift|rising",
		`SELECT value FROM covariances ORDER BY first, second`:                                                                              "25\n9\n9\n25",
		`SELECT sum(a.component * b.component) FROM v_components a JOIN v_components b USING (source_id) WHERE a.point = 1 AND b.point = 2`: "9",
	} {
		same(t, statement, query(t, db.Path(), statement), want)
	}
	fit, err := db.Fit(t.Context(), 1)
	testkit.Check(t, err)
	testkit.Near(t, "the covariance of a constant with a result", uncertainty.Covariance(fit.Constants[0].Value, second), 9, 1e-15)
	same(t, "the fit is simulated", fit.Simulated, true)

	testkit.Check(t, db.Correct(t.Context(), run, datasets.Correction{Kind: datasets.Exclusion, Point: 1, Reason: "air in the line"}))
	same(t, "rows after a correction", query(t, db.Path(), `SELECT (SELECT count(*) FROM v_results) + (SELECT count(*) FROM v_constants)`), "0")
	if _, err := db.Results(t.Context(), run); !errors.Is(err, datasets.ErrNotReduced) {
		t.Errorf("stale results gave %v", err)
	}
}
