package units

import (
	"math"
	"strconv"
	"strings"
)

// Round writes u to two significant digits, and x to the same decimal place (GUM 7.2.6). Where there is
// no uncertainty x gets six digits, and the second string is empty. Very large and very small numbers
// share one exponent.
func Round(x, u float64) (value, spread string) {
	// Under this share of the value, an uncertainty is what is left when sources cancel.
	const negligible = 1e-11
	if !(u > negligible*math.Abs(x)) || math.IsInf(u, 0) {
		return Digits(x, 6), ""
	}
	place := exponentAt(u, 2) - 1
	top := exponentAt(max(math.Abs(x), u), 2)
	suffix := ""
	if top < -5 || top > 8 {
		scale := math.Pow(10, float64(top))
		x, u, place, suffix = x/scale, u/scale, place-top, "e"+strconv.Itoa(top)
	}
	return toPlace(x, place) + suffix, toPlace(u, place) + suffix
}

// Digits writes x to at most the given number of significant digits, with an exponent only where it is
// very large or very small.
func Digits(x float64, digits int) string {
	if x == 0 {
		return "0"
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	text := strconv.FormatFloat(x, 'e', digits-1, 64)
	rounded, err := strconv.ParseFloat(text, 64)
	if size := math.Abs(rounded); err == nil && size >= 1e-5 && size < 1e9 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	mantissa, _, _ := strings.Cut(text, "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimRight(strings.TrimRight(mantissa, "0"), ".")
	}
	return mantissa + "e" + strconv.Itoa(exponentAt(x, digits))
}

// exponentAt returns the power of ten of x once it is rounded to so many digits: 0.0996 at two gives −1.
func exponentAt(x float64, digits int) int {
	var buffer [32]byte
	text := string(strconv.AppendFloat(buffer[:0], x, 'e', digits-1, 64))
	exponent, _ := strconv.Atoi(text[strings.IndexByte(text, 'e')+1:])
	return exponent
}

// toPlace writes x rounded to a multiple of 10^place.
func toPlace(x float64, place int) string {
	if place > 0 {
		step := math.Pow(10, float64(place))
		x = math.Round(x/step) * step
	}
	text := strconv.FormatFloat(x, 'f', max(0, -place), 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Number writes x and its uncertainty, given in SI, in this unit and without its symbol: "157.00 ± 0.50".
func (u Unit) Number(x, spread float64) string {
	value, rounded := Round(u.FromSI(x), u.StepFromSI(spread))
	if rounded == "" {
		return value
	}
	return value + " ± " + rounded
}

// Format is [Unit.Number] followed by the unit's symbol.
func (u Unit) Format(x, spread float64) string {
	if u.Pretty() == "" {
		return u.Number(x, spread)
	}
	return u.Number(x, spread) + " " + u.Pretty()
}

var prettySymbols = strings.NewReplacer("H2O", "H₂O", "degC", "°C", "degF", "°F", "m2", "m²", "m3", "m³",
	"ft2", "ft²", "ft3", "ft³", "in2", "in²", "s2", "s²")

// Pretty returns the unit for people to read: "m³/h" for "m3/h", and nothing for a pure number.
func (u Unit) Pretty() string {
	switch {
	case u.opaque:
		return u.symbol
	case u.dimension == Dimensionless && u.times == u.over:
		return ""
	case u.symbol == "um":
		return "µm"
	default:
		return prettySymbols.Replace(u.symbol)
	}
}
