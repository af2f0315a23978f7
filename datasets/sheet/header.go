package sheet

import (
	"slices"
	"strconv"
	"strings"

	"slurrylab/units"
)

// findHeader fills in the table's header and units from its first records, and returns those that are data.
func (t *table) findHeader(sample []record, names *vocabulary) []record {
	at := headerIndex(sample, names)
	if at < 0 {
		return t.withoutHeader(sample)
	}
	t.header, t.headerLine = sample[at].cells[:width(sample[at].cells)], sample[at].line
	data := sample[at+1:]
	for len(data) > 0 && (width(data[0].cells) == 0 || isRule(data[0].cells)) {
		data = data[1:]
	}
	if t.separator == blanks {
		t.header = joinUnits(t.header)
	}
	if len(data) > 0 && isUnitRow(data[0].cells) {
		t.units, data = data[0].cells, data[1:]
	}
	return data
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
	return sample[start:]
}

func countValues(cells []string) (n int) {
	for _, cell := range cells {
		if isValue(cell) {
			n++
		}
	}
	return n
}

// isRule reports whether a row is a line drawn under a header.
func isRule(cells []string) bool {
	joined := strings.Join(cells, "")
	return strings.Trim(joined, "-=:+_") == "" && (strings.Contains(joined, "===") || slices.ContainsFunc(cells, func(c string) bool { return len(c) > 3 }))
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
