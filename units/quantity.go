package units

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"slurrylab/uncertainty"
)

// A Quantity is a parsed number with its unit and uncertainty.
type Quantity struct {
	// Value and its standard uncertainty U are in SI.
	Value, U float64
	// Shape and Dof describe the uncertainty. A Dof of zero stands for infinite.
	Shape uncertainty.Shape
	Dof   float64
	// Unit is the unit that the value was written in.
	Unit Unit
}

// Uncertain returns the quantity as a value whose uncertainty comes from a source made after the one given.
func (q Quantity) Uncertain(source uncertainty.Source) uncertainty.Value {
	if q.U == 0 {
		return uncertainty.Exact(q.Value)
	}
	source.Shape, source.Dof = q.Shape, q.Dof
	return uncertainty.From(q.Value, uncertainty.Component{Source: &source, U: q.U})
}

// Parse reads a number, a unit and optionally an uncertainty:
//
//	157 mm                  157 mm ± 0.5 mm          157 ± 0.5 mm
//	1.0 m/s +- 5 %          30 deg +/- 1 deg rect    2650 kg/m3 ± 20 kg/m3 k=2
//	215 ± 5.8 dof=24
//
// The uncertainty is a standard one unless k=N, or a limit's shape (rect, tri or arcsine), follows. A
// percentage is relative, except on a value that is itself in %, and is refused on °C and °F.
func Parse(text string) (Quantity, error) { return ParseIn(text, Unit{}) }

// ParseAs is [Parse] for a quantity that must have the given dimension.
func ParseAs(text string, want Dimension) (Quantity, error) {
	q, err := Parse(text)
	var unknown *unknownUnitError
	if errors.As(err, &unknown) {
		return Quantity{}, opaqueUnit(unknown.symbol).Check(want)
	}
	if err != nil {
		return Quantity{}, err
	}
	return q, q.Unit.Check(want)
}

var plusMinus = strings.NewReplacer("+/-", "±", "+-", "±", "+/−", "±")

// ParseIn is [Parse] for a cell of a column in the given unit, which stands for any that the text leaves out.
func ParseIn(text string, column Unit) (Quantity, error) {
	text = strings.TrimSpace(plusMinus.Replace(text))
	if inner, unit, ok := strings.Cut(text, ")"); ok && strings.HasPrefix(text, "(") { // (157 ± 0.5) mm
		value, spread, _ := strings.Cut(inner[1:], "±")
		unit, options := cutOptions(unit)
		text = fmt.Sprint(value, " ", unit, " ± ", spread, " ", unit, " ", strings.Join(options, " "))
	}
	valueText, spreadText, uncertain := strings.Cut(text, "±")
	x, unit, err := numberAndUnit(valueText)
	if err != nil {
		return Quantity{}, err
	}
	q := Quantity{Unit: unit}
	if unit.IsZero() {
		q.Unit = column
	}
	if uncertain {
		if err := q.parseSpread(x, spreadText, column); err != nil {
			return Quantity{}, err
		}
	}
	q.Value = q.Unit.ToSI(x)
	if math.IsInf(q.Value, 0) || math.IsInf(q.U, 0) {
		return Quantity{}, fmt.Errorf("%q is too large", text)
	}
	return q, nil
}

// parseSpread reads what follows the ± of a value x, and gives q its unit if it has none yet.
func (q *Quantity) parseSpread(x float64, text string, column Unit) error {
	text, options := cutOptions(text)
	spread, unit, err := numberAndUnit(text)
	if err != nil {
		return fmt.Errorf("after ±: %w", err)
	}
	if spread < 0 {
		return errors.New("an uncertainty cannot be negative")
	}
	switch {
	case unit.isPercent() && !q.Unit.isPercent():
		if q.Unit.offset != 0 {
			return fmt.Errorf("a percentage of a temperature in %v has no meaning: give the uncertainty in degrees", q.Unit)
		}
		q.U = math.Abs(q.Unit.ToSI(x)) * spread / 100
	case unit.IsZero() && q.Unit != column:
		return fmt.Errorf("the uncertainty has no unit: write ± %v %v", spread, q.Unit)
	case unit.IsZero():
		q.U = column.StepToSI(spread)
	case q.Unit.IsZero():
		q.Unit, q.U = unit, unit.StepToSI(spread)
	case unit.dimension == Angle && q.Unit.dimension == Temperature: // 20 °C ± 1°
		q.U = q.Unit.StepToSI(spread)
	default:
		if err := unit.Check(q.Unit.dimension); err != nil {
			return fmt.Errorf("after ±: %w", err)
		}
		q.U = unit.StepToSI(spread)
	}
	c, err := parseCoverage(options, uncertainty.Normal)
	q.U, q.Shape, q.Dof = q.U/c.divisor, c.shape, c.dof
	return err
}

type unknownUnitError struct{ symbol string }

func (e *unknownUnitError) Error() string { return fmt.Sprintf("unknown unit %q", e.symbol) }

func numberAndUnit(text string) (float64, Unit, error) {
	text = strings.TrimSpace(text)
	x, rest, ok := CutNumber(text)
	switch {
	case text == "":
		return 0, Unit{}, errors.New("a number is missing")
	case ok && strings.HasPrefix(rest, ","):
		return 0, Unit{}, fmt.Errorf("%q is not a number: write a decimal point, and no thousands mark", text)
	case !ok || strings.HasPrefix(rest, ".") || strings.TrimSpace(rest) == "-" || strings.TrimSpace(rest) == "1":
		return 0, Unit{}, fmt.Errorf("%q is not a number", text)
	}
	unit, err := ParseUnit(rest)
	if err != nil {
		return 0, Unit{}, &unknownUnitError{strings.TrimSpace(rest)}
	}
	return x, unit, nil
}
