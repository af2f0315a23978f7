package units

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"slurrylab/uncertainty"
)

// A Tolerance is an uncertainty as a data sheet gives it, such as "0.25 % reading + 5 Pa". Its terms
// are standard uncertainties, and add. The zero Tolerance is none.
type Tolerance struct {
	// OfReading and OfSpan are fractions.
	OfReading, OfSpan float64
	// Absolute is in SI.
	Absolute float64
	Shape    uncertainty.Shape
	Dof      float64
}

// At returns the standard uncertainty of a reading x on an instrument of the given span, all in SI. The
// reading counts from the zero of the unit that the instrument shows: 1 % of 20 °C is 0.2 K.
func (t Tolerance) At(x, span float64, shown Unit) float64 {
	return t.OfReading*math.Abs(x-shown.ToSI(0)) + t.OfSpan*math.Abs(span) + t.Absolute
}

// ParseLimit reads a data sheet's limit of error for a quantity of the given dimension. It is taken as
// rectangular, unless k=N or another shape follows.
func ParseLimit(text string, of Dimension) (Tolerance, error) {
	return parseTolerance(text, of, uncertainty.Rectangular)
}

// ParseStandard is [ParseLimit] for terms that are standard uncertainties, unless k=N or a shape follows.
func ParseStandard(text string, of Dimension) (Tolerance, error) {
	return parseTolerance(text, of, uncertainty.Normal)
}

var (
	percentOfReading = regexp.MustCompile(`(?i)^%\s*(of\s+)?(reading|rdg|rd|rate|value)$`)
	percentOfSpan    = regexp.MustCompile(`(?i)^%\s*(of\s+)?(span|range|fs|full[ -]scale)$`)
)

func parseTolerance(text string, of Dimension, usual uncertainty.Shape) (Tolerance, error) {
	text, options := cutOptions(text)
	c, err := parseCoverage(options, usual)
	if err != nil {
		return Tolerance{}, err
	}
	text = strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(plusMinus.Replace(text)), "±"))
	if strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")") {
		text = text[1 : len(text)-1]
	}
	t := Tolerance{Shape: c.shape, Dof: c.dof}
	for more := true; more; {
		size, rest, ok := CutNumber(strings.TrimSpace(text))
		if !ok || size < 0 {
			return Tolerance{}, fmt.Errorf(`%q does not start with a number of 0 or more; write terms like "0.25 %% reading + 0.1 %% span + 5 %v"`,
				strings.TrimSpace(text), of.SI())
		}
		var term string
		term, text, more = strings.Cut(rest, "+")
		if err := t.add(size/c.divisor, strings.TrimSpace(term), of); err != nil {
			return Tolerance{}, err
		}
	}
	return t, nil
}

func (t *Tolerance) add(size float64, term string, of Dimension) error {
	switch {
	case percentOfReading.MatchString(term):
		t.OfReading += size / 100
	case percentOfSpan.MatchString(term):
		t.OfSpan += size / 100
	case strings.HasPrefix(term, "%") && (term != "%" || of != Dimensionless):
		return fmt.Errorf(`%q could be of the reading or of the span: write "%% reading" or "%% span"`, term)
	default:
		unit := UnitOrOpaque(term)
		if err := unit.Check(of); err != nil {
			return err
		}
		t.Absolute += unit.StepToSI(size)
	}
	return nil
}
