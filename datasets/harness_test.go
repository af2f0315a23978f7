package datasets_test

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"slurrylab/acquire"
	"slurrylab/datasets"
	"slurrylab/internal/testkit"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

// open opens or makes a database, and closes it when the test ends.
func open(t *testing.T, path string) *datasets.DB {
	t.Helper()
	db, err := datasets.OpenOrCreate(t.Context(), path)
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, db.Close()) })
	return db
}

func newDB(t *testing.T) *datasets.DB { return open(t, filepath.Join(t.TempDir(), "lab.db")) }

// query runs SQL as another program would, and returns the rows with bars between columns.
func query(t *testing.T, path, statement string) string {
	t.Helper()
	db, err := sql.Open("sqlite3", path)
	testkit.Check(t, err)
	defer func() { testkit.Check(t, db.Close()) }()
	rows, err := db.QueryContext(t.Context(), statement)
	testkit.Check(t, err)
	defer func() { testkit.Check(t, rows.Close()) }()
	columns, err := rows.Columns()
	testkit.Check(t, err)
	cells, into := make([]string, len(columns)), make([]any, len(columns))
	for i := range cells {
		into[i] = &cells[i]
	}
	var lines []string
	for rows.Next() {
		testkit.Check(t, rows.Scan(into...))
		lines = append(lines, strings.Join(cells, "|"))
	}
	testkit.Check(t, rows.Err())
	return strings.Join(lines, "\n")
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// ramp returns samples a second apart, each of the value of its time.
func ramp(n int) []acquire.Sample {
	samples := make([]acquire.Sample, n)
	for i := range samples {
		samples[i] = acquire.Sample{Time: time.Duration(i) * time.Second, Value: float64(i)}
	}
	return samples
}

func newRun(name string, settings ...datasets.Setting) *datasets.Run {
	return &datasets.Run{Name: name, Kind: "loop", Settings: settings, Channels: []datasets.Channel{{Name: "dp", Unit: units.MustUnit("kPa"), Gain: 1}}}
}

func importLog(t *testing.T, db *datasets.DB, name string, samples []acquire.Sample, settings ...datasets.Setting) *datasets.Run {
	t.Helper()
	run := newRun(name, settings...)
	testkit.Check(t, db.Import(t.Context(), run, func(into *datasets.Importer) error { return into.Samples(t.Context(), 0, samples) }))
	return run
}

func findRun(t *testing.T, db *datasets.DB, name string) *datasets.Run {
	t.Helper()
	run, err := db.Run(t.Context(), name)
	testkit.Check(t, err)
	return run
}

func readSamples(t *testing.T, db *datasets.DB, name string, from, to time.Duration) (all []acquire.Sample, damage []datasets.Damage) {
	t.Helper()
	cursor, err := db.Cursor(t.Context(), findRun(t, db, name), 0)
	testkit.Check(t, err)
	damage, err = cursor.Read(t.Context(), from, to, func(samples []acquire.Sample) error { all = append(all, samples...); return nil })
	testkit.Check(t, err)
	return all, damage
}

// saveResults gives a run two points of tau_w, 10 and 20 Pa. Each has 3 Pa from the rig's gauge and 4 Pa of its own.
func saveResults(t *testing.T, db *datasets.DB, run *datasets.Run) {
	t.Helper()
	gauge := &uncertainty.Source{Name: "gauge", Key: "rig/gauge", Shared: true, Shape: uncertainty.Rectangular}
	record := &datasets.Reduction{Derivation: datasets.Derivation{Depends: []datasets.Dependency{run.Dependency()}}}
	pascals := func(string, bool) units.Unit { return units.MustUnit("Pa") }
	testkit.Check(t, db.SaveReduction(t.Context(), run, record, pascals, func(emit func(reduce.Point) error) (_ reduce.Summary, err error) {
		for n := 1; n <= 2 && err == nil; n++ {
			scatter := &uncertainty.Source{Name: "scatter", Key: "run/" + run.UID, Index: n, Dof: 9}
			value := uncertainty.From(10*float64(n), uncertainty.Component{Source: gauge, U: 3}, uncertainty.Component{Source: scatter, U: 4})
			err = emit(reduce.Point{
				Number: n, Labels: reduce.Labels{{Name: "batch", Text: fmt.Sprint(`"`, n)}},
				Flags: reduce.Flags{{Code: reduce.Drift, Message: "rising"}}, Results: reduce.Values{{Name: "tau_w", Value: value}},
			})
		}
		return reduce.Summary{}, err
	}))
}
