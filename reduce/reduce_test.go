package reduce_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"slurrylab/internal/testkit"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

const degree = math.Pi / 180

// sheet makes a run of rows written as "name=quantity; label=text". The constants go into every row, and
// their errors are shared.
func sheet(t testing.TB, name, constants string, rows ...string) reduce.Run {
	t.Helper()
	read := func(p *reduce.Point, text string, source uncertainty.Source) {
		for entry := range strings.SplitSeq(text, ";") {
			key, value, ok := strings.Cut(strings.TrimSpace(entry), "=")
			switch {
			case !ok:
			case reduce.Lookup(key) == nil:
				p.Labels = p.Labels.With(key, value)
			case value == "":
				p.Inputs.Delete(key)
				p.Gaps = append(p.Gaps, key)
			default:
				q, err := units.ParseAs(value, reduce.Lookup(key).Dimension())
				testkit.Check(t, err)
				own := source
				own.Name, own.Key = key, source.Key+key
				p.Inputs.Set(key, q.Uncertain(own))
			}
		}
	}
	return reduce.Run{Name: name, Key: name, Rows: func(yield func(reduce.Point) bool) {
		for i, row := range rows {
			var p reduce.Point
			read(&p, constants, uncertainty.Source{Key: "rig/", Shared: true})
			read(&p, row, uncertainty.Source{Key: name + "/", Index: i + 1})
			if !yield(p) {
				return
			}
		}
	}}
}

func reduced(t testing.TB, kind *reduce.Kind, run reduce.Run, options ...reduce.Options) ([]reduce.Point, reduce.Summary) {
	t.Helper()
	var points []reduce.Point
	summary, err := kind.Reduce(run, append(options, reduce.Options{})[0], func(p reduce.Point) error {
		points = append(points, p)
		return nil
	})
	testkit.Check(t, err)
	return points, summary
}

func one(t testing.TB, kind *reduce.Kind, row string) reduce.Point {
	t.Helper()
	points, _ := reduced(t, kind, sheet(t, "r", "", row))
	return points[0]
}

func get(t testing.TB, values reduce.Values, name string) uncertainty.Value {
	t.Helper()
	v, ok := values.Get(name)
	if !ok {
		t.Fatalf("there is no %s among %v", name, values)
	}
	return v
}

func absent(t testing.TB, values reduce.Values, names ...string) {
	t.Helper()
	for _, name := range names {
		if v, ok := values.Get(name); ok {
			t.Errorf("%s = %v, but should be absent", name, v)
		}
	}
}

// flagged fails unless the flags have exactly the given codes.
func flagged(t testing.TB, flags reduce.Flags, want ...reduce.Code) {
	t.Helper()
	var got []reduce.Code
	for _, f := range flags {
		got = append(got, f.Code)
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(slices.Compact(got), want) {
		t.Errorf("the flags are %v, want %v", flags, want)
	}
}

func TestShortfalls(t *testing.T) {
	shortfalls, some := reduce.Tilt.Shortfalls([]string{"tilt_angle", "pipe_diameter"})
	if some || len(shortfalls) != 2 || shortfalls[0].String() != "no mu_s without bed_angle (or bed_depth)" ||
		shortfalls[1].String() != "no size_ratio without particle_diameter" {
		t.Errorf("a tilt with no bed gave %v, %v", shortfalls, some)
	}
	for _, kind := range reduce.Kinds() {
		if _, some := kind.Shortfalls(nil); some {
			t.Errorf("a %s run with no input is said to give a result", kind.Name)
		}
		var all []string
		for _, q := range kind.Inputs() {
			all = append(all, q.Name)
		}
		if shortfalls, some := kind.Shortfalls(all); !some || len(shortfalls) > 0 {
			t.Errorf("a %s run with every input lacks %v", kind.Name, shortfalls)
		}
	}
}

func TestAnExcludedPointTakesNoPart(t *testing.T) {
	run := sheet(t, "r", "bed_angle=90 deg", "tilt_angle=45 deg", "tilt_angle=10 deg")
	run.Excluded = map[int]string{2: "the plunger stuck"}
	points, summary := reduced(t, reduce.Tilt, run)
	flagged(t, points[1].Flags, reduce.Excluded)
	absent(t, points[1].Results, "mu_s")
	testkit.Near(t, "mean", get(t, summary.Summary, "mu_s").X(), math.Pi/4, 1e-14)
}
