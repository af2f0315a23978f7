package report

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Figure is one or more panels, stacked over one horizontal axis.
type Figure struct {
	Title string
	// Note is set in small type at the foot.
	Note      string
	Simulated bool
	X         Axis
	Panels    []Panel
	// Spans and Moments run through the panels.
	Spans   []Span
	Moments []Moment
}

// An Axis is labelled with its quantity and unit.
type Axis struct {
	Label string
	// Log asks for a logarithmic scale. It is not used if a value is at or under zero, so that none is hidden.
	Log bool
	// FromZero takes zero into the range. Whole puts ticks at whole numbers alone.
	FromZero, Whole bool
}

// A Panel is one vertical axis, and what is drawn against it: series, or else bars.
type Panel struct {
	Y      Axis
	Series []Series
	Bars   []Bar
	Texts  []Text
	// Low makes it half as high as the others.
	Low bool
}

// A Series is a set of points that are drawn alike.
type Series struct {
	// Name goes in the legend, unless it is empty.
	Name string
	Mark Mark
	// Ink picks the colour, and with it the symbol, so that grey print tells series apart too. Dash picks a line's
	// pattern, and 0 is solid.
	Ink, Dash int
	// Guide says that the axes need not reach all of it.
	Guide  bool
	Points []XY
}

// Black is the ink of a reference line.
const Black = -1

// A Mark is a way of drawing a series.
type Mark uint8

// The marks.
const (
	Symbols Mark = iota // with error bars
	Line                // broken at each NaN
	Trace               // a thin line
	Band                // filled from Y − UY to Y + UY
	Rings               // round points of another series
)

// An XY is a point with the half-lengths of its error bars.
type XY struct{ X, Y, UX, UY float64 }

// A Bar is a named length.
type Bar struct {
	Name, Text string
	Length     float64
	Ink        int
}

// A Text is words at a place in a panel.
type Text struct {
	X, Y  float64
	Words string
}

// A Span is a shaded stretch of the horizontal axis. Those of one name look alike.
type Span struct {
	From, To    float64
	Name, Label string
	Ink         int
	// Panels, if it is not nil, lists the only panels that it is drawn in.
	Panels []int
}

// A Moment is a line across the panels. Those of one name look alike.
type Moment struct {
	At   float64
	Name string
	Ink  int
}

// A Format is a sort of picture file, named by its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

// FormatOf returns the format that a file's name asks for. Standard output, "-", gets SVG.
func FormatOf(path string) (Format, error) {
	switch format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))); {
	case path == "-":
		return SVG, nil
	case format == SVG || format == PNG || format == PDF:
		return format, nil
	default:
		return "", fmt.Errorf("%s does not say what to draw it as: end it in .svg, .png or .pdf", path)
	}
}

const (
	figureWidth = 170 * vg.Millimeter // of a journal's page
	margin      = 8
	pngDPI      = 200
)

// Write draws the figure.
func (f *Figure) Write(w io.Writer, format Format) (err error) {
	l := f.layOut()
	switch format {
	case PNG:
		canvas := vgimg.NewWith(vgimg.UseWH(figureWidth, l.height()), vgimg.UseDPI(pngDPI))
		l.draw(draw.New(canvas))
		_, err = vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	case PDF:
		canvas := vgpdf.New(figureWidth, l.height())
		l.draw(draw.New(outlined{canvas}))
		_, err = canvas.WriteTo(w)
	default:
		var text bytes.Buffer
		canvas := vgsvg.New(figureWidth, l.height())
		l.draw(draw.New(canvas))
		if _, err = canvas.WriteTo(&text); err == nil { // the other two have the same widths, so the layout holds
			_, err = w.Write(bytes.ReplaceAll(text.Bytes(), []byte(`style="font-family:Liberation Sans;`), []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)))
		}
	}
	return err
}

// A layout is a figure with its words folded and its panels sized. The legend stands under the panels, so that
// it hides nothing.
type layout struct {
	title, note []string
	plots       []*plot.Plot
	heights     []vg.Length
	legend      [][]legendEntry
}

const titleSize, labelSize, smallSize, leading = 12, 10, 8.5, 1.35

func (f *Figure) layOut() *layout {
	title := f.Title
	if f.Simulated {
		title = "SIMULATED · " + title
	}
	const room = figureWidth - 2*margin
	l := &layout{title: fold(title, titleSize, room), note: fold(f.Note, smallSize, room), legend: f.legend(room)}
	x := f.horizontalScale()
	for i := range f.Panels {
		p, height := f.plot(i, x), f.heightOf(i)
		if i == len(f.Panels)-1 {
			height += 32 // for the horizontal axis
		}
		l.plots, l.heights = append(l.plots, p), append(l.heights, height)
	}
	return l
}

// heightOf returns the height of the ith panel, without the horizontal axis.
func (f *Figure) heightOf(i int) vg.Length {
	switch bars := len(f.Panels[i].Bars); {
	case bars > 0:
		return vg.Length(10 + 20*bars)
	case len(f.Panels) > 2 || f.Panels[i].Low:
		return 105
	case len(f.Panels) == 2 && !f.Panels[1].Low:
		return 150
	}
	return 250
}

func (l *layout) height() vg.Length {
	height := 4*margin + leading*(titleSize*vg.Length(len(l.title))+smallSize*vg.Length(len(l.note))+labelSize*vg.Length(len(l.legend)))
	for _, h := range l.heights {
		height += h + margin
	}
	return height
}

func (l *layout) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	top := c.Max.Y - margin
	write := func(lines []string, size vg.Length, ink color.Color) {
		style := textStyle(size)
		style.Color, style.YAlign = ink, draw.YTop
		for _, line := range lines {
			c.FillText(style, vg.Point{X: margin, Y: top}, line)
			top -= leading * size
		}
	}
	write(l.title, titleSize, color.Black)
	top -= margin

	// Each panel gives up what it takes to start and end where the others do.
	areas, left, right := make([]draw.Canvas, len(l.plots)), vg.Length(0), c.Max.X
	for i, p := range l.plots {
		areas[i] = draw.Crop(c, margin, -2*margin, top-l.heights[i], top-c.Max.Y)
		top -= l.heights[i] + margin
		data := p.DataCanvas(areas[i])
		left, right = max(left, data.Min.X), min(right, data.Max.X)
	}
	for i, p := range l.plots {
		data := p.DataCanvas(areas[i])
		p.Draw(draw.Crop(areas[i], left-data.Min.X, right-data.Max.X, 0, 0))
	}

	for _, row := range l.legend {
		x := vg.Length(margin)
		for _, entry := range row {
			entry.draw(c, vg.Point{X: x, Y: top - labelSize*leading/2})
			x += entry.width()
		}
		top -= leading * labelSize
	}
	top -= margin / 2
	write(l.note, smallSize, grey)
}
