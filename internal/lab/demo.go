package lab

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"sync"

	"slurrylab/reduce"
	"slurrylab/rigs"
	"slurrylab/rigs/simulate"
)

// demoSpeed is fast enough to be done in seconds, and slow enough for a small computer to run five rigs at once.
const demoSpeed = 30

// A Demonstration is the whole chain, run on simulated rigs.
type Demonstration struct {
	Simulated bool        `json:"simulated"`
	Database  string      `json:"database"`
	Runs      []RunInfo   `json:"runs"`
	Recovered []Recovered `json:"recovered"`
	Predicted *Predicted  `json:"prediction"`
	Report    string      `json:"report,omitempty"`
	Results   Reductions  `json:"-"`
	Arguments []string    `json:"-"`
}

// Recovered sets what was found beside what the simulator was given.
type Recovered struct {
	Run   string  `json:"run"`
	From  string  `json:"from"`
	Name  string  `json:"name"`
	Found Figure  `json:"found"`
	True  float64 `json:"true"`
}

// nobody is an operator who gives no answers, which leaves a simulated rig to give its own.
type nobody struct{}

func (nobody) Ask(context.Context, rigs.Prompt) (string, error) { return "", io.EOF }
func (nobody) Tell(rigs.Prompt) <-chan string                   { return nil }
func (nobody) Say(string)                                       {}

// RecordSimulated records a simulated rig through its whole procedure, with the simulator as its operator.
func (l *Lab) RecordSimulated(ctx context.Context, rig *rigs.Rig, o RecordOptions) (*Recorded, error) {
	o.On = true
	session, err := l.Record(ctx, rig, o)
	if err != nil {
		return nil, err
	}
	recorded, err := session.Carry(ctx, nobody{}, o)
	return recorded, errors.Join(err, ctx.Err())
}

// Demo records a simulated rig of every kind, reduces the runs, fits their constants, and predicts from them.
func (l *Lab) Demo(ctx context.Context) (*Demonstration, error) {
	d := &Demonstration{Simulated: true, Database: l.Path, Runs: make([]RunInfo, len(reduce.Kinds()))}
	failures := make([]error, len(d.Runs))
	var recording sync.WaitGroup
	for i, kind := range reduce.Kinds() {
		recording.Go(func() {
			var recorded *Recorded
			if recorded, failures[i] = l.RecordSimulated(ctx, rigs.Bare(kind), RecordOptions{Simulation: Simulation{Speed: demoSpeed, Seed: 1}}); failures[i] == nil {
				d.Runs[i] = recorded.RunInfo
			}
		})
	}
	recording.Wait()
	if err := errors.Join(failures...); err != nil {
		return nil, err
	}
	name, names := map[string]string{}, []string{}
	for _, run := range d.Runs {
		name[run.Kind], names = run.Name, append(names, run.Name)
	}
	var err error
	if d.Results, err = l.Reduce(ctx, names, ReduceOptions{}); err != nil {
		return nil, err
	}

	for _, f := range []struct {
		kind, model string
		truth       []float64
		options     FitOptions
	}{
		{"tilt", "tilt-size", []float64{simulate.TiltA, simulate.TiltB}, FitOptions{}},
		{"shear", "f_i = f_bed_surface", []float64{simulate.InterfaceFactor}, FitOptions{Start: []string{"f_bed_surface=0.1"}}},
		{"loop", "durand", []float64{simulate.DurandK, simulate.DurandM}, FitOptions{}},
		{"wheel", "i_m = A*velocity^2 + B/velocity", []float64{simulate.WheelA, simulate.WheelB}, FitOptions{}},
		{"sieve", "degradation", []float64{simulate.LumpsAtStart, simulate.LumpsAtEnd, simulate.BreakageLength}, FitOptions{}},
	} {
		fits, err := l.Fit(ctx, f.model, []string{name[f.kind]}, f.options)
		if err != nil {
			return nil, fmt.Errorf("fitting %s: %w", f.model, err)
		}
		for k, c := range fits.Fits[0].Constants {
			d.Recovered = append(d.Recovered, Recovered{name[f.kind], "fit " + strconv.FormatInt(fits.Fits[0].ID, 10) + ": " + f.model, c.Name, c.Figure, f.truth[k]})
		}
	}
	for _, r := range d.Results {
		if n := len(r.Points); r.Kind == reduce.Wheel && n > 0 {
			if wear, ok := r.Points[n-1].Get("cumulative_specific_wear"); ok {
				d.Recovered = append(d.Recovered, Recovered{r.Run.Name, "its last weighing", "specific_wear", wear, simulate.SpecificWear})
			}
		}
	}

	d.Arguments = []string{"mu_s=@" + name["tilt"], "f_i=@" + name["shear"], "pipe_diameter=157 mm", "solids_density=1400 kg/m3", "temperature=20 degC"}
	d.Predicted, err = l.Predict(ctx, "slip-point", d.Arguments, PredictOptions{Show: Show{Budget: true}})
	return d, err
}
