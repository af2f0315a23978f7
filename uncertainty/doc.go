// Package uncertainty carries measurement uncertainty through calculations, after the GUM (JCGM 100)
// and its Monte Carlo supplement (JCGM 101).
//
// A [Source] is one independent cause of error. A [Value] is an estimate with a signed component from
// each source that touches it. Two values that share a source are therefore correlated, and an error
// that appears twice in a calculation cancels or adds as it should.
//
// Formulas are ordinary float64 functions. [Propagate] differentiates them numerically, and
// [MonteCarlo] runs the same functions on drawn inputs. [Window] and [Simultaneous] make values from
// repeated readings.
//
// Values are immutable, and safe to use from several goroutines.
package uncertainty
