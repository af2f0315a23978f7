package lab

import (
	"bufio"
	"encoding/json"
	"io"
	"slices"
	"strconv"

	"slurrylab/reduce"
)

// Reduced is the results of one run.
type Reduced struct {
	Run  RunInfo
	Kind *reduce.Kind
	// Simulated says that the run, its baseline or a run that it draws on is simulated.
	Simulated bool
	Baseline  string
	Points    []Point
	Overall   Group
	Groups    []Group
	// Shortfalls names the results that the run lacks the inputs for.
	Shortfalls []reduce.Shortfall
}

// A Point is one reduced point.
type Point struct {
	Number, Line    int
	Labels          Labels
	Inputs, Results Figures
	Flags           Flags
}

// Get returns the result of the given name, or else the input.
func (p *Point) Get(name string) (Figure, bool) {
	if f, ok := p.Results.Get(name); ok {
		return f, true
	}
	return p.Inputs.Get(name)
}

// A Group is the summary of some points.
type Group struct {
	Labels  Labels  `json:"labels"`
	Points  int     `json:"n"`
	Summary Figures `json:"summary"`
	Flags   Flags   `json:"flags"`
}

func (h *headings) figures(values reduce.Values, result bool, sim *simulation) Figures {
	figures := make(Figures, len(values))
	for i, v := range values {
		if result {
			figures[i] = sim.result(h.get(v.Name, true), v.Value)
		} else {
			figures[i] = Show{Budget: sim.Budget, Components: sim.Components}.figure(h.get(v.Name, false), v.Value)
		}
	}
	return figures
}

func (h *headings) point(p reduce.Point, sim *simulation) Point {
	return Point{p.Number, p.Line, Labels(p.Labels), h.figures(p.Inputs, false, sim), h.figures(p.Results, true, sim), Flags(p.Flags)}
}

func (r *Reduced) summarize(summary reduce.Summary, h *headings, sim *simulation) {
	group := func(g reduce.Group) Group {
		return Group{Labels(g.Labels), g.Points, h.figures(g.Summary, true, sim), Flags(g.Flags)}
	}
	r.Overall, r.Groups = group(summary.Group), []Group{}
	for _, g := range summary.Groups {
		r.Groups = append(r.Groups, group(g))
	}
}

// findShortfalls names the results that the inputs do not give, less any that came from a tare sweep or a baseline.
func (r *Reduced) findShortfalls(inputs []string) {
	all, _ := r.Kind.Shortfalls(inputs)
	for _, s := range all {
		s.Results = slices.DeleteFunc(s.Results, func(name string) bool {
			return slices.ContainsFunc(r.Points, func(p Point) bool { _, ok := p.Results.Get(name); return ok })
		})
		if len(s.Results) > 0 {
			r.Shortfalls = append(r.Shortfalls, s)
		}
	}
}

// Reductions is the results of several runs.
type Reductions []*Reduced

// WriteJSON writes {"runs": [...]}, a point to a line, without holding the text.
func (all Reductions) WriteJSON(w io.Writer) error {
	out := bufio.NewWriterSize(w, 64<<10) // it keeps its first error for Flush
	text := []byte(`{"runs":[`)
	for i, r := range all {
		head, err := json.Marshal(struct {
			Name      string  `json:"name"`
			Kind      string  `json:"kind"`
			Simulated bool    `json:"simulated"`
			Baseline  string  `json:"baseline,omitempty"`
			Summary   Figures `json:"summary"`
			Groups    []Group `json:"groups"`
			Flags     Flags   `json:"flags"`
		}{r.Run.Name, r.Kind.Name, r.Simulated, r.Baseline, r.Overall.Summary, r.Groups, r.Overall.Flags})
		if err != nil {
			return err
		}
		if i > 0 {
			text = append(text, ',')
		}
		text = append(append(append(text, '\n'), head[:len(head)-1]...), `,"points":[`...)
		for k := range r.Points {
			if k > 0 {
				text = append(text, ',')
			}
			_, _ = out.Write(r.Points[k].appendJSON(append(text, '\n')))
			text = out.AvailableBuffer()
		}
		text = append(text, "]}"...)
	}
	_, _ = out.Write(append(text, "]}\n"...))
	return out.Flush()
}

func (p *Point) appendJSON(text []byte) []byte {
	text = strconv.AppendInt(append(text, `{"point":`...), int64(p.Number), 10)
	if p.Line > 0 {
		text = strconv.AppendInt(append(text, `,"line":`...), int64(p.Line), 10)
	}
	text = p.Inputs.appendJSON(append(p.Labels.appendJSON(append(text, `,"labels":`...)), `,"inputs":`...))
	return append(p.Flags.appendJSON(append(p.Results.appendJSON(append(text, `,"results":`...)), `,"flags":`...)), '}')
}
