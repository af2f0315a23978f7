package fitting

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
)

// MinResamples is the fewest from which a 95 % interval can be read.
const MinResamples = 100

// Bootstrap returns a 95 % interval for each constant from refits to the points drawn with replacement. It
// does not take the residuals to be normal or of one size, or the equation to be straight in its constants.
// Resampling cannot show a shared error, so one is drawn from its first-order size and added to each refit.
// It also returns how many refits failed and were left out.
func (f *Fit) Bootstrap(ctx context.Context, resamples int, seed uint64, progress func(float64)) (intervals []Bounds, failed int, err error) {
	if resamples < MinResamples || resamples > 1_000_000 {
		return nil, 0, fmt.Errorf("%d resamples: use from %d to 1000000; 2000 is usual", resamples, MinResamples)
	}
	random := rand.New(rand.NewPCG(seed, 0))
	start, draws := make([]float64, len(f.Constants)), make([][]float64, len(f.Constants))
	for j, c := range f.Constants {
		start[j] = c.Value.X()
	}
	rows := make([]int, f.N)
	for n := range resamples {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		for i := range rows {
			rows[i] = random.IntN(f.N)
		}
		s := f.system.withRows(rows)
		out, _ := s.minimize(start, usual)
		if out == nil || !out.converged || len(s.indistinct(out.linearization)) > 0 {
			failed++
			continue
		}
		for j, c := range f.Constants {
			draws[j] = append(draws[j], out.c[j]+c.UShared*random.NormFloat64())
		}
		if progress != nil {
			progress(float64(n+1) / float64(resamples))
		}
	}
	if failed > resamples/4 {
		return nil, failed, fmt.Errorf("%d of %d resamples could not be fitted: there are too few points for a bootstrap", failed, resamples)
	}
	for _, d := range draws {
		slices.Sort(d)
		tail := int(0.025*float64(len(d)+1)+0.5) - 1
		intervals = append(intervals, Bounds{d[tail], d[len(d)-1-tail]})
	}
	return intervals, failed, nil
}
