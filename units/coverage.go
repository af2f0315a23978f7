package units

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"slurrylab/uncertainty"
)

// coverage says how a stated ± relates to a standard uncertainty.
type coverage struct {
	divisor, dof float64
	shape        uncertainty.Shape
}

var lastOption = regexp.MustCompile(`(?:^|[\s,]+)\(?((?:k|dof)\s*=\s*[^\s,()]*|rect|tri|arcsine|normal)\)?\s*$`)

// cutOptions splits "20 kg/m3 k=2 dof=9" into the quantity and its options.
func cutOptions(text string) (rest string, options []string) {
	for strings.ContainsAny(text, "=ri") {
		match := lastOption.FindStringSubmatchIndex(text)
		if match == nil {
			break
		}
		options = append(options, strings.Join(strings.Fields(text[match[2]:match[3]]), ""))
		text = text[:match[0]]
	}
	return text, options
}

// parseCoverage reads the options. With neither k nor a shape among them, the usual shape holds.
func parseCoverage(options []string, usual uncertainty.Shape) (coverage, error) {
	c := coverage{divisor: usual.Divisor(), shape: usual}
	scaled := false
	for _, option := range options {
		name, text, _ := strings.Cut(option, "=")
		number, _ := ParseNumber(text)
		switch {
		case name == "dof" && (c.dof != 0 || number < 1):
			return c, fmt.Errorf("%s: give dof once, as 1 or more", option)
		case name == "dof":
			c.dof = number
		case scaled:
			return c, errors.New("give one of k=N, rect, tri and arcsine, not several")
		case name == "k" && number <= 0:
			return c, fmt.Errorf("%s: a coverage factor is a number above 0", option)
		case name == "k":
			c.divisor, c.shape, scaled = number, uncertainty.Normal, true
		default:
			shape, err := uncertainty.ParseShape(name)
			if err != nil {
				return c, err
			}
			c.divisor, c.shape, scaled = shape.Divisor(), shape, true
		}
	}
	return c, nil
}
