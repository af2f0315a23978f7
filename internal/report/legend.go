package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A legendEntry is a sample of a series beside its name.
type legendEntry struct{ Series }

// unmarked is the mark of an entry that is words alone.
const unmarked = Rings + 1

const sampleWidth, longestLegend = 24, 30

// legend returns each distinct name once, in rows that fit.
func (f *Figure) legend(room vg.Length) (rows [][]legendEntry) {
	var entries []legendEntry
	named := map[string]bool{}
	add := func(s Series) {
		if s.Name != "" && !named[s.Name] {
			named[s.Name], entries = true, append(entries, legendEntry{s})
		}
	}
	for _, p := range f.Panels {
		for _, s := range p.Series {
			add(s)
		}
	}
	for _, span := range f.Spans {
		add(Series{Name: span.Name, Mark: Band, Ink: span.Ink})
	}
	for _, m := range f.Moments {
		add(*m.series())
	}
	if len(entries) > longestLegend { // the lines are kept, since they come last and nothing else says what they are
		kept, all := 0, len(entries)
		entries = slices.DeleteFunc(entries, func(e legendEntry) bool {
			kept++
			return kept > longestLegend && e.Mark == Symbols
		})
		if more := all - len(entries); more > 0 {
			entries = append(entries, legendEntry{Series{Name: fmt.Sprintf("and %d more sets of points", more), Mark: unmarked}})
		}
	}
	used := room
	for _, e := range entries {
		e.Name = shorten(e.Name, labelSize-1, room-2*sampleWidth)
		if used += e.width(); used > room {
			rows, used = append(rows, nil), e.width()
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], e)
	}
	return rows
}

func (e *legendEntry) width() vg.Length {
	return sampleWidth + 16 + textStyle(labelSize-1).Width(e.Name)
}

// draw draws the entry, with the middle of its left edge at the given place.
func (e *legendEntry) draw(c draw.Canvas, at vg.Point) {
	switch e.Mark {
	case Symbols, Rings:
		c.DrawGlyph(e.glyphStyle(), at.Add(vg.Point{X: sampleWidth - 7}))
	case unmarked:
	case Band:
		c.FillPolygon(tint(e.Ink), box(at.Add(vg.Point{Y: -4}), at.Add(vg.Point{X: sampleWidth, Y: 4})))
	default:
		c.StrokeLine2(e.lineStyle(), at.X, at.Y, at.X+sampleWidth, at.Y)
	}
	style := textStyle(labelSize - 1)
	style.YAlign = draw.YCenter
	c.FillText(style, at.Add(vg.Point{X: sampleWidth + 4}), e.Name)
}
