package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"slurrylab/datasets"
	"slurrylab/fitting"
	"slurrylab/reduce"
)

// FitOptions are the choices of [Lab.Fit], as they are typed.
type FitOptions struct {
	// Start and Fix hold name=value, and Bounds name=low..high. Each may list several, parted by commas.
	Start, Fix, Bounds []string
	// Set gives quantities that the data lack.
	Set []string
	// Log asks for residuals in logarithms, and Linear for plain ones. With neither, a named model has its own way.
	Log, Linear bool
	// Weights is "none" or "u", and Loss is "squares" or "huber". Each may be empty, for the first.
	Weights, Loss string
	// Residual names the quantity that a named model is fitted to, if not its usual one.
	Residual string
	By       []string
	// Bootstrap is a number of resamples, or 0.
	Bootstrap int
	// SheetOptions.Where selects points, of runs as well as of sheets.
	SheetOptions
	Show
}

// Args returns the options that decide the fit, as a command line would give them.
func (o FitOptions) Args() (args []string) {
	args = appendArgs(appendArgs(appendArgs(appendArgs(args, "--start", o.Start...), "--fix", o.Fix...), "--bounds", o.Bounds...), "--set", o.Set...)
	args = appendSwitch(appendSwitch(args, "--log", o.Log), "--linear", o.Linear)
	args = appendArgs(appendArgs(appendArgs(appendArgs(args, "--weights", o.Weights), "--loss", o.Loss), "--residual", o.Residual), "--by", o.By...)
	if o.Bootstrap > 0 {
		args = append(args, "--bootstrap", strconv.Itoa(o.Bootstrap), "--seed", strconv.FormatUint(o.Seed, 10))
	}
	return append(args, o.SheetOptions.Args()...)
}

func (o FitOptions) check() error {
	switch {
	case o.Weights != "" && o.Weights != "none" && o.Weights != "u":
		return usage("--weights is none or u, not %q", o.Weights)
	case o.Loss != "" && o.Loss != "squares" && o.Loss != "huber":
		return usage("--loss is squares or huber, not %q", o.Loss)
	case o.Log && o.Linear:
		return usage("give --log or --linear, not both")
	case o.Bootstrap != 0 && o.Bootstrap < fitting.MinResamples:
		return usage("--bootstrap needs at least %d resamples; 2000 is usual", fitting.MinResamples)
	default:
		return nil
	}
}

// The flags of a fit, beside those that its points bring.
const (
	flagAtBound    reduce.Code = "at-bound"
	flagLeftOut    reduce.Code = "left-out"
	flagOutliers   reduce.Code = "outliers"
	flagPoor       reduce.Code = "poorly-determined"
	flagSharedLost reduce.Code = "shared-unknown"
	flagSimulated  reduce.Code = "simulated"
)

// Fit regresses a model's constants on runs or sheets, and stores them. The model is a name or an equation.
// If some groups can be fitted and others cannot, it stores and returns the first with an error for the rest.
func (l *Lab) Fit(ctx context.Context, model string, data []string, o FitOptions) (*FitList, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	job, err := l.newFitJob(ctx, model, data, o)
	if err != nil {
		return nil, err
	}
	groups, err := job.collect(ctx)
	if err != nil {
		return nil, err
	}
	list := &FitList{Fits: []*FitInfo{}}
	var fits []*datasets.Fit
	var failures error
	progress := l.begin("fitting")
	for n, g := range groups {
		fit, err := job.solve(ctx, l, g)
		if progress(float64(n+1) / float64(len(groups))); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil {
			fits = append(fits, fit)
			continue
		}
		if list.Failed = append(list.Failed, FailedFit{Labels(g.labels), err.Error()}); len(g.labels) > 0 {
			err = fmt.Errorf("%v: %w", Labels(g.labels), err)
		}
		failures = errors.Join(failures, err)
	}
	if len(fits) == 0 {
		return nil, failures
	}
	db, err := l.create(ctx)
	if err != nil {
		return nil, err
	}
	if err := db.SaveFits(ctx, fits...); err != nil {
		return nil, err
	}
	for _, fit := range fits {
		list.Fits = append(list.Fits, fitInfo(fit, o.Show))
	}
	if slices.ContainsFunc(job.data, func(d *dataset) bool { return d.sharedLost }) {
		l.warn("the sheet's u_shared columns cannot be used, since a sheet holds no correlations; fit the run itself to keep its shared errors")
	}
	return list, failures
}
