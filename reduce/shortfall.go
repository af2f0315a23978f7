package reduce

import (
	"math"
	"slices"
	"strings"
)

// A Shortfall names results that a run cannot give, and the inputs that they lack.
type Shortfall struct{ Results, Lacking []string }

// String returns the shortfall in words.
func (s Shortfall) String() string {
	return "no " + strings.Join(s.Results, ", ") + " without " + strings.Join(s.Lacking, " and ")
}

// Shortfalls says what a run with the given inputs and labels lacks for each result, and whether it can give any.
//
// There is no list of needs to fall out of step with the formulas. The formula is run on example values,
// and inputs are taken away until one more would lose the result.
func (k *Kind) Shortfalls(have []string) (shortfalls []Shortfall, some bool) {
	if slices.Contains(have, chargeWord.Name) { // it marks a tare sweep
		have = append(slices.Clone(have), tareTorque.name())
	}
	var given, others []id
	for _, i := range k.inputs {
		if slices.Contains(have, i.name()) {
			given = append(given, i)
		} else if !i.hasFallback() {
			others = append(others, i)
		}
	}
	fromNothing, fromGiven := k.tryExamples(nil), k.tryExamples(given)
	for _, r := range k.results {
		if !math.IsNaN(fromGiven[r]) {
			some = some || math.IsNaN(fromNothing[r])
			continue
		}
		gives := func(more []id) bool { return !math.IsNaN(k.tryExamples(slices.Concat(given, more))[r]) }
		needed := slices.Clone(others)
		if !gives(needed) {
			continue // it comes of several points together
		}
		for n := len(needed) - 1; n >= 0; n-- { // the usual inputs are listed first, and so are kept
			if fewer := slices.Delete(slices.Clone(needed), n, n+1); gives(fewer) {
				needed = fewer
			}
		}
		lacking := make([]string, len(needed))
		for n, i := range needed {
			lacking[n] = k.withAlternatives(i)
		}
		n := slices.IndexFunc(shortfalls, func(s Shortfall) bool { return slices.Equal(s.Lacking, lacking) })
		if n < 0 {
			n, shortfalls = len(shortfalls), append(shortfalls, Shortfall{Lacking: lacking})
		}
		shortfalls[n].Results = append(shortfalls[n].Results, r.name())
	}
	return shortfalls, some
}

func (k *Kind) tryExamples(inputs []id) *vector {
	s := &state{in: blank, out: blank, setting: &setting{}}
	for _, i := range k.inputs {
		s.in[i] = fallbacks[i]
	}
	for _, i := range inputs {
		q := i.quantity()
		s.in[i], s.declared[i] = q.Unit.ToSI(q.Example), true
	}
	k.formula(s)
	return &s.out
}

// withAlternatives names an input, and other ways of giving the same thing.
func (k *Kind) withAlternatives(i id) string {
	for _, w := range k.ways {
		var others []string
		for _, way := range w.list {
			if !slices.Contains(way.from, i) && len(others) < 3 {
				others = append(others, names(way.from))
			}
		}
		if others != nil && slices.ContainsFunc(w.list, func(one way) bool { return len(one.from) > 0 && one.from[0] == i }) {
			return i.name() + " (or " + strings.Join(others, ", or ") + ")"
		}
	}
	return i.name()
}
