// Package reduce turns measured points into results with uncertainty. It does no I/O.
//
// Each rig is a [Kind], declared once with its quantities beside its formula. A formula is plain float64
// arithmetic on one point, in which an absent input is NaN: results that need it come out NaN too, and
// are left out. Nothing that is wrong with one point is an error. It becomes a [Flag] on that point, and
// the other points stand.
//
// Sources are cited by the keys listed in package hydraulics.
package reduce
