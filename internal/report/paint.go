package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	// palette is Okabe and Ito's, which people with any common colour blindness can tell apart, less its yellow.
	palette = []color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}}
	// There is one more symbol than colours, so that a pair repeats only after 42 series.
	symbols = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.PyramidGlyph{}, draw.BoxGlyph{}, draw.RingGlyph{}, draw.TriangleGlyph{}, draw.SquareGlyph{}, draw.CrossGlyph{}}
	dashes  = [][]vg.Length{nil, {6, 3}, {1.5, 2}, {7, 2, 1.5, 2}, {12, 3}, {3, 3}}
	grey    = color.Gray{Y: 85}
)

func colourOf(ink int) color.NRGBA {
	if ink == Black {
		return color.NRGBA{A: 255}
	}
	return palette[ink%len(palette)]
}

// tint is a pale shade of an ink. It is opaque, since the PDF canvas darkens what is not.
func tint(ink int) color.NRGBA {
	c, pale := colourOf(ink), func(x uint8) uint8 { return 255 - (255-x)/5 }
	return color.NRGBA{pale(c.R), pale(c.G), pale(c.B), 255}
}

func (s *Series) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: colourOf(s.Ink), Width: 1.1, Dashes: dashes[s.Dash%len(dashes)]}
	if s.Mark != Line {
		style.Width = 0.6
	}
	return style
}

func (s *Series) crowded() bool { return s.Mark == Symbols && len(s.Points) > 1000 }

func (s *Series) glyphStyle() draw.GlyphStyle {
	if s.Mark == Rings {
		return draw.GlyphStyle{Color: color.Black, Radius: 6, Shape: draw.RingGlyph{}}
	}
	return draw.GlyphStyle{Color: colourOf(s.Ink), Radius: 2.8, Shape: symbols[max(s.Ink, 0)%len(symbols)]}
}

// A painter draws what is inside one panel.
type painter struct {
	figure *Figure
	panel  *Panel
	x, y   *scale
	index  int
}

// A sheet is a panel's canvas, with the way from values to places on it.
type sheet struct {
	draw.Canvas
	plot *plot.Plot
}

// at returns the place of a point. One that is far outside, or has no logarithm, is put just far enough off.
func (s sheet) at(x, y float64) vg.Point {
	share := func(a *plot.Axis, v float64) float64 {
		if _, log := a.Scale.(plot.LogScale); log && v <= 0 {
			return -10
		}
		return max(-1e4, min(a.Norm(v), 1e4))
	}
	return vg.Point{X: s.X(share(&s.plot.X, x)), Y: s.Y(share(&s.plot.Y, y))}
}

func (s sheet) stroke(style draw.LineStyle, points ...vg.Point) {
	s.StrokeLines(style, s.ClipLinesXY(points)...)
}

func box(a, b vg.Point) []vg.Point { return []vg.Point{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}} }

// Plot implements [plot.Plotter].
func (p painter) Plot(c draw.Canvas, of *plot.Plot) {
	s := sheet{c, of}
	p.background(s)
	order := [][]Mark{{Band}, {Line, Trace}, {Symbols, Rings}}
	if slices.ContainsFunc(p.panel.Series, func(s Series) bool { return s.crowded() }) { // which would bury a line
		order[1], order[2] = order[2], order[1]
	}
	for _, marks := range order {
		for i := range p.panel.Series {
			if series := &p.panel.Series[i]; slices.Contains(marks, series.Mark) {
				s.series(series)
			}
		}
	}
	style := textStyle(smallSize + 0.5)
	style.YAlign = draw.YCenter
	for i, bar := range p.panel.Bars {
		s.FillPolygon(colourOf(bar.Ink), box(s.at(0, -float64(i)-0.33), s.at(bar.Length, -float64(i)+0.33)))
		s.FillText(style, s.at(bar.Length, -float64(i)), " "+bar.Text)
	}
	style.XAlign, style.Color = draw.XCenter, grey
	for _, t := range p.panel.Texts {
		place, half := s.at(t.X, t.Y), style.Width(t.Words)/2+2
		place.X = max(s.Min.X+half, min(place.X, s.Max.X-half))
		s.FillText(style, place, t.Words)
	}
}

