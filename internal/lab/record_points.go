package lab

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"slurrylab/datasets"
	"slurrylab/reduce"
)

// Discard withdraws the last point that stands.
func (s *Session) Discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if last := len(s.standing) - 1; last >= 0 {
		_ = s.writer.store(datasets.Addition{Discard: s.standing[last:]}) // it is kept, and tried again
		s.standing = slices.Clone(s.standing[:last])
	}
}

// Take stores a point, and returns its provisional result in words.
func (s *Session) Take(ctx context.Context, p datasets.Point) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.taken++
	p.Number, s.standing = s.taken, append(s.standing, s.taken)
	if err := s.writer.store(datasets.Addition{Points: []datasets.Point{p}}); err != nil {
		return "Taken, and held in memory until it can be stored."
	}
	view, err := s.Provisional(context.WithoutCancel(ctx))
	switch {
	case err != nil:
		return "Taken. It cannot be reduced yet: " + err.Error()
	case p.Role == datasets.Zero:
		return describeZero(view)
	case len(view.Points) == 0:
		return "Taken."
	default:
		return describePoint(view.Kind, &view.Points[len(view.Points)-1])
	}
}

// Provisional reduces the points taken so far, and stores nothing.
func (s *Session) Provisional(ctx context.Context) (*Reduced, error) {
	run, err := s.db.Run(ctx, s.run.Name)
	if err != nil {
		return nil, err
	}
	m, err := s.lab.measure(ctx, s.db, run)
	if err != nil {
		return nil, err
	}
	view, headings, plain := &Reduced{Run: infoOf(run), Kind: m.rig.Kind, Simulated: m.simulated}, newHeadings(run, m.rig.Kind), &simulation{}
	summary, err := m.reduce(ctx, nil, false, func(p reduce.Point) error {
		view.Points = append(view.Points, headings.point(p, plain))
		return nil
	})
	view.summarize(summary, headings, plain)
	return view, err
}

func describeZero(view *Reduced) string {
	var parts []string
	for _, f := range view.Overall.Summary {
		if strings.HasSuffix(f.Name, zeroSuffix) || strings.HasSuffix(f.Name, driftSuffix) {
			parts = append(parts, strings.ReplaceAll(strings.TrimSuffix(f.Name, driftSuffix), zeroSuffix, " zero")+
				map[bool]string{true: " zero has moved by ", false: " = "}[strings.HasSuffix(f.Name, driftSuffix)]+f.String())
		}
	}
	if parts == nil {
		return "No good sample came, so there is no zero."
	}
	return "Zeroed: " + strings.Join(parts, ", ")
}

func describePoint(kind *reduce.Kind, p *Point) string {
	text, separator := fmt.Sprintf("Point %d", p.Number), ": "
	for _, q := range kind.Headline() {
		if f, ok := p.Get(q.Name); ok {
			text, separator = text+separator+f.Symbol+" = "+f.String(), ", "
		}
	}
	for _, flag := range p.Flags {
		text += fmt.Sprintf("\n  %s: %s", flag.Code, flag.Message)
	}
	return text
}
