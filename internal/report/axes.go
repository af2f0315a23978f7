package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// A scale is an axis with the range that it has to cover.
type scale struct {
	Axis
	low, high float64
}

func newScale(a Axis) *scale { return &scale{a, math.Inf(1), math.Inf(-1)} }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// cover takes in a value with its error bar. On a logarithmic scale, a bar that reaches far down is cut off.
func (s *scale) cover(x, u float64) {
	if !finite(x) {
		return
	}
	if !finite(u) {
		u = 0
	}
	low := x - u
	if s.Log && x > 0 {
		low = max(low, x/3)
	}
	s.low, s.high = min(s.low, low), max(s.high, x+u)
}

// settle leaves a margin round what is covered.
func (s *scale) settle(share float64) {
	if s.low > s.high {
		s.low, s.high = 0, 1
	}
	if s.Log = s.Log && s.low > 0; s.Log {
		pad := math.Exp(share * max(math.Log(s.high)-math.Log(s.low), math.Ln2))
		s.low, s.high = s.low/pad, s.high*pad
		return
	}
	if s.FromZero {
		s.low = min(s.low, 0)
	}
	pad := share * (s.high - s.low)
	if size := max(-s.low, s.high); pad <= 1e-10*size { // one value alone
		if pad = 0.05 * size; size == 0 || s.Whole {
			pad = 1
		}
	}
	if !s.FromZero || s.low < 0 {
		s.low -= pad
	}
	s.high += pad
}

func (s *scale) apply(a *plot.Axis) {
	a.Min, a.Max, a.Tick.Marker, a.Padding = s.low, s.high, s, 0
	a.Label.Text, a.Label.Padding, a.Tick.Length = s.Label, 4, 4
	a.Label.TextStyle.Font, a.Label.TextStyle.Handler = sans(labelSize), scripts{}
	a.Tick.Label.Font, a.Tick.Label.Handler = sans(smallSize+0.5), scripts{}
	if s.Log {
		a.Scale = plot.LogScale{}
	}
}

// Ticks puts labels at round numbers: on a logarithmic scale of few decades, at 2 and 5 as well as at 1.
func (s *scale) Ticks(low, high float64) (ticks []plot.Tick) {
	if !s.Log || high/low < 6 {
		return s.evenTicks(low, high)
	}
	decades := math.Log10(high) - math.Log10(low)
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
		for digit := 1; digit <= 9 && (digit == 1 || decades < 8); digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			if (digit == 1 && power%int(1+decades/8) == 0) || (decades < 2.5 && (digit == 2 || digit == 5)) {
				tick.Label = tickLabel(tick.Value, power, low < 1e-4 || high > 2e4)
			}
			if low <= tick.Value && tick.Value <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func (s *scale) evenTicks(low, high float64) (ticks []plot.Tick) {
	const most = 7
	power := int(math.Floor(math.Log10((high - low) / most)))
	step := math.Pow10(power)
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	if s.Whole {
		step = max(step, 1)
	}
	power = int(math.Floor(math.Log10(step) + 1e-9))
	size := max(-low, high)
	for k := math.Ceil(low / step); k*step <= high && len(ticks) <= most; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: tickLabel(k*step, power, size < 1e-3 || size > 1e6)})
	}
	return ticks
}

// tickLabel writes x down to the given power of ten.
func tickLabel(x float64, place int, scientific bool) string {
	text := strconv.FormatFloat(x, 'f', max(0, -place), 64)
	switch {
	case x == 0:
		return "0"
	case scientific:
		power := int(math.Floor(math.Log10(math.Abs(x)) + 1e-9))
		text = strings.TrimPrefix(fmt.Sprintf("%.*f×10%c%d%c", max(0, power-place), x/math.Pow10(power), raise, power, level), "1×")
	}
	return strings.ReplaceAll(text, "-", "−")
}

// unlabelled is the horizontal axis of a panel that has another under it.
type unlabelled struct{ plot.Ticker }

func (u unlabelled) Ticks(low, high float64) []plot.Tick {
	ticks := u.Ticker.Ticks(low, high)
	for i := range ticks {
		ticks[i].Label = ""
	}
	return ticks
}

func (f *Figure) horizontalScale() *scale {
	x := newScale(f.X)
	for _, p := range f.Panels {
		p.eachCovered(func(point XY) { x.cover(point.X, point.UX) })
		for _, bar := range p.Bars {
			x.cover(1.25*bar.Length, 0) // with room for its text
		}
	}
	x.settle(0.03)
	return x
}

func (p *Panel) eachCovered(visit func(XY)) {
	for _, s := range p.Series {
		for _, point := range s.Points {
			if !s.Guide {
				visit(point)
			}
		}
	}
}

// plot returns the ith panel, ready to draw.
func (f *Figure) plot(i int, x *scale) *plot.Plot {
	panel, p := &f.Panels[i], plot.New()
	y := newScale(panel.Y)
	panel.eachCovered(func(point XY) { y.cover(point.Y, point.UY) })
	y.settle(0.06)
	p.Add(painter{f, panel, x, y, i})
	p.BackgroundColor = nil
	x.apply(&p.X)
	y.apply(&p.Y)
	p.X.Tick.Label.YAlign, p.Y.Tick.Label.YAlign = -1.25, -0.68 // clear of the tick, and level with it
	p.X.Label.Padding = 7
	p.X.Label.Text = shorten(p.X.Label.Text, labelSize, 0.8*figureWidth)
	p.Y.Label.Text = shorten(p.Y.Label.Text, labelSize, max(125, f.heightOf(i)))
	if i < len(f.Panels)-1 {
		p.X.Label.Text, p.X.Tick.Marker = "", unlabelled{x}
	}
	if len(panel.Bars) > 0 {
		var names plot.ConstantTicks
		for k, bar := range panel.Bars {
			names = append(names, plot.Tick{Value: -float64(k), Label: shorten(bar.Name, smallSize+0.5, figureWidth*0.45) + " "})
		}
		p.Y.Min, p.Y.Max, p.Y.Tick.Marker, p.Y.Tick.Length = 0.4-float64(len(names)), 0.6, names, vg.Length(0)
	}
	return p
}
