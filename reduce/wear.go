package reduce

import (
	"math"
	"slices"

	"slurrylab/uncertainty"
	"slurrylab/units/quantity"
)

const steelDensity = 7850 // kg/m³

var (
	massBefore     = input("coupon_mass_before", "m_0", 338.5, "g", quantity.Positive, "mass of the coupon before the interval")
	massAfter      = input("coupon_mass_after", "m_1", 338.47, "g", quantity.Positive, "mass of the coupon after the interval")
	massLoss       = input("mass_loss", "Δm", 30, "mg", quantity.AnyValue, "mass that the coupon lost in the interval")
	blankLoss      = input("blank_loss", "Δm_0", 1, "mg", quantity.AnyValue, "loss of a coupon that was handled alike but not worn; 0 if not given").orElse(0)
	couponArea     = input("coupon_area", "A_c", 189, "cm2", quantity.Positive, "exposed area of the coupon")
	couponDensity  = input("coupon_density", "ρ_c", 8960, "kg/m3", quantity.Positive, "density of the coupon")
	steelMassRatio = input("steel_mass_ratio", "k_steel", 2, "1", quantity.Positive, "mass that the coupon loses over what mild steel would; 2 for Traynis's copper")
	revolutions    = input("revolutions", "N", 6000, "1", quantity.Positive, "turns of the wheel in the interval")
	duration       = input("duration", "t", 6.25, "h", quantity.Positive, "length of the interval")

	throughput         = result("throughput", "m_s N", "t", "solids that crossed the coupon")
	wearDepth          = result("wear_depth", "δ_w", "um", "depth worn from the coupon")
	specificWear       = use(quantity.SpecificWear)
	throughputCapacity = result("throughput_capacity", "m/δ_w", "t/mm", "mass of solids for each depth worn, the inverse of specific_wear")
	steelDepth         = result("steel_depth", "δ_steel", "um", "depth that mild steel would have lost")
	steelWear          = use(quantity.SteelWear)
	totalDistance      = result("cumulative_distance", "Σx", "km", "distance since the coupon's first weighing")
	totalThroughput    = result("cumulative_throughput", "Σm_s N", "t", "throughput since the coupon's first weighing")
	totalDepth         = result("cumulative_wear_depth", "Σδ_w", "um", "depth worn since the coupon's first weighing")
	totalWear          = result("cumulative_specific_wear", "Σδ_w/Σm", "mm/Mt", "specific wear since the coupon's first weighing")
	netLoss            = working()

	wearInputs  = []id{massBefore, massAfter, massLoss, blankLoss, couponArea, couponDensity, steelMassRatio, revolutions, duration}
	wearResults = []id{
		distance, throughput, wearDepth, specificWear, throughputCapacity, steelDepth, steelWear,
		totalDistance, totalThroughput, totalDepth, totalWear,
	}
)

var (
	lossWays = &ways{massLoss, []way{
		{[]id{massBefore, massAfter}, func(s *state) float64 { return s.in[massBefore] - s.in[massAfter] }},
		directly(massLoss),
	}}
	turnWays = &ways{revolutions, []way{
		directly(revolutions),
		{[]id{duration, speed}, func(s *state) float64 { return s.in[speed] * s.in[duration] / (2 * math.Pi) }},
	}}
)

// wearFormula gives the wear of a flush coupon, which the whole charge of solids crosses once a turn.
func wearFormula(s *state, solids float64) {
	loss, turns := lossWays.value(s)-s.in[blankLoss], turnWays.value(s)
	s.out[netLoss] = loss
	s.out[distance] = math.Pi * s.in[wheelDiameter] * turns
	s.out[wearDepth] = loss / (s.in[couponDensity] * s.in[couponArea])
	s.out[steelDepth] = loss / (s.in[steelMassRatio] * steelDensity * s.in[couponArea])
	if !(solids > 0) {
		return
	}
	s.out[throughput] = solids * turns
	s.out[specificWear] = s.out[wearDepth] / s.out[throughput]
	s.out[steelWear] = s.out[steelDepth] / s.out[throughput]
	if loss > 0 {
		s.out[throughputCapacity] = 1 / s.out[specificWear]
	}
}

func (e *evaluation) checkWear() {
	loss := e.output(netLoss)
	if loss.X() < -2*loss.U() {
		e.Flags.Add(BelowResolution, "the coupon gained mass: check that it was clean and dry, and the order of the weighings")
	} else if loss.X() <= 2*loss.U() {
		e.Flags.Add(BelowResolution, "the mass lost is under twice its uncertainty; run further between weighings")
	}
	before, after := e.input(massBefore), e.input(massAfter)
	if before.IsFinite() && after.IsFinite() && before.U() > 0 && before.IndependentU() == 0 && after.IndependentU() == 0 {
		e.Flags.Add(Optimistic, "the mass lost is a difference in which every stated error is shared and mostly cancels; "+
			"give the balance's repeatability")
	}
}

// Each total has a component from every interval before it, so their cost grows as the square of this.
const mostIntervals = 500

// A coupon is the history of one coupon. Its methods may be called on nil, for a point that names none.
type coupon struct {
	lastMass  *uncertainty.Value
	totals    []uncertainty.Value // distance, throughput and depth
	intervals int
	broken    bool
}

// coupon returns the history of the point's coupon, and joins the point to its last weighing: a mass
// before that is blank, or repeats the last mass after, is that same reading, with the same error.
func (r *wheelReducer) coupon(p *Point) *coupon {
	name := p.Labels.Get("coupon")
	after, weighed := p.Inputs.Get(massAfter.name())
	_, lost := p.Inputs.Get(massLoss.name())
	_, turned := p.Inputs.Get(revolutions.name())
	_, timed := p.Inputs.Get(duration.name())
	if name == "" || (!weighed && !lost && !turned && !timed) {
		return nil
	}
	c := r.coupons[name]
	if c == nil {
		c = &coupon{}
		r.coupons[name] = c
	}
	if before, given := p.Inputs.Get(massBefore.name()); c.lastMass != nil && (!given || math.Abs(before.X()/c.lastMass.X()-1) < roundoff) {
		p.Inputs.Set(massBefore.name(), *c.lastMass)
		p.Gaps = slices.DeleteFunc(p.Gaps, func(gap string) bool { return gap == massBefore.name() })
	}
	if c.lastMass = nil; weighed {
		c.lastMass = &after
	}
	return c
}

// interrupt notes an interval whose wear is not known. No later total can be.
func (c *coupon) interrupt() {
	if c != nil {
		c.broken, c.lastMass = true, nil
	}
}

func (c *coupon) add(e *evaluation) {
	if c == nil {
		return
	}
	interval := []uncertainty.Value{e.output(distance), e.output(throughput), e.output(wearDepth)}
	if c.intervals++; c.broken || c.intervals > mostIntervals {
		e.Flags.Add(Missing, "there are no cumulative results: an earlier interval of this coupon is unknown, or it has over %d", mostIntervals)
		return
	}
	for k, i := range []id{totalDistance, totalThroughput, totalDepth} {
		if c.totals != nil {
			interval[k] = uncertainty.Sum(c.totals[k], interval[k])
		}
		if interval[k].IsFinite() {
			e.add(i, interval[k])
		}
	}
	c.totals, c.broken = interval, !interval[0].IsFinite() || !interval[2].IsFinite()
	if interval[1].IsFinite() && interval[2].IsFinite() {
		e.add(totalWear, uncertainty.Propagate(func(x []float64) float64 { return x[0] / x[1] }, interval[2], interval[1]))
	}
}
