package reduce

import (
	"math"
	"slices"
)

// A signal is one channel of a log, with running sums that give the weighted line through any span at once.
type signal struct {
	x        []float64
	setting  bool
	greatest float64
	offset   float64
	sums     []moments // of the bins before each
}

type moments struct{ w, wt, wtt, wx, wtx, wxx float64 }

func newSignal(x []float64, setting bool) *signal {
	s := &signal{x: x, setting: setting, greatest: max(slices.Max(x), -slices.Min(x)), offset: median(x), sums: make([]moments, len(x)+1)}
	for i, variance := range s.noise() {
		w, t, v, m := 1/variance, float64(i-len(x)/2), x[i]-s.offset, s.sums[i]
		s.sums[i+1] = moments{m.w + w, m.wt + w*t, m.wtt + w*t*t, m.wx + w*v, m.wtx + w*t*v, m.wxx + w*v*v}
	}
	return s
}

// scale returns what a change at this level is to be measured against.
func (s *signal) scale(level float64) float64 { return max(math.Abs(level), 0.05*s.greatest, 1e-100) }

// noise returns, for each bin, the variance that white noise would need to disturb a mean as much as the
// real noise there does. It takes the worst of several block lengths, so that pulsation counts in full.
// Second differences of block means are blind to ramps, and those that reach across a step are left out.
func (s *signal) noise() []float64 {
	n := len(s.x)
	variance := make([]float64, n)
	for i, x := range s.x {
		const leastNoise = 1e-3
		variance[i] = math.Pow(leastNoise*s.scale(x), 2)
	}
	running := make([]float64, n+1)
	for i, x := range s.x {
		running[i+1] = running[i] + (x - s.offset)
	}
	stepsBefore := s.countSteps()
	var clean []float64
	for block := 1; 3*block <= n && (block == 1 || block <= min(32, n/128)); block *= 2 {
		bends := make([]float64, n-3*block+1)
		for i := range bends {
			bends[i] = math.Abs(running[i+3*block] - 3*running[i+2*block] + 3*running[i+block] - running[i])
		}
		reach := max(25, 12*block)
		for start := 0; start < n; start += reach / 2 {
			high := min(len(bends), max(0, start-reach)+2*reach)
			low := max(0, high-2*reach)
			clean = clean[:0]
			for i := low; i < high; i++ {
				if block == 1 || stepsBefore[i+3*block] == stepsBefore[i] {
					clean = append(clean, bends[i])
				}
			}
			if 3*len(clean) < high-low { // the plateaus here are too short to be disturbed at this length
				continue
			}
			sigma := median(clean) / 0.6745 / math.Sqrt(6*float64(block))
			for i := start; i < min(n, start+reach/2); i++ {
				variance[i] = max(variance[i], sigma*sigma)
			}
		}
	}
	return variance
}

// countSteps returns, for each bin, how many before it begin or end a step: a change of level well beyond the range
// that most of the log covers in the same time. Pulsation has none, since it moves alike all along, and a
// median passes over a lone spike.
func (s *signal) countSteps() []int {
	const side, beyond = 5, 2.5
	changes, ranges := make([]float64, len(s.x)), []float64{}
	for i := side; i+side <= len(s.x); i++ {
		before, after, both := median(s.x[i-side:i]), median(s.x[i:i+side]), s.x[i-side:i+side]
		scale := s.scale(max(math.Abs(before), math.Abs(after)))
		changes[i], ranges = math.Abs(after-before)/scale, append(ranges, (slices.Max(both)-slices.Min(both))/scale)
	}
	least := sameLevel
	if slices.Sort(ranges); len(ranges) > 0 {
		least = max(least, beyond*ranges[len(ranges)/3])
	}
	counts := make([]int, len(s.x)+1)
	for i, change := range changes {
		if counts[i+1] = counts[i]; i > 0 && (change > least) != (changes[i-1] > least) {
			counts[i+1]++
		}
	}
	return counts
}

// A straight is the weighted line through a span. Its misfit is χ².
type straight struct{ mean, slope, rise, uMean, uRise, misfit float64 }

func (s *signal) line(p Span) straight {
	a, b := &s.sums[p.Start], &s.sums[p.End]
	w, wt, wx := b.w-a.w, b.wt-a.wt, b.wx-a.wx
	tt, tx, xx := b.wtt-a.wtt-wt*wt/w, b.wtx-a.wtx-wt*wx/w, b.wxx-a.wxx-wx*wx/w
	length := float64(p.End - p.Start)
	slope := tx / tt
	return straight{s.offset + wx/w, slope, slope * length, 1 / math.Sqrt(w), length / math.Sqrt(tt), xx - slope*tx}
}

// straightPieces cuts the log so as to minimize the misfit of all signals plus a penalty for each piece.
// It is dynamic programming, in which a start that has fallen a whole penalty behind is dropped. Of those long
// ago that have gained little, only some are kept, or a long plateau would cost the square of its length.
func straightPieces(signals []*signal) []Span {
	const shortest, recent, sparse = 3, 128, 16
	n := len(signals[0].x)
	penalty := 30 + 10*float64(len(signals))
	best, from := make([]float64, n+1), make([]int, n+1)
	starts := []int{0}
	var costs []float64
	for end := shortest; end <= n; end++ {
		if end >= 2*shortest {
			starts = append(starts, end-shortest)
		}
		best[end], costs = math.Inf(1), costs[:0]
		for _, start := range starts {
			cost := best[start]
			for _, s := range signals {
				cost += s.line(Span{start, end}).misfit
			}
			if costs = append(costs, cost); cost+penalty < best[end] {
				best[end], from[end] = cost+penalty, start
			}
		}
		kept := starts[:0]
		for i, start := range starts {
			idle := start < end-recent && start%sparse != 0 && costs[i] > best[end]-penalty/2
			if (costs[i] <= best[end] && !idle) || start > end-2*shortest {
				kept = append(kept, start)
			}
		}
		starts = kept
	}
	var pieces []Span
	for end := n; end > 0; end = from[end] {
		pieces = append(pieces, Span{from[end], end})
	}
	slices.Reverse(pieces)
	return pieces
}
