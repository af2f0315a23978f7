package lab

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"slurrylab/datasets/export"
	"slurrylab/fitting"
	"slurrylab/hydraulics"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
	"slurrylab/units/quantity"
)

// CompareOptions are the choices of [Lab.Compare].
type CompareOptions struct {
	// Fits adds fitted models. A model's name is scored by cross-validation, and a stored fit's id on the
	// points that were not in it.
	Fits []string
	// Set gives quantities that some models need and the runs lack, such as mu_s.
	Set, Where []string
}

// A Comparison scores models against measured i_m, best first.
type Comparison struct {
	Models    Scores       `json:"models"`
	Groups    []ScoreGroup `json:"groups"`
	Simulated bool         `json:"simulated"`
	// Points holds each point's measured i_m, and each model's.
	Points []ComparedPoint `json:"-"`
}

// A ScoreGroup is the scores over the points of one of Turian and Yuan's regimes.
type ScoreGroup struct {
	Labels Labels `json:"labels"`
	Models Scores `json:"models"`
}

// A ComparedPoint is one point, with what each model gives for it.
type ComparedPoint struct {
	Measured, U float64
	Calculated  map[string]float64

	regime  float64
	outside map[string]bool
	run     string
	point   reduce.Point
	clear   bool
}

// A Score is one model's figures, as in Turian and Yuan's Table 7.
type Score struct {
	Name string `json:"-"`
	N    int    `json:"n"`
	// Deviation is the mean of |calculated − measured|/measured. MeanRatio and SDRatio are the mean and the
	// population standard deviation of measured/calculated.
	Deviation  float64 `json:"mean_abs_deviation"`
	MeanRatio  float64 `json:"mean_ratio"`
	SDRatio    float64 `json:"sd_ratio"`
	OutOfRange int     `json:"out_of_range"`
}

// Scores marshal to an object, best first.
type Scores []Score

// MarshalJSON gives an object with a key for each model.
func (all Scores) MarshalJSON() (text []byte, err error) {
	text = appendObject(nil, all, func(text []byte, s Score) []byte {
		body, failure := json.Marshal(s)
		err = errors.Join(err, failure)
		return append(append(export.AppendString(text, s.Name), ':'), body...)
	})
	return text, err
}

// loopModels returns the models that predict a loop's head loss.
func loopModels() []*fitting.Model {
	return slices.DeleteFunc(fitting.Models(), func(m *fitting.Model) bool { return m.Rig != reduce.Loop.Name })
}

// Compare ranks the head-loss correlations, with their published constants, against runs.
func (l *Lab) Compare(ctx context.Context, runs []string, o CompareOptions) (*Comparison, error) {
	models := loopModels()
	g, err := l.parseGiven(ctx, o.Set, modelQuantity(models...))
	if err != nil {
		return nil, err
	}
	if err := checkConstants(g, models); err != nil {
		return nil, err
	}
	c := &Comparison{Simulated: g.simulated, Groups: []ScoreGroup{}}
	if err := c.collect(ctx, l, runs, o.Where, g); err != nil {
		return nil, err
	}
	var names []string
	for _, m := range models {
		names = append(names, m.Name)
		c.evaluate(m, m.Name, nil, func(int) bool { return true })
	}
	for _, which := range o.Fits {
		name, err := c.addFit(ctx, l, which)
		if err != nil {
			return nil, fmt.Errorf("--fit %s: %w", which, err)
		}
		names = append(names, name)
	}
	if c.Models = c.score(names, func(ComparedPoint) bool { return true }); len(c.Models) == 0 {
		return nil, errors.New("no point has i_m with the velocity and pipe_diameter that a correlation needs")
	}
	for regime := hydraulics.StationaryBed; regime <= hydraulics.Homogeneous; regime++ {
		if scores := c.score(names, func(p ComparedPoint) bool { return p.regime == float64(regime) }); len(scores) > 0 {
			c.Groups = append(c.Groups, ScoreGroup{Labels{{Name: "regime", Text: strconv.Itoa(int(regime))}, {Name: "flow", Text: regime.String()}}, scores})
		}
	}
	return c, nil
}

// checkConstants refuses an impossible --set, and a constant's name that means one thing in one model and another
// in the next.
func checkConstants(g *given, models []*fitting.Model) error {
	for _, v := range g.values {
		var owners []string
		for _, m := range models {
			if slices.ContainsFunc(m.Constants, func(c fitting.Input) bool { return c.Name == v.Name }) {
				owners = append(owners, m.Name)
			}
		}
		if len(owners) > 1 {
			return usage("%s is a constant of both %s; fit the one that you mean, and add it with --fit", v.Name, words.List(owners))
		}
		q, err := modelQuantity(models...)(v.Name)
		if err == nil {
			err = q.Check(v.Value.X())
		}
		if err != nil {
			return UsageError{err}
		}
	}
	return nil
}

