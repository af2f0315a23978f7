package cli

import (
	"slices"
	"strings"
)

// A column is one column of a table.
type column struct {
	// head is a title, and under it perhaps a unit.
	head    []string
	cells   []string
	numeric bool
}

// A table is columns of equal length. One too wide for the screen is shown in blocks, each led by its first column.
type table []*column

// newTable makes a table of the given titles. One that ends in ">" is of numbers.
func newTable(titles ...string) (t table) {
	for _, title := range titles {
		head, numeric := strings.CutSuffix(title, ">")
		t = append(t, &column{head: []string{head}, numeric: numeric})
	}
	return t
}

func (t table) add(cells ...string) {
	for i, cell := range cells {
		t[i].cells = append(t[i].cells, cell)
	}
}

// lines returns the column's head, a rule and its cells, all of one width. Numbers line up on their ±.
func (c *column) lines(headRows int) []string {
	cells := slices.Clone(c.cells)
	var spreads int
	for i, cell := range cells {
		cells[i] = strings.ReplaceAll(printable(cell), "\n", " ")
		if at := strings.Index(cell, " ± "); c.numeric && at >= 0 {
			spreads = max(spreads, length(cell[at:]))
		}
	}
	for i, cell := range cells {
		if at := strings.Index(cell, " ± "); c.numeric && at >= 0 {
			cells[i] += strings.Repeat(" ", spreads-length(cell[at:]))
		} else if c.numeric {
			cells[i] += strings.Repeat(" ", spreads)
		}
	}
	lines := slices.Concat(c.head, make([]string, headRows+1-len(c.head)), cells)
	width := 0
	for _, line := range lines {
		width = max(width, length(line))
	}
	lines[headRows] = strings.Repeat("─", width)
	for i, line := range lines {
		if padding := strings.Repeat(" ", width-length(line)); c.numeric {
			lines[i] = padding + line
		} else {
			lines[i] = line + padding
		}
	}
	return lines
}

// table shows a table, without the columns that have nothing in them.
func (s *screen) table(t table) {
	const gap = "  "
	t = slices.DeleteFunc(slices.Clone(t), func(c *column) bool {
		return !slices.ContainsFunc(c.cells, func(cell string) bool { return cell != "" })
	})
	headRows := 1
	for _, c := range t {
		if len(c.head) > 1 && c.head[1] != "" {
			headRows = 2
		}
	}
	var key, block []string
	flush := func() {
		for _, line := range block {
			s.line("%s", strings.TrimRight(line, " "))
		}
	}
	for i, c := range t {
		c.head = c.head[:min(len(c.head), headRows)]
		lines := c.lines(headRows)
		if i == 0 {
			key, block = lines, slices.Clone(lines)
			continue
		}
		// Words at the end of a row may run on; numbers must not be folded by the terminal.
		if length(block[0])+len(gap)+length(lines[0]) > s.width && block[0] != key[0] && (c.numeric || i < len(t)-1) {
			flush()
			s.line("")
			block = slices.Clone(key)
		}
		for row := range block {
			block[row] += gap + lines[row]
		}
	}
	flush()
}
