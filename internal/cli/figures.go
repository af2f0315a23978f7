package cli

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"slurrylab/internal/lab"
	"slurrylab/internal/words"
	"slurrylab/units"
)

const plusMinusNote = "± is one standard uncertainty."

func dofText(dof float64) string {
	if dof > 1e4 {
		return "∞"
	}
	return units.Digits(dof, 3)
}

// expanded writes a figure's U95 in its customary unit, or nothing if it is exact.
func expanded(f lab.Figure) string {
	_, spread := units.Round(f.Unit.FromSI(f.Value), f.Unit.StepFromSI(f.U95()))
	return spread
}

// interval writes two ends of a figure's range, to the place of its uncertainty.
func interval(f lab.Figure, low, high float64) string {
	if math.IsNaN(low + high) {
		return "none"
	}
	end := func(x float64) string {
		text, _ := units.Round(f.Unit.FromSI(x), f.Unit.StepFromSI(high-low)/4)
		return text
	}
	return end(low) + " to " + end(high)
}

// figures shows a few figures, each on its own row, with any budgets and Monte Carlo under them.
func (s *screen) figures(all lab.Figures) {
	t := newTable("", "value ± u>", "unit", "U95>", "dof>", "")
	for _, f := range all {
		dof := ""
		if expanded(f) != "" {
			dof = dofText(f.Dof)
		}
		t.add(f.Name, f.Number(), f.Unit.Pretty(), expanded(f), dof, f.About)
	}
	s.table(t)
	s.details("", all)
}

// details shows the budgets and Monte Carlo of the figures that have them.
func (s *screen) details(title string, all lab.Figures) {
	trials := newTable(title, "first-order 95 % interval>", "Monte Carlo>", "its 95 % interval>", "unit", "")
	for _, f := range all {
		if f.Detail == nil {
			continue
		}
		if len(f.Detail.Budget) > 0 {
			s.budget(title, f)
		}
		if d := f.Detail.MonteCarlo; d != nil && (f.U > 0 || !d.Agrees) {
			verdict := "RSS agrees"
			if !d.Agrees {
				verdict = "RSS CANNOT BE TRUSTED"
			}
			if d.Failed > 0 {
				verdict += fmt.Sprintf("; %s had no value", words.Count(d.Failed, "trial"))
			}
			trials.add(f.Name, interval(f, f.Value-f.U95(), f.Value+f.U95()), f.Unit.Number(d.Mean, d.U), interval(f, d.Low, d.High), f.Unit.Pretty(), verdict)
		}
	}
	if len(trials[0].cells) > 0 {
		s.line("")
		s.table(trials)
	}
}

func (s *screen) budget(title string, f lab.Figure) {
	const barWidth, negligible = 20, 5e-4
	s.line("")
	s.line("%s = %v   (U95 = %s, dof = %s)", strings.TrimPrefix(title+", "+f.Name, ", "), f, expanded(f), dofText(f.Dof))
	var rest []string
	width := 0
	for _, line := range f.Detail.Budget {
		width = max(width, length(line.Source))
	}
	for _, line := range f.Detail.Budget {
		if line.Share < negligible {
			rest = append(rest, line.Source)
			continue
		}
		s.line("  %s%s  %10s  %5.1f %%  %s", line.Source, strings.Repeat(" ", width-length(line.Source)),
			units.Digits(f.Unit.StepFromSI(line.Contribution), 2), 100*line.Share, strings.Repeat("█", int(barWidth*line.Share+0.5)))
	}
	if rest != nil {
		s.paragraph("  under 0.05 % each: ", "    ", strings.Join(rest, ", "))
	}
}

func (s *screen) flags(lead string, flags lab.Flags) {
	for _, flag := range flags {
		s.paragraph(fmt.Sprintf("%s%s: ", lead, flag.Code), strings.Repeat(" ", length(lead)+2), flag.Message)
	}
}

// A figureColumn is a column of one quantity over several rows.
type figureColumn struct {
	column
	heading *lab.Heading
	// shared is the figure in full, where it is the same in every row.
	shared string
}

// figureColumns makes a column of each quantity that any of the rows has, in order of first appearance.
func figureColumns(rows []lab.Figures) (columns []*figureColumn) {
	for row, figures := range rows {
		at := 0
		for _, f := range figures {
			i := slices.IndexFunc(columns, func(c *figureColumn) bool { return c.heading.Name == f.Name })
			if i < 0 { // after the one before it, so that a result which the first rows lack keeps its place
				c := &figureColumn{column{[]string{f.Symbol, f.Unit.Pretty()}, make([]string, len(rows)), true}, f.Heading, f.String()}
				if i = len(columns); at > 0 {
					i = at
				}
				columns = slices.Insert(columns, i, c)
			}
			columns[i].cells[row], at = f.Number(), i+1
		}
	}
	for _, c := range columns {
		if slices.ContainsFunc(c.cells, func(cell string) bool { return cell != c.cells[0] }) {
			c.shared = ""
		}
	}
	return columns
}
