package fitting

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"slurrylab/internal/words"
	"slurrylab/uncertainty"
)

// Each strategy reaches the minimum from some starts that defeat the others.
var strategies = []strategy{{radius: 0.1, relative: true, project: true}, usual, {radius: 0.1, relative: true}}

var usual = strategy{radius: 1}

// Up to this many points, every strategy is run even where the first converges, in case it found only
// a local minimum.
const pointsForSecondOpinion = 5000

// Solve fits the constants by least squares. Where there is no answer to trust it returns a
// [ConvergenceError], an [IndistinctError] or a [PointError].
func (p Problem) Solve() (*Fit, error) {
	s, start, err := p.system()
	if err != nil {
		return nil, err
	}
	shared := findShared(p.Points)
	var weights *weighting
	if p.Weighted {
		if weights, err = newWeighting(p.Points, shared); err != nil {
			return nil, err
		}
		if rough, err := s.search(start); err == nil { // the weights need constants that are roughly right
			start = rough.c
		}
		s.residual = weights.wrap(s.residual)
	}
	best, err := s.search(start)
	if err != nil {
		return nil, weights.explain(err)
	}
	estimator := s
	var loss *huber
	if p.Robust {
		if estimator, best, loss, err = s.searchRobustly(best); err != nil {
			return nil, err
		}
	}

	l, bad := best.linearization, 0
	if p.Robust || len(l.varied) < len(s.free()) { // it is of the robust loss, or leaves out a constant at its bound
		l, bad = s.linearize(best.c, s.free())
	}
	if l == nil {
		return nil, &PointError{bad, "the equation has no finite slope at the fitted constants"}
	}
	if names := s.indistinct(l); len(names) > 0 {
		return nil, &IndistinctError{names}
	}
	fit := &Fit{
		N: len(s.rows), Dof: len(s.rows) - len(l.varied), RSS: l.rss, Residuals: l.residuals,
		Stopped: best.stopped, Iterations: best.iterations, system: estimator, Outliers: s.outliers(l),
	}
	sigma, dof := math.Sqrt(l.rss/float64(fit.Dof)), float64(fit.Dof)
	switch {
	case loss != nil:
		sigma = loss.sigma(l.residuals, len(l.varied))
	case weights != nil:
		sigma, dof = 1, weights.dof(l)
	}
	scatter := scatterComponents(l, sigma, dof, p.Scatter)
	carried := estimator.carry(best.linearization, p.Points, shared)
	for j, constant := range p.Constants {
		fit.Constants = append(fit.Constants, Fitted{
			Name: constant.Name, Fixed: constant.Fixed, AtBound: !constant.Fixed && !slices.Contains(best.varied, j),
			Value:    uncertainty.From(l.c[j], slices.Concat(scatter[j], carried[j])...),
			UScatter: uncertainty.From(0, scatter[j]...).U(), UShared: uncertainty.From(0, carried[j]...).U(),
		})
		if !fit.Constants[j].Value.IsFinite() {
			return nil, fmt.Errorf("the uncertainty of %s is not finite: the equation has no slope at some point", constant.Name)
		}
	}
	return fit, nil
}

// system checks the problem, and returns it in plain numbers with the starting constants.
func (p Problem) system() (*system, []float64, error) {
	s := &system{
		constants: p.Constants, singular: 1e-13, piecewise: p.Piecewise,
		residual: func(_ int, c, x, byC, byX []float64) float64 { return p.Residual(c, x, byC, byX) },
	}
	if p.Numeric {
		s.singular = 1e-8
	}
	for i, point := range p.Points {
		s.x, s.rows = append(s.x, uncertainty.Estimates(point)), append(s.rows, i)
	}
	var start []float64
	for _, c := range p.Constants {
		if b := c.Bounds; b != nil && !(b.Low <= c.Start && c.Start <= b.High) {
			return nil, nil, fmt.Errorf("%s starts at %g, outside its bounds of %g to %g", c.Name, c.Start, b.Low, b.High)
		}
		start = append(start, c.Start)
	}
	free := len(s.free())
	if free == 0 {
		return nil, nil, errors.New("there is no constant left to fit")
	}
	if least := free + 1; len(p.Points) < least {
		return nil, nil, fmt.Errorf("too few points: %d, where %s would need at least %d, so that the scatter can be judged",
			len(p.Points), words.Count(free, "free constant"), least)
	}
	return s, start, nil
}

