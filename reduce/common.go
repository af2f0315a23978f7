package reduce

import (
	"math"

	"slurrylab/hydraulics"
	"slurrylab/uncertainty"
)

// The quantities that several kinds share.
var (
	pipeDiameter     = input("pipe_diameter", "D", 150, "mm", positive, "bore of the pipe")
	roughness        = input("roughness", "ε", 0.046, "mm", nonNegative, "roughness of the wall; 0 if not given").orElse(0)
	tapSpacing       = input("tap_spacing", "L", 6, "m", positive, "distance between the pressure taps")
	velocity         = input("velocity", "V", 2, "m/s", positive, "mean velocity")
	flow             = input("flow", "Q", 120, "m3/h", positive, "volume flow")
	dp               = input("dp", "Δp", 4, "kPa", anyValue, "pressure drop between the taps, upstream minus downstream")
	headLoss         = input("head_loss", "h", 0.4, "m", anyValue, "the same, as a height of the carrier")
	temperature      = input("temperature", "T", 20, "degC", aboveZeroK, "temperature of the carrier; 20 °C, flagged, if not given").orElse(hydraulics.RoomTemperature)
	liquidDensity    = input("liquid_density", "ρ", 1000, "kg/m3", positive, "density of the carrier, if it is not water")
	liquidViscosity  = input("liquid_viscosity", "μ", 1, "mPa s", positive, "viscosity of the carrier, if it is not water")
	solidsDensity    = input("solids_density", "ρ_s", 2650, "kg/m3", positive, "density of the solid")
	particleDiameter = input("particle_diameter", "d", 1.5, "mm", positive, "size of the particles")
	settlingVelocity = input("settling_velocity", "w", 0.2, "m/s", positive, "measured settling velocity, in place of a sphere's")
	cv               = input("cv", "C_v", 15, "%", partFraction, "solids by volume")
	cw               = input("cw", "C_w", 32, "%", partFraction, "solids by weight")
	mixtureDensity   = input("mixture_density", "ρ_m", 1250, "kg/m3", positive, "density of the slurry")
	bedAngle         = input("bed_angle", "β", 60, "deg", halfTurn, "half-angle of the bed at the pipe's axis; 90 deg when half full")
	bedDepth         = input("bed_depth", "h_b", 37, "mm", positive, "depth of the bed")
	lumpFraction     = input("lump_fraction", "R", 70, "%", fraction, "share of the solids above the lump size")
	distance         = input("distance", "x", 10, "km", nonNegative, "distance that the solids have travelled")

	reynolds = result("reynolds", "Re", "1", "Reynolds number of the carrier")
	rhoM     = result("rho_m", "ρ_m", "kg/m3", "density of the slurry")
	iM       = result("i_m", "i_m", "m/m", "friction gradient, in metres of carrier per metre")
	iW       = result("i_w", "i_w", "m/m", "the same for the carrier alone, from theory or a baseline")
	phi      = result("phi", "Φ", "1", "solids' effect, (i_m − i_w)/(Cv i_w)")
	vMin     = result("v_min", "V_min", "m/s", "velocity of least head loss, at one concentration")

	carrierInputs = []id{temperature, liquidDensity, liquidViscosity}
)

// Measured values count as the same within these.
const (
	sameReynolds      = 0.05
	sameBedAngle      = 2 * math.Pi / 180
	sameConcentration = 0.01
	sameSize          = 0.02 // of a pipe or a particle, as a share
)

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
