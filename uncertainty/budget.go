package uncertainty

import (
	"cmp"
	"math"
	"slices"
)

// A BudgetLine is what the sources of one name and origin add to a value's uncertainty.
type BudgetLine struct {
	Name   string
	Origin string
	// Contribution is |sensitivity × u|, in the value's own unit.
	Contribution float64
	// Share is the line's fraction of the variance. A budget's shares sum to 1.
	Share float64
	// Shared says that the line's sources are shared ones.
	Shared bool
}

// Budget returns the uncertainty by source, largest first.
func (v Value) Budget() []BudgetLine {
	var lines []BudgetLine
	place := map[BudgetLine]int{}
	for _, c := range v.components {
		head := BudgetLine{Name: c.Source.Name, Origin: c.Source.Origin, Shared: c.Source.Shared}
		i, seen := place[head]
		if !seen {
			i, lines = len(lines), append(lines, head)
			place[head] = i
		}
		lines[i].Contribution = math.Hypot(lines[i].Contribution, c.U)
	}
	u := v.U()
	for i := range lines {
		ratio := lines[i].Contribution / u
		lines[i].Share = ratio * ratio
	}
	slices.SortStableFunc(lines, func(a, b BudgetLine) int { return cmp.Compare(b.Contribution, a.Contribution) })
	return lines
}