// search returns the lowest minimum that any strategy finds from the start.
func (s *system) search(start []float64) (*outcome, error) {
	var best *outcome
	var sound bool
	order := strategies
	if len(s.rows) > pointsForSecondOpinion { // the cheapest first, from where a sample of the points leads
		order, start = slices.Concat(order[1:], order[:1]), s.startFromSample(start)
	}
	for _, how := range order {
		if how.rough = true; sound {
			how.rival = best
		}
		out, bad := s.minimize(start, how)
		if out == nil && best == nil {
			return nil, &PointError{bad, "the equation or its slope has no finite value at the starting constants; try other starting values"}
		}
		if out == nil {
			continue
		}
		// A tie goes to the earlier strategy, unless only the later one can be trusted.
		outSound := out.converged && len(s.indistinct(out.linearization)) == 0
		if best == nil || out.beats(best) || (outSound && !sound && !best.beats(out)) {
			best, sound = out, outSound
		}
		if sound && len(s.rows) > pointsForSecondOpinion {
			break
		}
	}
	if !best.converged {
		return nil, s.unsettled(best)
	}
	return s.polish(best), nil
}

// startFromSample returns the minimum for some of the points, where it has a sound one that suits them all better
// than the start does.
func (s *system) startFromSample(start []float64) []float64 {
	rows := make([]int, pointsForSecondOpinion/2)
	for k := range rows {
		rows[k] = s.rows[k*len(s.rows)/len(rows)]
	}
	sample := s.withRows(rows)
	if out, err := sample.search(start); err == nil && len(sample.indistinct(out.linearization)) == 0 && s.rss(out.c) < s.rss(start) {
		return out.c
	}
	return start
}

// beats reports whether o's residuals are smaller than other's by more than rounding.
func (o *outcome) beats(other *outcome) bool {
	return math.Sqrt(o.rss)*(1+1e-7)+1e3*roundingLevel*min(o.size, other.size) < math.Sqrt(other.rss)
}

// unsettled names the constants that the next step would still move.
func (s *system) unsettled(out *outcome) error {
	failure := &ConvergenceError{Reason: out.stopped}
	step := out.unwhiten(slices.Clone(out.qtr))
	for _, share := range []float64{1e-3, -1} { // failing any that move much, name all
		for k, j := range out.varied {
			if !(math.Abs(step[k]) <= share*math.Abs(out.c[j])) {
				failure.Constants = append(failure.Constants, s.constants[j].Name)
				failure.Reached = append(failure.Reached, out.c[j])
			}
		}
		if len(failure.Constants) > 0 {
			break
		}
	}
	return failure
}

// scatterComponents returns, for each constant, components whose covariance is σ²(JᵀJ)⁻¹: the rows of σR⁻¹.
// They keep the digits that forming the covariance matrix would lose.
func scatterComponents(l *linearization, sigma, dof float64, pattern uncertainty.Source) [][]uncertainty.Component {
	components := make([][]uncertainty.Component, len(l.c))
	for m, source := range scatterSources(pattern, len(l.varied), dof) {
		column := make([]float64, len(l.varied))
		column[m] = sigma
		for k, u := range l.unwhiten(column) {
			components[l.varied[k]] = append(components[l.varied[k]], uncertainty.Component{Source: source, U: u})
		}
	}
	return components
}

// scatterSources returns n sources of one sample, made after the pattern.
func scatterSources(pattern uncertainty.Source, n int, dof float64) []*uncertainty.Source {
	if pattern.Name == "" {
		pattern.Name = "scatter"
	}
	if pattern.Key == "" {
		pattern.Key = uncertainty.NewKey()
	}
	pattern.Sample, pattern.Dof = pattern.Key, dof
	sources := make([]*uncertainty.Source, n)
	for m := range sources {
		source := pattern
		source.Key = fmt.Sprint(pattern.Key, "/", m+1)
		sources[m] = &source
	}
	return sources
}
