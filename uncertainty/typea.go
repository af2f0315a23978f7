package uncertainty

import (
	"errors"
	"fmt"
	"math"
)

// Window returns the mean of each channel over a window of readings that were sampled together, with
// Type A uncertainty that allows for autocorrelation and for correlation between the channels.
//
// Each channel's uncertainty is its [Series.U], and comes from a source made after the one given for it;
// the sources must have one Index, and all take the first one's Sample.
// The correlation between means is that of batch means, each batch as long as the slowest channel's
// memory, so that a channel that lags another is still seen to follow it. One reading has no scatter,
// and gives an exact value.
func Window(channels [][]float64, sources []Source) ([]Value, error) {
	return typeA(channels, sources, true)
}

// Simultaneous is [Window] for sets of readings known to be independent of each other, as in GUM H.2:
// the uncertainty of each mean is s/√n.
func Simultaneous(channels [][]float64, sources []Source) ([]Value, error) {
	return typeA(channels, sources, false)
}

func typeA(channels [][]float64, sources []Source, autocorrelated bool) ([]Value, error) {
	if len(channels) == 0 || len(channels) != len(sources) {
		return nil, errors.New("each channel needs one source, and there must be a channel")
	}
	n := len(channels[0])
	means, u := make([]float64, len(channels)), make([]float64, len(channels))
	deviations := make([][]float64, len(channels))
	own := make([]*Source, len(channels))
	fewest := float64(n)
	for i, readings := range channels {
		if len(readings) != n || n == 0 {
			return nil, fmt.Errorf("%s has %d readings: channels sampled together need the same number, and at least one",
				sources[i].Name, len(readings))
		}
		var s Series
		s, deviations[i] = describe(readings)
		if !isFinite(s.Mean) || !isFinite(s.SD) {
			return nil, fmt.Errorf("%s has readings that are not finite, or are too large to square", sources[i].Name)
		}
		if !autocorrelated {
			s.Effective = float64(n)
		}
		source := sources[i]
		source.Dof = s.Dof()
		means[i], u[i], own[i] = s.Mean, s.U(), &source
		fewest = min(fewest, s.Effective)
	}
	if len(channels) == 1 {
		return []Value{From(means[0], Component{own[0], u[0]})}, nil
	}
	if own[0].Sample == "" {
		own[0].Sample = NewKey()
	}
	for _, source := range own {
		source.Sample = own[0].Sample
	}

	const fewestBatches = 20 // fewer would make the correlations themselves mostly noise
	batch := max(1, int(float64(n)/max(fewest, fewestBatches)))
	for i, d := range deviations {
		deviations[i] = unitBatchSums(d, batch)
	}
	covariance := make([][]float64, len(channels))
	for i := range covariance {
		covariance[i] = make([]float64, len(channels))
		for j := range i {
			covariance[i][j] = u[i] * u[j] * dot(deviations[i], deviations[j])
			covariance[j][i] = covariance[i][j]
		}
		covariance[i][i] = u[i] * u[i]
	}
	return Correlated(means, covariance, own)
}

// unitBatchSums overwrites d with the sums of its batches, scaled to unit length, and returns them.
func unitBatchSums(d []float64, batch int) []float64 {
	sums := d[:0]
	for start := 0; start < len(d); start += batch {
		var sum float64
		for _, v := range d[start:min(start+batch, len(d))] {
			sum += v
		}
		sums = append(sums, sum)
	}
	if length := math.Sqrt(dot(sums, sums)); length > 0 {
		for i := range sums {
			sums[i] /= length
		}
	}
	return sums
}
