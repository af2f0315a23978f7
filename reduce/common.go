package reduce

import (
	"math"

	"slurrylab/hydraulics"
	"slurrylab/uncertainty"
	"slurrylab/units/quantity"
)

// The quantities that several kinds share.
var (
	pipeDiameter     = use(quantity.PipeDiameter)
	roughness        = use(quantity.Roughness).orElse(0)
	tapSpacing       = use(quantity.TapSpacing)
	velocity         = use(quantity.Velocity)
	flow             = use(quantity.Flow)
	dp               = use(quantity.Dp)
	headLoss         = use(quantity.HeadLoss)
	temperature      = use(quantity.Temperature).orElse(hydraulics.RoomTemperature)
	liquidDensity    = use(quantity.LiquidDensity)
	liquidViscosity  = use(quantity.LiquidViscosity)
	solidsDensity    = use(quantity.SolidsDensity)
	particleDiameter = use(quantity.ParticleDiameter)
	settlingVelocity = use(quantity.SettlingVelocity)
	cv               = use(quantity.Cv)
	cw               = use(quantity.Cw)
	mixtureDensity   = use(quantity.MixtureDensity)
	bedAngle         = use(quantity.BedAngle)
	bedDepth         = use(quantity.BedDepth)
	lumpFraction     = use(quantity.LumpFraction)
	distance         = use(quantity.Distance)

	reynolds = use(quantity.Reynolds)
	rhoM     = use(quantity.RhoM)
	iM       = use(quantity.IM)
	iW       = use(quantity.IW)
	phi      = use(quantity.Phi)
	vMin     = use(quantity.VMin)

	carrierInputs = []id{temperature, liquidDensity, liquidViscosity}
)

// Measured values count as the same within these.
const (
	sameReynolds      = 0.05
	sameBedAngle      = 2 * math.Pi / 180
	sameConcentration = 0.01
	sameSize          = 0.02 // of a pipe or a particle, as a share
)

// Same reports whether two measured values of a concentration, a bed angle or a Reynolds number count as one.
// It is false for any other quantity.
func Same(name string, a, b float64) bool {
	const margin = 1 - 1e-9 // values typed a whole tolerance apart are meant to differ
	switch gap := math.Abs(a - b); name {
	case cv.name(), cw.name():
		return gap < margin*sameConcentration
	case bedAngle.name():
		return gap < margin*sameBedAngle
	case reynolds.name():
		return gap < margin*sameReynolds*math.Abs(a)
	default:
		return false
	}
}

func (s *state) carrierDensity() float64 {
	return s.or(liquidDensity, func() float64 { return hydraulics.WaterDensity(s.in[temperature]) })
}

func (s *state) carrier() hydraulics.Liquid {
	return hydraulics.Liquid{
		Density:   s.carrierDensity(),
		Viscosity: s.or(liquidViscosity, func() float64 { return hydraulics.WaterViscosity(s.in[temperature]) }),
	}
}

var bedAngleWays = &ways{bedAngle, []way{
	directly(bedAngle),
	{[]id{bedDepth}, func(s *state) float64 { return hydraulics.BedAngle(s.in[bedDepth], s.in[pipeDiameter]) }},
}}

// densityWays returns the ways to the slurry's density: the three that any rig has, and then its own.
func densityWays(own ...way) *ways {
	return &ways{rhoM, append([]way{
		{[]id{cv}, func(s *state) float64 { return s.densityAt(s.in[cv]) }},
		{[]id{cw}, func(s *state) float64 { return s.densityAt(s.cvFromWeight()) }},
		directly(mixtureDensity),
	}, own...)}
}

func (s *state) densityAt(concentration float64) float64 {
	if concentration == 0 { // whatever the solid
		return s.carrierDensity()
	}
	return hydraulics.MixtureDensity(concentration, s.in[solidsDensity], s.carrierDensity())
}

func (s *state) cvFromWeight() float64 {
	if s.in[cw] == 0 || !s.has(cw) {
		return s.in[cw]
	}
	return hydraulics.CvFromWeight(s.in[cw], s.in[solidsDensity], s.carrierDensity())
}

// mixture returns the slurry's Cv and density. A run that gives no concentration in any way is clear liquid.
func (s *state) mixture(w *ways) (concentration, density float64) {
	if !w.declared(s) {
		return 0, s.carrierDensity()
	}
	density = w.value(s)
	switch rho := s.carrierDensity(); {
	case s.has(cv):
		return s.in[cv], density
	case s.has(cw):
		return s.cvFromWeight(), density
	case density == rho:
		return 0, density
	default:
		return hydraulics.CvFromDensity(density, s.in[solidsDensity], rho), density
	}
}

// possible rejects a point whose inputs, each possible alone, cannot stand together.
func (e *evaluation) possible() bool {
	s := e.estimate()
	switch carrier := s.carrier(); {
	case s.in[bedDepth] > s.in[pipeDiameter]*(1+roundoff):
		e.reject("bed_depth is more than pipe_diameter")
	case s.in[particleDiameter] >= s.in[pipeDiameter]:
		e.reject("particle_diameter is not less than pipe_diameter")
	case s.in[roughness] >= s.in[pipeDiameter]/2:
		e.reject("roughness is not less than the pipe's radius")
	case s.has(temperature) && !s.declared[liquidDensity] && !(carrier.Density > 0),
		s.has(temperature) && !s.declared[liquidViscosity] && !(carrier.Viscosity < 1e30):
		e.reject("there is no liquid water at %s", temperature.quantity().Format(s.in[temperature], 0))
	case s.out[cv] >= 1 || s.out[cv] < -sameConcentration:
		e.reject("the densities give a concentration of %s, which is impossible", cv.quantity().Format(s.out[cv], 0))
	case s.out[rhoM] <= 0:
		e.reject("the readings give a slurry of no density: check their signs")
	default:
		return true
	}
	return false
}

// checkFlowRegime flags a Reynolds number at which the friction factor from theory is in doubt.
func (e *evaluation) checkFlowRegime() {
	re := e.output(reynolds)
	if re.X() >= hydraulics.LaminarLimit && re.X() <= hydraulics.TurbulentLimit {
		e.Flags.Add(Transitional, "the Reynolds number is between 2300 and 4000, where no friction law holds")
	}
	if math.Abs(re.X()-hydraulics.LaminarLimit) < 2*re.U() {
		e.Flags.Add(NearBoundary, "the Reynolds number is within its uncertainty of 2300, where the friction law jumps")
	}
}

// checkConcentration flags a concentration too small to divide by.
func (e *evaluation) checkConcentration() {
	if c := e.output(cv); c.X() != 0 && c.X() < 2*c.U() {
		e.Flags.Add(BelowResolution, "the concentration is under twice its uncertainty, so the solids' effect cannot be told")
	} else if c.X() != 0 && e.measuredClear() {
		e.Flags.Add(BelowResolution, "the density gives a concentration under 1 %%, which counts as clear liquid")
	}
}

// checkDifference flags a difference of two readings in which the stated errors are all shared, and so
// mostly cancel. A real sensor has errors that do not.
func (e *evaluation) checkDifference(what string, reading uncertainty.Value, otherOwnU float64) {
	if noise := 1e-7 * math.Abs(reading.X()); reading.U() > noise && reading.IndependentU() <= noise && otherOwnU <= noise {
		e.Flags.Add(Optimistic, "%s is a difference in which every stated error is shared and mostly cancels; "+
			"give the sensor's linearity and hysteresis as repeatability", what)
	}
}
