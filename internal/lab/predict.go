package lab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"slurrylab/datasets"
	"slurrylab/datasets/export"
	"slurrylab/fitting"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
	"slurrylab/units"
	"slurrylab/units/quantity"
)

// PredictOptions are the choices of [Lab.Predict].
type PredictOptions struct {
	// Fit, if it is not 0, supplies the constants, with their covariance.
	Fit int64
	// Steps is the number of values in a sweep that does not give its step.
	Steps int
	Show
}

// Predicted is a model's results at a point, or over a sweep.
type Predicted struct {
	Model     string  `json:"model"`
	Results   Figures `json:"results,omitempty"`
	Flags     Flags   `json:"flags"`
	Simulated bool    `json:"simulated"`
	// Inputs holds what was given, and Origins says where those that were referred to came from.
	Inputs  Figures `json:"inputs"`
	Origins Labels  `json:"origins,omitempty"`
	// Points takes the place of Results in a sweep.
	Points []SweptPoint `json:"points,omitempty"`
}

// A SweptPoint is the prediction at one value of the swept input.
type SweptPoint struct {
	Inputs  Figures `json:"inputs"`
	Results Figures `json:"results"`
	Flags   Flags   `json:"flags"`
}

// Predict evaluates a model. An argument is name=quantity, name=@reference, or, for one input, name=from..to unit.
func (l *Lab) Predict(ctx context.Context, name string, arguments []string, o PredictOptions) (*Predicted, error) {
	model, err := fitting.ModelNamed(name)
	if err != nil {
		return nil, UsageError{err}
	}
	sim, err := newSimulation(o.Show)
	if err != nil {
		return nil, err
	}
	p := &predicting{model: model, sim: sim}
	if err := p.read(ctx, l, arguments, o); err != nil {
		return nil, err
	}
	answer := &Predicted{Model: model.Name, Flags: Flags(p.given.flags), Simulated: p.given.simulated, Origins: p.given.origins}
	for _, v := range p.given.values {
		answer.Inputs = append(answer.Inputs, Show{}.figure(p.heading(v.Name), v.Value))
	}
	if p.swept == "" {
		results, flags, err := p.evaluate()
		if err != nil {
			return nil, err
		}
		answer.Results, answer.Flags = results, append(flags, answer.Flags...)
	}
	for _, x := range p.sweep {
		p.given.values.Set(p.swept, uncertainty.Exact(x))
		results, flags, err := p.evaluate()
		if errors.Is(err, fitting.ErrNoSolution) {
			flags = Flags{{Code: "no-solution", Message: err.Error()}}
		} else if err != nil {
			return nil, fmt.Errorf("at %s = %s: %w", p.swept, p.heading(p.swept).Unit.Format(x, 0), err)
		}
		answer.Points = append(answer.Points, SweptPoint{Figures{Show{}.figure(p.heading(p.swept), uncertainty.Exact(x))}, results, flags})
	}
	if p.used != nil {
		p.warnUnused(l)
	}
	return answer, sim.run(ctx, l)
}

// A predicting is one prediction under way.
type predicting struct {
	model *fitting.Model
	given *given
	sim   *simulation
	swept string
	sweep []float64
	// sizes and shares are those of a graded solid.
	sizes, shares []uncertainty.Value
	used          []*quantity.Quantity
}

func (p *predicting) heading(name string) *Heading {
	q, _ := modelQuantity(p.model)(name) // it was looked up when it was read
	return headingOf(q)
}

