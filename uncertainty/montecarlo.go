package uncertainty

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
)

// Bounds on the number of trials. Fewer cannot place a 95 % interval; more would need gigabytes.
const (
	MinTrials = 100
	MaxTrials = 100_000_000
)

// MonteCarlo propagates distributions, after JCGM 101.
//
// Each trial draws every source once from its own distribution, and runs the formulas that made each
// value. A normal source with finite degrees of freedom is drawn from Student's t (6.4.9), and the
// sources of one sample from the multivariate t. The outcome depends on the seed and the values, and
// not on the number of cores.
type MonteCarlo struct {
	Trials int
	Seed   uint64
	// Progress, if set, is told the fraction done. Calls do not overlap.
	Progress func(fraction float64)
}

// Run returns the distribution of each value.
func (m MonteCarlo) Run(ctx context.Context, values ...Value) ([]Distribution, error) {
	if m.Trials < MinTrials || m.Trials > MaxTrials {
		return nil, fmt.Errorf("%d Monte Carlo trials: use from %d to %d; 1000000 is usual", m.Trials, MinTrials, MaxTrials)
	}
	// An interval needs every trial of its value, so the values go through in batches that fit in
	// memory. A source's stream is its own, so it is drawn alike in every batch.
	const outcomesInMemory = 16 << 20
	perBatch := max(1, outcomesInMemory/m.Trials)
	outcomes := make([][]float64, min(perBatch, len(values)))
	for i := range outcomes {
		outcomes[i] = make([]float64, m.Trials)
	}
	streams := streamNumbers{}
	results := make([]Distribution, len(values))
	var progress sync.Mutex
	done := 0
	for first := 0; first < len(values); first += perBatch {
		batch := values[first:min(first+perBatch, len(values))]
		p := compile(batch, streams)
		parallel((m.Trials+chunkTrials-1)/chunkTrials, func() func(int) {
			w := p.newWorker()
			return func(chunk int) {
				if ctx.Err() != nil {
					return
				}
				trials := w.runChunk(m.Seed, chunk, outcomes[:len(batch)])
				if m.Progress != nil {
					progress.Lock()
					defer progress.Unlock()
					done += trials * len(batch)
					m.Progress(float64(done) / float64(m.Trials) / float64(len(values)))
				}
			}
		})
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		parallel(len(batch), func() func(int) {
			return func(i int) { results[first+i] = summarize(outcomes[i], batch[i]) }
		})
	}
	return results, nil
}

// parallel does jobs 0 to n−1 on every core. Each goroutine gets its own function from newWorker.
func parallel(n int, newWorker func() func(job int)) {
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		group.Go(func() {
			do := newWorker()
			for job := int(next.Add(1)) - 1; job < n; job = int(next.Add(1)) - 1 {
				do(job)
			}
		})
	}
	group.Wait()
}

// A Distribution sums up the trials of one value.
type Distribution struct {
	Mean float64
	// U is the standard deviation. It does not settle where a source has 2 degrees of freedom or fewer;
	// the interval does.
	U float64
	// Low and High bound the probabilistically symmetric 95 % interval.
	Low, High float64
	// Failed counts the trials in which the formula had no finite answer. The other fields leave them
	// out, and are NaN if too few remain.
	Failed int
	// Agrees says that first-order propagation can be trusted for this value: both ends of its 95 %
	// interval lie within half a unit in the first digit of u of Low and High (JCGM 101, section 8),
	// and no more than one trial in a thousand failed.
	Agrees bool
}

func summarize(trials []float64, firstOrder Value) Distribution {
	finite := trials[:0]
	var sum, squares float64 // about the estimate, so that a large mean costs no digits
	for _, y := range trials {
		if isFinite(y) {
			finite = append(finite, y)
			sum += y - firstOrder.x
		}
	}
	d := Distribution{Failed: len(trials) - len(finite)}
	if len(finite) < MinTrials/2 {
		d.Mean, d.U, d.Low, d.High = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		return d
	}
	n := float64(len(finite))
	d.Mean = firstOrder.x + sum/n
	for _, y := range finite {
		squares += (y - d.Mean) * (y - d.Mean)
	}
	d.U = math.Sqrt(squares / (n - 1))

	// JCGM 101, 7.7.2, with ranks counted from 1.
	covered := int(0.95*n + 0.5)
	low := (len(finite) - covered + 1) / 2
	d.Low, d.High = tailValues(finite, low-1, low+covered-1)

	tolerance := numericalTolerance(firstOrder.U())
	if size := math.Abs(firstOrder.x); d.High-d.Low <= 1e-12*size {
		tolerance = 1e-6 * size // the sources cancel, and first order holds only what differencing left
	}
	half := firstOrder.U95()
	d.Agrees = d.Failed*1000 <= len(trials) &&
		math.Abs(firstOrder.x-half-d.Low) <= tolerance && math.Abs(firstOrder.x+half-d.High) <= tolerance
	return d
}

// numericalTolerance returns half a unit in the last place of u written to one digit (JCGM 101, 7.9.2).
func numericalTolerance(u float64) float64 {
	if u == 0 {
		return 0
	}
	place := math.Pow(10, math.Floor(math.Log10(u)))
	if math.Round(u/place) >= 10 {
		place *= 10
	}
	return place / 2
}