func (p painter) background(s sheet) {
	style, written := textStyle(smallSize-1), s.Min.X
	style.XAlign, style.YAlign = draw.XCenter, draw.YBottom
	for _, span := range p.figure.Spans {
		from, to := max(s.at(span.From, 1).X, s.Min.X), min(s.at(span.To, 1).X, s.Max.X)
		if to < from || (span.Panels != nil && !slices.Contains(span.Panels, p.index)) {
			continue
		}
		s.FillPolygon(tint(span.Ink), box(vg.Point{X: from, Y: s.Min.Y}, vg.Point{X: max(to, from+0.7), Y: s.Max.Y}))
		if half := style.Width(span.Label) / 2; p.index == 0 && span.Label != "" && (from+to)/2-half > written {
			s.FillText(style, vg.Point{X: (from + to) / 2, Y: s.Max.Y}, span.Label)
			written = (from+to)/2 + half + 2
		}
	}
	faint := draw.LineStyle{Color: color.Gray{Y: 228}, Width: 0.4}
	for _, tick := range p.x.Ticks(p.x.low, p.x.high) {
		if x := s.at(tick.Value, 1).X; !tick.IsMinor() {
			s.StrokeLine2(faint, x, s.Min.Y, x, s.Max.Y)
		}
	}
	for _, tick := range p.y.Ticks(p.y.low, p.y.high) {
		if y := s.at(1, tick.Value).Y; !tick.IsMinor() && len(p.panel.Bars) == 0 {
			s.StrokeLine2(faint, s.Min.X, y, s.Max.X, y)
		}
	}
	drawn := map[[2]int]bool{}
	for _, m := range p.figure.Moments {
		if x := s.at(m.At, 1).X; s.ContainsX(x) && !drawn[[2]int{int(x), m.Ink}] {
			drawn[[2]int{int(x), m.Ink}] = true
			s.StrokeLine2(m.series().lineStyle(), x, s.Min.Y, x, s.Max.Y)
		}
	}
}

func (m Moment) series() *Series {
	return &Series{Name: m.Name, Mark: Trace, Ink: m.Ink, Dash: m.Ink + 1}
}

func (s sheet) series(series *Series) {
	if series.Mark == Symbols || series.Mark == Rings {
		s.symbols(series)
		return
	}
	for rest := series.Points; len(rest) > 0; {
		n := slices.IndexFunc(rest, func(p XY) bool { return !finite(p.X + p.Y + p.UY) })
		if n < 0 {
			n = len(rest)
		}
		s.stretch(series, rest[:n])
		rest = rest[min(n+1, len(rest)):]
	}
}

// stretch draws an unbroken part of a line or band.
func (s sheet) stretch(series *Series, points []XY) {
	var path []vg.Point
	for _, p := range points {
		path = append(path, s.at(p.X, p.Y+p.UY))
	}
	switch {
	case len(path) == 0:
	case series.Mark == Band:
		for _, p := range slices.Backward(points) {
			path = append(path, s.at(p.X, p.Y-p.UY))
		}
		s.FillPolygon(tint(series.Ink), s.ClipPolygonXY(path))
	case series.Mark == Trace && path[len(path)-1].X-path[0].X < 0.5: // a lone sample must not vanish
		s.DrawGlyph(draw.GlyphStyle{Color: colourOf(series.Ink), Radius: 0.8, Shape: draw.CircleGlyph{}}, path[0])
		fallthrough
	default:
		s.stroke(series.lineStyle(), path...)
	}
}

// symbols draws points with their error bars, leaving out one that would land on another.
func (s sheet) symbols(series *Series) {
	const tip = 1.8
	line, glyph, drawn := series.lineStyle(), series.glyphStyle(), map[[2]float64]bool{}
	if line.Dashes = nil; series.crowded() {
		glyph.Radius /= 3
	}
	for _, p := range series.Points {
		place := s.at(p.X, p.Y)
		cell := [2]float64{math.Round(float64(place.X)), math.Round(float64(place.Y))}
		if !finite(p.X+p.Y) || drawn[cell] || !s.Contains(place) {
			continue
		}
		drawn[cell] = true
		for _, bar := range []struct{ from, to, across vg.Point }{
			{s.at(p.X-p.UX, p.Y), s.at(p.X+p.UX, p.Y), vg.Point{Y: tip}},
			{s.at(p.X, p.Y-p.UY), s.at(p.X, p.Y+p.UY), vg.Point{X: tip}},
		} {
			if length := bar.to.Sub(bar.from); length.X+length.Y > glyph.Radius {
				s.stroke(line, bar.from, bar.to)
				s.stroke(line, bar.from.Sub(bar.across), bar.from.Add(bar.across))
				s.stroke(line, bar.to.Sub(bar.across), bar.to.Add(bar.across))
			}
		}
		s.DrawGlyph(glyph, place)
	}
}