func (p *predicting) read(ctx context.Context, l *Lab, arguments []string, o PredictOptions) (err error) {
	var plain []string
	grading := ""
	for _, text := range arguments {
		name, value, err := cutArgument(text)
		switch {
		case err != nil:
			return err
		case name == "grading":
			grading = value
		case strings.Contains(value, "..") && value[0] != '@':
			if err := p.readSweep(name, value, o.Steps); err != nil {
				return usage("%s: %w", text, err)
			}
		default:
			plain = append(plain, text)
		}
	}
	if p.given, err = l.parseGiven(ctx, plain, modelQuantity(p.model)); err != nil {
		return err
	}
	if _, twice := p.given.values.Get(p.swept); twice {
		return usage("%s is given twice", p.swept)
	}
	if o.Fit != 0 {
		err = p.takeFit(ctx, l, o.Fit)
	}
	if grading != "" && err == nil {
		err = p.takeGrading(ctx, l, grading)
	}
	return err
}

var sweepPattern = regexp.MustCompile(`^(.+?)\.\.([^.].*?)(?:\s+by\s+(.+))?$`)

// readSweep reads "1..5 m/s", or "1..5 m/s by 0.25". A unit on one number holds for all.
func (p *predicting) readSweep(name, text string, steps int) error {
	const most = 100_000
	q, err := modelQuantity(p.model)(name)
	m := sweepPattern.FindStringSubmatch(text)
	switch {
	case err != nil:
		return err
	case p.swept != "":
		return errors.New("only one input can be swept")
	case m == nil:
		return errors.New("write a sweep as 1..5 m/s, or 1..5 m/s by 0.25")
	}
	to, err := units.ParseAs(m[2], q.Dimension())
	if err != nil {
		return err
	}
	from, err := units.ParseIn(m[1], to.Unit)
	if err = errors.Join(err, from.Unit.Check(q.Dimension())); err != nil {
		return err
	}
	step := (to.Value - from.Value) / float64(steps-1)
	if m[3] != "" {
		by, err := units.ParseIn(m[3], to.Unit)
		if err = errors.Join(err, by.Unit.Check(q.Dimension())); err != nil {
			return err
		}
		step = math.Copysign(by.Value-by.Unit.ToSI(0), to.Value-from.Value)
	}
	count := math.Floor((to.Value-from.Value)/step+1e-9) + 1
	if !(count >= 2 && count <= most) || to.U+from.U > 0 {
		return fmt.Errorf("a sweep has from 2 to %d values, with no uncertainty", most)
	}
	for i := range int(count) {
		p.swept, p.sweep = name, append(p.sweep, from.Value+float64(i)*step)
	}
	return nil
}

// builtOn names, for a model that uses another's constants, that other.
var builtOn = map[string]string{"haulage": "durand", "shear-design": "interface"}

func (p *predicting) takeFit(ctx context.Context, l *Lab, id int64) error {
	fit, err := l.storedFit(ctx, id)
	if err != nil {
		return err
	}
	taken := 0
	for _, c := range p.model.Constants {
		if _, own := p.given.values.Get(c.Name); own || !slices.ContainsFunc(fit.Constants, func(k datasets.Constant) bool { return k.Name == c.Name }) {
			continue
		}
		f, err := l.follow(ctx, "fit-"+strconv.FormatInt(id, 10), c.Quantity)
		if err != nil {
			return err
		}
		p.given.take(c.Name, f)
		taken++
	}
	if _, unknown := fitting.ModelNamed(fit.Model); taken == 0 || (unknown == nil && fit.Model != p.model.Name && fit.Model != builtOn[p.model.Name]) {
		return fmt.Errorf("fit %d is of %s, and has no constants for %s", id, fit.Model, p.model.Name)
	}
	return nil
}

// takeGrading reads "@RUN" or "@RUN:POINT".
func (p *predicting) takeGrading(ctx context.Context, l *Lab, reference string) error {
	name, point, several := strings.Cut(strings.TrimPrefix(reference, "@"), ":")
	db, run, err := l.run(ctx, name)
	if err != nil {
		return err
	}
	n, _, err := l.countPoints(ctx, db, run)
	number, notNumber := strconv.Atoi(point)
	switch {
	case err != nil:
		return err
	case run.Kind != reduce.Sieve.Name:
		return fmt.Errorf("a grading comes from a sieve run, and %s is a %s run", run.Name, run.Kind)
	case !several && n == 1:
		number = 1
	case notNumber != nil:
		return fmt.Errorf("run %s has %d samples: choose one by its point, as in grading=@%[1]s:1", run.Name, n)
	}
	m, err := l.measure(ctx, db, run)
	if err != nil {
		return err
	}
	p.given.simulated = p.given.simulated || run.Simulated
	p.sizes, p.shares, err = reduce.Classes(m.forReduction(ctx), number)
	return err
}

