package units

import (
	"fmt"
	"math"
	"strings"
)

// A Dimension is a product of powers of the base quantities. The zero Dimension is that of a pure number.
type Dimension struct{ mass, length, time, temperature, angle, current int }

// The dimensions of a pipe lab.
var (
	Dimensionless    = Dimension{}
	Mass             = Dimension{mass: 1}
	Length           = Dimension{length: 1}
	Time             = Dimension{time: 1}
	Temperature      = Dimension{temperature: 1}
	Angle            = Dimension{angle: 1}
	Area             = Dimension{length: 2}
	Volume           = Dimension{length: 3}
	Velocity         = Dimension{length: 1, time: -1}
	Flow             = Dimension{length: 3, time: -1}
	MassFlow         = Dimension{mass: 1, time: -1}
	Density          = Dimension{mass: 1, length: -3}
	Force            = Dimension{mass: 1, length: 1, time: -2}
	Pressure         = Dimension{mass: 1, length: -1, time: -2}
	PressureGradient = Dimension{mass: 1, length: -2, time: -2}
	Viscosity        = Dimension{mass: 1, length: -1, time: -1}
	Torque           = Dimension{mass: 1, length: 2, time: -2}
	Power            = Dimension{mass: 1, length: 2, time: -3}
	Rotation         = Dimension{angle: 1, time: -1}
	Rate             = Dimension{time: -1}
	Acceleration     = Dimension{length: 1, time: -2}

	current = Dimension{current: 1}
	voltage = Dimension{mass: 1, length: 2, time: -3, current: -1}
)

// namedDimensions gives each dimension's name in messages and some units that would do, SI first.
var namedDimensions = map[Dimension]struct {
	name  string
	units []string
}{
	Dimensionless:    {"a pure number", []string{"1", "%"}},
	Mass:             {"a mass", []string{"kg", "g", "mg", "t", "lb"}},
	Length:           {"a length", []string{"m", "cm", "mm", "um", "in", "ft"}},
	Time:             {"a time", []string{"s", "ms", "min", "h"}},
	Temperature:      {"a temperature", []string{"K", "degC", "degF"}},
	Angle:            {"an angle", []string{"rad", "deg"}},
	Area:             {"an area", []string{"m2", "cm2", "mm2", "in2"}},
	Volume:           {"a volume", []string{"m3", "L", "mL", "gal", "ft3"}},
	Velocity:         {"a velocity", []string{"m/s", "cm/s", "ft/s"}},
	Flow:             {"a volume flow", []string{"m3/s", "m3/h", "L/s", "L/min", "gpm", "cfs"}},
	MassFlow:         {"a mass flow", []string{"kg/s", "t/h", "lb/s"}},
	Density:          {"a density", []string{"kg/m3", "g/cm3", "lb/ft3"}},
	Force:            {"a force", []string{"N", "lbf"}},
	Pressure:         {"a pressure", []string{"Pa", "kPa", "mbar", "psi", "inH2O", "mH2O", "mmHg", "dyn/cm2"}},
	PressureGradient: {"a pressure gradient", []string{"Pa/m", "kPa/m", "psi/ft"}},
	Viscosity:        {"a dynamic viscosity", []string{"Pa s", "mPa s", "cP"}},
	Torque:           {"a torque", []string{"N m", "lbf ft", "lbf in"}},
	Power:            {"a power", []string{"W", "kW", "hp"}},
	Rotation:         {"a speed of rotation", []string{"rad/s", "rpm", "rev/s", "deg/s"}},
	Rate:             {"a rate", []string{"1/s", "1/min"}},
	Acceleration:     {"an acceleration", []string{"m/s2", "ft/s2"}},
	current:          {"a current", []string{"A", "mA"}},
	voltage:          {"a voltage", []string{"V", "mV"}},
}

// Times returns the dimension of a product with e to the given power.
func (d Dimension) Times(e Dimension, power int) Dimension {
	return Dimension{
		d.mass + power*e.mass, d.length + power*e.length, d.time + power*e.time,
		d.temperature + power*e.temperature, d.angle + power*e.angle, d.current + power*e.current,
	}
}

// WithoutAngle returns d with radians counted as pure numbers, as they are in arithmetic.
func (d Dimension) WithoutAngle() Dimension {
	d.angle = 0
	return d
}

// Powers holds the powers of mass, length, time, temperature, angle and current, for working in which
// they need not stay whole.
type Powers [6]float64

// Powers returns the powers of the base quantities in d.
func (d Dimension) Powers() Powers {
	return Powers{float64(d.mass), float64(d.length), float64(d.time), float64(d.temperature), float64(d.angle), float64(d.current)}
}

// Dimension returns the dimension with these powers, and whether they are whole.
func (p Powers) Dimension() (Dimension, bool) {
	var whole [len(p)]int
	for i, power := range p {
		if !(math.Abs(power-math.Round(power)) < 1e-9 && math.Abs(power) < 100) {
			return Dimensionless, false
		}
		whole[i] = int(math.Round(power))
	}
	return Dimension{whole[0], whole[1], whole[2], whole[3], whole[4], whole[5]}, true
}

// SI returns the SI unit of the dimension.
func (d Dimension) SI() Unit { return Unit{symbol: d.siSymbol(), dimension: d, times: 1, over: 1} }

func (d Dimension) siSymbol() string {
	if named, ok := namedDimensions[d]; ok {
		return named.units[0]
	}
	var above, below []string
	for _, base := range []struct {
		symbol string
		power  int
	}{{"kg", d.mass}, {"m", d.length}, {"s", d.time}, {"K", d.temperature}, {"rad", d.angle}, {"A", d.current}} {
		side, power := &above, base.power
		if power < 0 {
			side, power = &below, -power
		}
		if power == 1 {
			*side = append(*side, base.symbol)
		} else if power > 1 {
			*side = append(*side, fmt.Sprint(base.symbol, power))
		}
	}
	symbol := strings.Join(above, " ")
	if symbol == "" {
		symbol = "1"
	}
	switch len(below) {
	case 0:
		return symbol
	case 1:
		return symbol + "/" + below[0]
	default:
		return symbol + "/(" + strings.Join(below, " ") + ")"
	}
}

// String names the dimension for a message: "a length".
func (d Dimension) String() string {
	if named, ok := namedDimensions[d]; ok {
		return named.name
	}
	return "a quantity in " + d.siSymbol()
}

// examples lists some units of the dimension, for a message: "rad or deg".
func (d Dimension) examples() string {
	named, ok := namedDimensions[d]
	if !ok {
		return d.siSymbol()
	}
	if d == Dimensionless {
		return "no unit, or %"
	}
	last := len(named.units) - 1
	return strings.Join(named.units[:last], ", ") + " or " + named.units[last]
}
