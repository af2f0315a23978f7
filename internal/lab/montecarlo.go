package lab

import (
	"context"

	"slurrylab/uncertainty"
)

// Under this many trials the ends of an interval are too noisy for the test of agreement.
const enoughTrials = 100_000

// A simulation gathers the figures that Monte Carlo is to be run for.
type simulation struct {
	Show
	values  []uncertainty.Value
	details []*Detail
}

func newSimulation(show Show) (*simulation, error) {
	if show.Trials != 0 && (show.Trials < uncertainty.MinTrials || show.Trials > uncertainty.MaxTrials) {
		return nil, usage("--monte-carlo takes from %d to %d trials; 1000000 is usual", uncertainty.MinTrials, uncertainty.MaxTrials)
	}
	return &simulation{Show: show}, nil
}

// result returns a figure whose Monte Carlo, if that is wanted, is filled in by run.
func (s *simulation) result(h *Heading, v uncertainty.Value) Figure {
	f := s.figure(h, v)
	if s.Trials > 0 {
		s.values, s.details = append(s.values, v), append(s.details, f.Detail)
	}
	return f
}

func (s *simulation) run(ctx context.Context, l *Lab) error {
	if len(s.values) == 0 {
		return nil
	}
	progress := l.begin("Monte Carlo")
	found, err := uncertainty.MonteCarlo{Trials: s.Trials, Seed: s.Seed, Progress: progress}.Run(ctx, s.values...)
	progress(1)
	disagree := 0
	for i := range found {
		if s.details[i].MonteCarlo = &found[i]; !found[i].Agrees {
			disagree++
		}
	}
	switch {
	case disagree > 0 && s.Trials < enoughTrials:
		l.warn("Monte Carlo disagrees with first-order RSS for %d of %d results, but %d trials are too few to be sure; use 1000000", disagree, len(found), s.Trials)
	case disagree > 0:
		l.warn("first-order RSS cannot be trusted for %d of %d results: quote their Monte Carlo intervals, not ± U95", disagree, len(found))
	}
	return err
}