func (p *predicting) evaluate() (Figures, Flags, error) {
	predict := p.model.Predict
	if p.sizes != nil {
		predict = func(get fitting.Getter) (*fitting.Prediction, error) { return p.model.Graded(get, p.sizes, p.shares) }
	}
	prediction, err := predict(p.given.values.Get)
	if err != nil {
		return nil, nil, err
	}
	var results Figures
	for _, r := range prediction.Results {
		results = append(results, p.sim.result(headingOf(r.Quantity), r.Value))
	}
	flags := flagsOf(prediction.Flags)
	for _, r := range p.given.ranges {
		v, ok := prediction.Get(r.Name)
		if !ok {
			v, ok = p.given.values.Get(r.Name)
		}
		if slack := 0.01 * (r.High - r.Low + math.Abs(r.High)); ok && (v.X() < r.Low-slack || v.X() > r.High+slack) {
			flags.Add(reduce.Extrapolated, "%s is outside the range of the fit, %s to %s", r.Name, r.Heading.Unit.Number(r.Low, 0), r.Heading.Unit.Format(r.High, 0))
		}
	}
	if _, sloping := p.given.values.Get("inclination"); sloping {
		if why := wrongSlope(p.model, p.given.values.Get); why != "" {
			flags.Add(reduce.OutOfRange, "%s is for a %s pipe, and takes no account of this inclination", p.model.Name, why)
		}
	}
	p.used = prediction.Used
	return results, Flags(flags), nil
}

func (p *predicting) warnUnused(l *Lab) {
	var unused []string
	for _, v := range p.given.values {
		if !slices.ContainsFunc(p.used, func(q *quantity.Quantity) bool { return q.Name == v.Name }) {
			unused = append(unused, v.Name)
		}
	}
	if unused != nil {
		l.warn("%s did not use %s", p.model.Name, words.List(unused))
	}
}

// Table returns the prediction with a row for each point, in SI.
func (p *Predicted) Table() *export.Table {
	points := p.Points
	if points == nil {
		points = []SweptPoint{{nil, p.Results, p.Flags}}
	}
	var headings []*Heading
	t := &export.Table{Name: "predictions"}
	for _, point := range points {
		for _, f := range slices.Concat(point.Inputs, point.Results) {
			if !slices.ContainsFunc(headings, func(h *Heading) bool { return h.Name == f.Name }) {
				headings = append(headings, f.Heading)
				t.Columns = append(t.Columns, numberColumn(f.Name, f.Unit.SI(), f.About), numberColumn("u("+f.Name+")", f.Unit.SI(), ""))
			}
		}
	}
	t.Columns = append(t.Columns, export.Column{Header: "flags", Text: true}, export.Column{Header: simulatedColumn, Text: true})
	t.Rows = func(emit func([]export.Cell) error) error {
		for _, point := range points {
			var cells []export.Cell
			for _, h := range headings {
				if f, ok := slices.Concat(point.Inputs, point.Results).Get(h.Name); ok {
					cells = append(cells, export.Cell{Number: f.Value}, export.Cell{Number: f.U})
				} else {
					cells = append(cells, export.Empty, export.Empty)
				}
			}
			if err := emit(append(cells, export.Cell{Text: strings.Join(point.Flags.Codes(), " ")}, export.Cell{Text: string(yesNo(p.Simulated))})); err != nil {
				return err
			}
		}
		return nil
	}
	return t
}
