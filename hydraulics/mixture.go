package hydraulics

// MixtureDensity returns ρm = ρ + Cv(ρs − ρ), for solids that take up the share cv of the volume.
func MixtureDensity(cv, solids, liquid float64) float64 { return liquid + cv*(solids-liquid) }

// WeightFraction returns Cw = Cv ρs/ρm.
func WeightFraction(cv, solids, liquid float64) float64 {
	return cv * solids / MixtureDensity(cv, solids, liquid)
}

// CvFromWeight is the inverse of [WeightFraction].
func CvFromWeight(cw, solids, liquid float64) float64 {
	return cw * liquid / (solids - cw*(solids-liquid))
}

// CvFromDensity is the inverse of [MixtureDensity].
func CvFromDensity(mixture, solids, liquid float64) float64 {
	return (mixture - liquid) / (solids - liquid)
}

// WeightFractions returns Cw for each of several solids, from their Cv and their densities over the
// liquid's: Cw,i = sᵢ Cv,i/(1 + Σ(sⱼ − 1)Cv,j) (PNL 4.41).
func WeightFractions(cv, s []float64) []float64 {
	mixture := 1.0
	for j := range cv {
		mixture += (s[j] - 1) * cv[j]
	}
	cw := make([]float64, len(cv))
	for i := range cv {
		cw[i] = s[i] * cv[i] / mixture
	}
	return cw
}

// SolidsEffect returns Φ = (i_m − i_w)/(Cv i_w), the excess gradient for each unit of concentration.
func SolidsEffect(im, iw, cv float64) float64 { return (im - iw) / (cv * iw) }
