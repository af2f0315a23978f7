package lab

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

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
func (r *Reduced) findShortfalls(inputs []string, found *headings) {
	all, _ := r.Kind.Shortfalls(inputs)
	for _, s := range all {
		s.Results = slices.DeleteFunc(s.Results, func(name string) bool { return found.results[name] != nil })
		if len(s.Results) > 0 {
			r.Shortfalls = append(r.Shortfalls, s)
		}
	}
}

// Reductions is the results of several runs.
type Reductions []*Reduced

// WriteJSON writes {"runs": [...]}, a point to a line, without holding the text.
func (all Reductions) WriteJSON(w io.Writer) error { return all.writeJSON(w, nil) }

// writeJSON takes each run's points from its spool, if it is given any.
func (all Reductions) writeJSON(w io.Writer, spools []*spool) error {
	out := bufio.NewWriterSize(w, 64<<10) // it keeps its first error for Flush
	_, _ = out.WriteString(`{"runs":[`)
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
		_, _ = fmt.Fprintf(out, "%s\n%s,\"points\":[", strings.Repeat(",", min(i, 1)), head[:len(head)-1])
		if spools != nil {
			if err := spools[i].copyTo(out); err != nil {
				return err
			}
		}
		for k := 0; spools == nil && k < len(r.Points); k++ {
			_, _ = out.Write(r.Points[k].appendLine(out.AvailableBuffer(), k == 0))
		}
		_, _ = out.WriteString("]}")
	}
	_, _ = out.WriteString("]}\n")
	return out.Flush()
}

func (p *Point) appendLine(text []byte, first bool) []byte {
	if !first {
		text = append(text, ',')
	}
	return p.appendJSON(append(text, '\n'))
}

func (p *Point) appendJSON(text []byte) []byte {
	text = strconv.AppendInt(append(text, `{"point":`...), int64(p.Number), 10)
	if p.Line > 0 {
		text = strconv.AppendInt(append(text, `,"line":`...), int64(p.Line), 10)
	}
	text = p.Inputs.appendJSON(append(p.Labels.appendJSON(append(text, `,"labels":`...)), `,"inputs":`...))
	return append(p.Flags.appendJSON(append(p.Results.appendJSON(append(text, `,"results":`...)), `,"flags":`...)), '}')
}
