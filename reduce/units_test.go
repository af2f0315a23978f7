package reduce_test

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"slurrylab/reduce"
	"slurrylab/units"
)

// A spelling is a unit, with its size and its zero in SI as the standards define them.
type spelling struct {
	unit       string
	size, zero float64
}

const inch, pound, gallon = 0.0254, 0.45359237, 3.785411784e-3

// spellings lists units by dimension, the SI one first.
var spellings = [][]spelling{
	{{"m", 1, 0}, {"mm", 1e-3, 0}, {"um", 1e-6, 0}, {"in", inch, 0}, {"ft", 12 * inch, 0}},
	{{"m2", 1, 0}, {"cm2", 1e-4, 0}, {"in2", inch * inch, 0}},
	{{"m3", 1, 0}, {"L", 1e-3, 0}, {"ft3", 1728 * inch * inch * inch, 0}},
	{{"m/s", 1, 0}, {"cm/s", 0.01, 0}, {"ft/s", 12 * inch, 0}},
	{{"m3/s", 1, 0}, {"m³/h", 1.0 / 3600, 0}, {"L/min", 1e-3 / 60, 0}, {"gpm", gallon / 60, 0}, {"cfs", 1728 * inch * inch * inch, 0}},
	{{"Pa", 1, 0}, {"mbar", 100, 0}, {"psi", pound * 9.80665 / inch / inch, 0}, {"mH2O", 9806.65, 0}, {"inH2O", 9806.65 * inch, 0}, {"dyn/cm2", 0.1, 0}},
	{{"Pa/m", 1, 0}, {"kPa/m", 1000, 0}, {"psi/ft", pound * 9.80665 / (12 * inch * inch * inch), 0}},
	{{"kg", 1, 0}, {"mg", 1e-6, 0}, {"lb", pound, 0}},
	{{"kg/m3", 1, 0}, {"g/cm3", 1000, 0}, {"lb/ft3", pound / (1728 * inch * inch * inch), 0}},
	{{"Pa s", 1, 0}, {"cP", 1e-3, 0}},
	{{"K", 1, 0}, {"degC", 1, 273.15}, {"°F", 5.0 / 9, 459.67 * 5 / 9}},
	{{"rad", 1, 0}, {"deg", degree, 0}},
	{{"rad/s", 1, 0}, {"rpm", math.Pi / 30, 0}},
	{{"N m", 1, 0}, {"lbf ft", pound * 9.80665 * 12 * inch, 0}},
	{{"s", 1, 0}, {"min", 60, 0}, {"h", 3600, 0}},
}

func spellingsOf(dimension units.Dimension) []spelling {
	for _, list := range spellings {
		if units.MustUnit(list[0].unit).Dimension() == dimension {
			return list
		}
	}
	return []spelling{{"", 1, 0}, {"%", 0.01, 0}}
}

func TestTheUnitsOfTheInputsChangeNothing(t *testing.T) {
	labels := map[*reduce.Kind][]string{
		reduce.Tilt: {""}, reduce.Loop: {""}, reduce.Wheel: {""}, reduce.Shear: {"surface=plate", "surface=bed"}, reduce.Sieve: {"", "", ""},
	}
	for _, kind := range reduce.Kinds() {
		compared := 0
		t.Run(kind.Name, rapid.MakeCheck(func(rt *rapid.T) {
			var plain, varied []string
			for i, label := range labels[kind] {
				rows := [2]string{label, label}
				for _, q := range kind.Inputs() {
					if rapid.IntRange(0, 4).Draw(rt, "has "+q.Name) == 4 {
						continue
					}
					x, list := q.Unit.ToSI(q.Example)*(1+0.0173*float64(i)), spellingsOf(q.Dimension())
					for k, s := range []spelling{list[0], rapid.SampledFrom(list).Draw(rt, q.Name)} {
						rows[k] += fmt.Sprintf("; %s=%v %s ± %v %[3]s", q.Name, (x-s.zero)/s.size, s.unit, 0.001*math.Abs(x)/s.size)
					}
				}
				plain, varied = append(plain, rows[0]), append(varied, rows[1])
			}
			want, _ := reduced(t, kind, sheet(t, "r", "", plain...))
			got, _ := reduced(t, kind, sheet(t, "r", "", varied...))
			for i := range want {
				for _, w := range want[i].Results {
					g, _ := got[i].Results.Get(w.Name)
					if x, u := w.Value.X(), w.Value.U(); math.Abs(g.X()-x) > 1e-9*math.Abs(x)+1e-6*u || math.Abs(g.U()-u) > 1e-4*u {
						rt.Errorf("%s is %v in SI, and %v from %s", w.Name, w.Value, g, varied[i])
					}
					compared++
				}
			}
		}))
		if compared < 200 {
			t.Errorf("only %d results of %s were compared", compared, kind.Name)
		}
	}
}