func (c *Comparison) collect(ctx context.Context, l *Lab, runs, where []string, g *given) error {
	selection, err := newSelection(where)
	if err != nil {
		return err
	}
	var data []*dataset
	for _, name := range runs {
		d, err := l.runData(ctx, name)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(data, func(other *dataset) bool { return other.name == d.name }) {
			return usage("%s is named twice, and its points would count twice", d.name)
		}
		selected, err := selection.of(d)
		if err = cmp.Or(err, d.checkGiven(g)); err != nil {
			return err
		}
		data, c.Simulated = append(data, d), c.Simulated || d.simulated
		if err := d.each(ctx, nil, func(p reduce.Point) error {
			im, ok := p.Results.Get(quantity.IM.Name)
			if !selected(&p) || !ok {
				return nil
			}
			point := ComparedPoint{Measured: im.X(), U: im.U(), Calculated: map[string]float64{}, regime: -1, outside: map[string]bool{}, run: d.name}
			point.point.Number, point.clear = p.Number, d.isClear(p.Get, p.Flags)
			if regime, ok := p.Results.Get(quantity.Regime.Name); ok && !point.clear {
				point.regime = regime.X()
			}
			for _, v := range slices.Concat(g.values, p.Inputs, p.Results) { // a score needs no uncertainty
				point.point.Inputs.Set(v.Name, uncertainty.Exact(v.Value.X()))
			}
			c.Points = append(c.Points, point)
			return nil
		}); err != nil {
			return err
		}
	}
	return selection.check(data)
}

func (p *ComparedPoint) suits(m *fitting.Model) bool { return unsuited(m, p.point.Get, p.clear) == "" }

// evaluate gives the chosen points a model's i_m, with the constants given or else the published ones.
func (c *Comparison) evaluate(m *fitting.Model, name string, constants reduce.Values, chosen func(i int) bool) {
	for i := range c.Points {
		p := &c.Points[i]
		if !chosen(i) || !p.suits(m) {
			continue
		}
		prediction, err := m.Predict(func(name string) (uncertainty.Value, bool) {
			if v, ok := constants.Get(name); ok {
				return v, true
			}
			return p.point.Get(name)
		})
		if err != nil { // the point lacks what this model needs
			continue
		}
		if im, ok := prediction.Get(quantity.IM.Name); ok && im.X() > 0 {
			p.Calculated[name], p.outside[name] = im.X(), flagsOf(prediction.Flags).Has(reduce.OutOfRange)
		}
	}
}

func (c *Comparison) score(names []string, chosen func(ComparedPoint) bool) (scores Scores) {
	for _, name := range names {
		s := Score{Name: name}
		var ratios []float64
		for _, p := range c.Points {
			if calculated, ok := p.Calculated[name]; ok && chosen(p) {
				ratios, s.Deviation = append(ratios, p.Measured/calculated), s.Deviation+math.Abs(calculated-p.Measured)/p.Measured
				if p.outside[name] {
					s.OutOfRange++
				}
			}
		}
		if s.N = len(ratios); s.N > 0 {
			n, spread := float64(s.N), uncertainty.Describe(ratios)
			s.Deviation, s.MeanRatio, s.SDRatio = s.Deviation/n, spread.Mean, spread.SD*math.Sqrt((n-1)/n)
			scores = append(scores, s)
		}
	}
	slices.SortStableFunc(scores, func(a, b Score) int { return cmp.Compare(a.Deviation, b.Deviation) })
	return scores
}

// addFit scores a fitted model on points that had no part in fitting it, and returns its name in the table.
func (c *Comparison) addFit(ctx context.Context, l *Lab, which string) (string, error) {
	id, notNumber := strconv.ParseInt(strings.TrimPrefix(which, "fit-"), 10, 64)
	if notNumber != nil {
		return which + " (refitted)", c.crossValidate(ctx, which, which+" (refitted)")
	}
	fit, err := l.storedFit(ctx, id)
	if err != nil {
		return "", err
	}
	model, err := fitting.ModelNamed(fit.Model)
	if err != nil || !model.Gives(quantity.IM.Name) || fit.Stale {
		return "", errors.New("it is not a current fit of a named head-loss model")
	}
	var constants reduce.Values
	for _, k := range fit.Constants {
		constants.Set(k.Name, uncertainty.Exact(k.Value.X()))
	}
	used := map[string]bool{}
	for _, p := range fit.Points {
		used[fmt.Sprint(p.Point, " ", fit.Data[p.Data])] = true
	}
	name := fmt.Sprintf("%s (fit %d)", fit.Model, id)
	c.Simulated = c.Simulated || fit.Simulated
	c.evaluate(model, name, constants, func(i int) bool { return !used[fmt.Sprint(c.Points[i].point.Number, " ", c.Points[i].run)] })
	if len(c.score([]string{name}, func(ComparedPoint) bool { return true })) == 0 {
		return "", fmt.Errorf("every point here was in that fit, which would flatter it; use --fit %s to cross-validate", fit.Model)
	}
	return name, nil
}

// crossValidate fits a model ten times, each time without a tenth of the points, and scores it on those.
func (c *Comparison) crossValidate(ctx context.Context, modelName, name string) error {
	const folds = 10
	model, err := fitting.ModelNamed(modelName)
	if err != nil {
		return err
	}
	if !model.Gives(quantity.IM.Name) {
		return errors.New("it is not a head-loss model")
	}
	form, err := model.Form("", func(name string) bool {
		return slices.ContainsFunc(c.Points, func(p ComparedPoint) bool { _, ok := p.point.Get(name); return ok })
	})
	if err != nil {
		return err
	}
	for fold := range min(folds, len(c.Points)) {
		var points [][]uncertainty.Value
		for i := range c.Points {
			values, lacking := form.Point(c.Points[i].point.Get)
			if i%folds != fold && lacking == "" && c.Points[i].suits(model) && (!form.Logarithms || values[0].X() > 0) {
				points = append(points, values)
			}
		}
		problem, _ := form.Problem(points)
		fit, err := problem.Solve()
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		var constants reduce.Values
		for _, k := range fit.Constants {
			constants.Set(k.Name, uncertainty.Exact(k.Value.X()))
		}
		c.evaluate(model, name, constants, func(i int) bool { return i%folds == fold })
	}
	return nil
}
