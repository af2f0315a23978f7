package uncertainty

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Series holds the statistics of readings taken in order, at a steady rate.
type Series struct {
	N    int
	Mean float64
	// SD is the sample standard deviation, with n − 1 in the denominator. It is 0 for one reading.
	SD float64
	// Lag1 is the autocorrelation between neighbouring readings.
	Lag1 float64
	// Effective is the number of independent readings that would fix the mean as well:
	// n/(1 + 2Σρₖ), with the autocorrelation summed up to its first lag at or below zero.
	// It lies between 2 and n where n ≥ 2.
	Effective float64
}

// U returns the Type A standard uncertainty of the mean, allowing for autocorrelation.
func (s Series) U() float64 {
	if s.N < 2 {
		return 0
	}
	return s.SD / math.Sqrt(s.Effective)
}

// Dof returns the degrees of freedom of U.
func (s Series) Dof() float64 { return s.Effective - 1 }

// Describe returns the statistics of the readings. Their mean is NaN if there are none.
func Describe(readings []float64) Series {
	s, _ := describe(readings)
	return s
}

// describe also returns the readings less their mean.
func describe(readings []float64) (Series, []float64) {
	n := float64(len(readings))
	s := Series{N: len(readings), Effective: n}
	var deviations []float64
	s.Mean, deviations = centre(readings)
	squares := dot(deviations, deviations)
	if s.N < 2 || squares == 0 {
		return s, deviations
	}
	s.SD = math.Sqrt(squares / (n - 1))
	s.Lag1 = dot(deviations[1:], deviations) / squares
	s.Effective = max(2, n/(1+2*positiveLagSum(deviations)/squares))
	return s, deviations
}

// centre returns the mean and the deviations from it. A second pass takes out the rounding of the first.
func centre(x []float64) (mean float64, deviations []float64) {
	n := float64(len(x))
	for _, v := range x {
		mean += v
	}
	mean /= n
	var residue float64
	for _, v := range x {
		residue += v - mean
	}
	mean += residue / n
	deviations = make([]float64, len(x))
	for i, v := range x {
		deviations[i] = v - mean
	}
	return mean, deviations
}

// positiveLagSum returns the sum of the lagged products Σdᵢdᵢ₊ₖ from k = 1 up to the first at or below zero.
func positiveLagSum(d []float64) float64 {
	const directLags = 96 // beyond this a Fourier transform is cheaper
	var sum float64
	var products []float64
	for k := 1; k < len(d); k++ {
		if k == directLags {
			products = laggedProducts(d)
		}
		var product float64
		if products != nil {
			product = products[k]
		} else {
			product = dot(d[k:], d)
		}
		if product <= 0 {
			break
		}
		sum += product
	}
	return sum
}

// laggedProducts returns Σdᵢdᵢ₊ₖ for every k, as the inverse transform of the power spectrum.
func laggedProducts(d []float64) []float64 {
	size := 1 << bits.Len(uint(2*len(d)-1))
	padded := make([]float64, size)
	copy(padded, d)
	fft := fourier.NewFFT(size)
	spectrum := fft.Coefficients(nil, padded)
	for i, c := range spectrum {
		spectrum[i] = complex((real(c)*real(c)+imag(c)*imag(c))/float64(size), 0)
	}
	return fft.Sequence(padded, spectrum)[:len(d)]
}

// dot returns Σaᵢbᵢ over the length of a.
func dot(a, b []float64) float64 {
	b = b[:len(a)]
	var sum float64
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Rise returns how far a least-squares line through two or more readings rises from the first to the last.
func Rise(readings []float64) float64 {
	n := float64(len(readings))
	var moment float64
	for i, x := range readings {
		moment += (float64(i) - (n-1)/2) * (x - readings[0])
	}
	return 12 * moment / (n * (n + 1))
}

// Trend returns the [Rise] with its uncertainty, which comes from the residuals and allows for their
// autocorrelation. With fewer than four readings the rise is exactly zero: nothing can be told.
func Trend(readings []float64) Value {
	if len(readings) < 4 {
		return Exact(0)
	}
	n, rise := float64(len(readings)), Rise(readings)
	residuals := make([]float64, len(readings))
	for i, x := range readings {
		residuals[i] = x - rise*float64(i)/(n-1)
	}
	s := Describe(residuals)
	u := s.U() * (n - 1) * math.Sqrt(12/((n+1)*(n-2)))
	return From(rise, Component{&Source{Name: "scatter about the trend", Dof: max(1, s.Effective-2)}, u})
}
