package sheet

import (
	"slices"
	"strconv"
	"strings"

	"slurrylab/units"
)

// findHeader fills in the table's header and units from its first records. It returns those that are data,
// and those above the header.
func (t *table) findHeader(sample []record, names *vocabulary) (data, above []record) {
	at := headerIndex(sample, names)
	if at < 0 {
		return t.withoutHeader(sample), nil
	}
	t.header, t.headerLine = sample[at].cells[:width(sample[at].cells)], sample[at].line
	data = sample[at+1:]
	for len(data) > 0 && (isDashes(data[0].cells) || isRule(data[0].cells)) {
		data = data[1:]
	}
	if t.separator == blanks {
		t.header = joinUnits(t.header)
	}
	if len(data) > 0 && isUnitRow(data[0].cells) {
		t.units, data = data[0].cells, data[1:]
	}
	return data, sample[:at]
}

// isDashes reports whether a row is blank, or is a row of units that gives none.
func isDashes(cells []string) bool {
	return !slices.ContainsFunc(cells, func(c string) bool { return c != "" && unbracketed(c) != "-" })
}

// strayRows returns the rows above a header that look like the body of another table, not titles or notes.
func strayRows(above []record, names *vocabulary) (stray []record) {
	headed := false
	for _, r := range above {
		filled := slices.DeleteFunc(slices.Clone(r.cells), func(c string) bool { return c == "" })
		switch values := countValues(filled); {
		case r.comment:
		case values == 0:
			headed = headed || len(filled) > 1 && slices.ContainsFunc(filled, names.knows)
		case values > 1 && (headed || values == len(filled)):
			stray = append(stray, r)
		}
	}
	if len(stray) == 1 { // the conditions of the test, or the tail of a line
		return nil
	}
	return stray
}

// isHeading reports whether a row among the data gives the columns other names or units.
func isHeading(cells []string, names *vocabulary, columns int) bool {
	known := 0
	for _, cell := range cells {
		if cell != "" && names.knows(cell) {
			known++
		}
	}
	enough := min(2, columns)
	return width(cells) >= enough && countValues(cells) == 0 && (known >= enough || isUnitRow(cells))
}

// headerIndex returns the place of the header among titles, notes and data, or −1 if there is none. It is the
// row that has the most expected names or, failing any, the last row of words before the numbers begin.
func headerIndex(sample []record, names *vocabulary) int {
	start, dataWidth := dataStart(sample)
	best, bestScore := -1, 0
	for i, r := range sample[:min(len(sample), start+50)] {
		score := 0
		for _, cell := range r.cells {
			if cell != "" && !isValue(cell) && names.knows(cell) {
				score += 4
			}
		}
		if score == 0 || (width(r.cells) < dataWidth && countValues(r.cells) > 0) {
			continue // no header, or a note such as "temperature, 20"
		}
		if countValues(r.cells) == 0 {
			score++
		}
		if width(r.cells) >= dataWidth {
			score += 2
		}
		if score > bestScore || (score == bestScore && i < start && (sample[best].comment || !r.comment)) {
			best, bestScore = i, score
		}
	}
	if best >= 0 {
		return best
	}
	return lastWords(sample, start, dataWidth)
}

// lastWords returns the last row of words before the numbers begin that is wide enough to head them, or −1.
func lastWords(sample []record, start, dataWidth int) int {
	for i := start - 1; i >= 0; i-- {
		cells := sample[i].cells
		if n := width(cells); n > 0 && n >= dataWidth-1 && n > dataWidth/2 && countValues(cells) == 0 && !isRule(cells) &&
			(i == 0 || !isUnitRow(cells) || width(sample[i-1].cells) < n) {
			return i
		}
	}
	return -1
}

// dataStart returns the first record of the body of numbers, and how wide that body usually is.
func dataStart(sample []record) (start, usual int) {
	counts := map[int]int{}
	for _, r := range sample {
		if n := width(r.cells); !r.comment && countValues(r.cells) > 0 {
			if counts[n]++; counts[n] >= counts[usual] {
				usual = n
			}
		}
	}
	values := 0
	for _, r := range sample {
		if !r.comment && width(r.cells) == usual {
			values = max(values, countValues(r.cells))
		}
	}
	start = slices.IndexFunc(sample, func(r record) bool {
		return !r.comment && width(r.cells) >= usual && 2*countValues(r.cells) > values
	})
	if start < 0 {
		return len(sample), usual
	}
	return start, usual
}

// withoutHeader numbers the columns of a capture, and drops the banner before its numbers.
func (t *table) withoutHeader(sample []record) []record {
	start, usual := dataStart(sample)
	for i := range usual {
		t.header = append(t.header, "column "+strconv.Itoa(i+1))
	}
	if t.format += ", with no header"; t.stamped && usual > 0 {
		t.header[0] = "time"
	}
	for start > 0 && width(sample[start-1].cells) == usual && !slices.ContainsFunc(sample[start-1].cells, isWord) {
		start-- // a row with bad samples is no banner
	}
	return sample[start:]
}

func isWord(cell string) bool {
	_, missing := missingQuality(cell)
	return !missing && !isValue(cell)
}

func countValues(cells []string) (n int) {
	for _, cell := range cells {
		if isValue(cell) {
			n++
		}
	}
	return n
}

// isRule reports whether a row is a line drawn under a header, or the fence round a table that was pasted.
func isRule(cells []string) bool {
	joined := strings.Join(cells, "")
	return strings.HasPrefix(joined, "```") || strings.Trim(joined, "-=:+_") == "" && (strings.Contains(joined, "===") || slices.ContainsFunc(cells, func(c string) bool { return len(c) > 3 }))
}

// isUnitRow reports whether a row holds units: no numbers, and mostly what parses as a unit.
func isUnitRow(cells []string) bool {
	known, other := 0, 0
	for _, cell := range cells {
		text := unbracketed(cell)
		switch _, err := units.ParseUnit(text); {
		case text == "" || text == "-" || text == "1":
		case err == nil || (text != cell && !isValue(text)) || isTimePattern(text):
			known++
		case isValue(cell):
			return false
		default:
			other++
		}
	}
	return known > 0 && known >= other
}

func unbracketed(text string) string {
	for _, pair := range []string{"[]", "()", "{}"} {
		if len(text) >= 2 && text[0] == pair[0] && text[len(text)-1] == pair[1] {
			return trim(text[1 : len(text)-1])
		}
	}
	return text
}

// joinUnits puts "[deg]" back with the name that spaces parted it from.
func joinUnits(cells []string) (joined []string) {
	for _, cell := range cells {
		last := len(joined) - 1
		if last >= 0 && (strings.HasPrefix(cell, "[") || strings.HasPrefix(cell, "(") || strings.Count(joined[last], "[") > strings.Count(joined[last], "]")) {
			joined[last] += " " + cell
		} else {
			joined = append(joined, cell)
		}
	}
	return joined
}

// unitOf returns the text of the unit that the table gives a column apart from its header.
func (t *table) unitOf(column int) string {
	if column >= len(t.units) {
		return ""
	}
	return unbracketed(t.units[column])
}

// isExportedLabel reports whether a column is a label of one of our own exports, in which the labels stand
// between the point's number and the first quantity. They stay text, though they may look like numbers.
func (t *table) isExportedLabel(column int) bool {
	if column < 2 || !slices.Equal(t.header[:2], []string{"run", "point"}) || t.header[len(t.header)-1] != "flags" {
		return false
	}
	return column < slices.IndexFunc(t.header, func(h string) bool { return strings.HasPrefix(h, "u(") })-1 && identifier.MatchString(t.header[column])
}
