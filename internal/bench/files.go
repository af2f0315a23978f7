//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"sync"
	"time"

	"slurrylab/hydraulics"
)

// loopRig gives every point several shared sources.
const loopRig = `kind = "loop"
[constants]
pipe_diameter = "100 mm ± 0.2 mm"
tap_spacing = "6 m ± 5 mm"
solids_density = "2650 kg/m3 ± 10 kg/m3"
particle_diameter = "0.6 mm ± 0.02 mm"
[channels.dp]
unit = "kPa"
accuracy = "0.25 % reading + 5 Pa"
repeatability = "2 Pa"
[channels.flow]
unit = "m3/h"
accuracy = "0.5 % reading"
`

// slurry returns the flow in m³/h and the drop in kPa of that loop, by Durand's correlation.
func slurry(velocity, cv float64) (flow, dp float64) {
	f := hydraulics.Flow{Velocity: velocity, Diameter: 0.1, Cv: cv, Liquid: hydraulics.Water(293.15), Particle: hydraulics.Particle{Diameter: 6e-4, Density: 2650}}
	f.Settling = f.Particle.SettlingVelocity(f.Liquid)
	return velocity * math.Pi / 4 * 0.01 * 3600, f.WaterGradient() * (1 + cv*hydraulics.Durand(f.Psi(), 100, -1.4)) * f.Liquid.Density * 9.80665 * 6 / 1000
}

func (b *bench) createRig() error {
	return b.create("loop.toml", func(w io.Writer) { printf(w, "%s", loopRig) })
}

func (b *bench) reduce() error {
	var costs []cost
	reduce := func(more ...string) (cost, error) {
		return best(func() (cost, error) {
			if _, err := b.afresh([]string{"import", "loop.toml", "points.csv", "--simulated"}); err != nil {
				return cost{}, err
			}
			return b.run(append([]string{"reduce", "points"}, more...)...)
		})
	}
	for _, n := range []int{10_000, 100_000} {
		random := rand.New(rand.NewPCG(1, 1))
		if err := errors.Join(b.createRig(), b.create("points.csv", func(w io.Writer) {
			printf(w, "flow [m3/h],dp [kPa],cv [%%],u(cv) [%%],temperature [degC]\n")
			for range n {
				cv := 0.05 + 0.2*random.Float64()
				flow, dp := slurry(1.5+3*random.Float64(), cv)
				printf(w, "%.3f,%.4f,%.2f,0.2,20\n", flow, dp*(1+0.01*random.NormFloat64()), 100*cv)
			}
		})); err != nil {
			return err
		}
		c, err := reduce()
		if costs = append(costs, c); err != nil {
			return err
		}
	}
	printed, err := reduce("--json")
	if err != nil {
		return err
	}
	b.say("reducing and storing slurry points of a sheet: 10,000 in %v; 100,000 in %v, or with all printed as JSON %v", costs[0], costs[1], printed)
	b.target(costs[1].seconds < 5 && costs[1].mebibytes < 300, "%v (5 s, 300 MiB)", costs[1])
	b.target(costs[1].seconds < 13*costs[0].seconds, "ten times the points take %.1f times as long (about 10)", costs[1].seconds/costs[0].seconds)

	var answer struct {
		Fits []struct {
			N         int
			Constants map[string]struct {
				Value  float64
				Shared float64 `json:"u_shared"`
			}
		}
	}
	fit, err := best(func() (cost, error) {
		return finish(b.command(b.program, "fit", "durand", "points", "--json"), &answer)
	})
	if err != nil {
		return err
	}
	b.target(fit.seconds < 2 && answer.Fits[0].Constants["K"].Shared > 0, "a Durand fit of %d of them, with shared sources: %v (2 s)", answer.Fits[0].N, fit)
	return agree("K", answer.Fits[0].Constants["K"].Value, 100, 0.01)
}

// createLog writes a log at 100 rows a second of a time and seven channels, with a new flow every 100 s.
func (b *bench) createLog(rows int) error {
	random := rand.New(rand.NewPCG(2, 2))
	return errors.Join(b.createRig(), b.create("log.csv", func(w io.Writer) {
		printf(w, "time [s],flow [m3/h],dp [kPa],temperature [degC],cv [%%],inlet [kPa],pump [rpm],current [A]\n")
		var flow, dp float64
		var line []byte
		for i := range rows {
			if i%10_000 == 0 {
				flow, dp = slurry(1.5+0.3*float64(i/10_000%10), 0.15)
			}
			line = strconv.AppendFloat(line[:0], float64(i)/100, 'f', 2, 64)
			for _, mean := range [...]float64{flow, dp, 20, 15, 180, 12 * flow, 30} {
				line = strconv.AppendFloat(append(line, ','), mean*(1+0.004*random.NormFloat64()), 'f', 4, 64)
			}
			_, _ = w.Write(append(line, '\n')) // create reports a failure
		}
	}))
}

var importAndReduce = [][]string{{"import", "loop.toml", "log.csv", "--window", "100s", "--simulated"}, {"reduce", "log"}}

func (b *bench) importLog() error {
	if err := b.createLog(1e6); err != nil {
		return err
	}
	ours, err := best(func() (cost, error) { return b.afresh(importAndReduce...) })
	if err != nil {
		return err
	}
	answer, peer, err := b.askPeer("blocks.py", "log.csv")
	if err != nil {
		return err
	}
	var reduced struct {
		Runs []struct {
			Points []struct {
				Inputs map[string]struct{ Value float64 }
			}
		}
	}
	if _, err := finish(b.command(b.program, "reduce", "log", "--json"), &reduced); err != nil {
		return err
	}
	b.say("importing and reducing 1,000,000 rows of 8 columns: %v; pandas, reading and averaging blocks: %v, of which %.2f s to load itself", ours, peer, answer.Values[1])
	b.target(ours.seconds <= 1.5*peer.seconds && ours.mebibytes < 100, "%.2f of pandas's time, in %.0f MiB (1.5, 100 MiB)", ours.seconds/peer.seconds, ours.mebibytes)
	if err := b.createLog(1e7); err != nil {
		return err
	}
	large, err := b.afresh(importAndReduce...)
	if err != nil {
		return err
	}
	b.target(large.seconds < 13*ours.seconds && large.mebibytes < min(100, 1.5*ours.mebibytes), "ten times the rows, once: %v, which is %.1f times as long (about 10, with memory flat)",
		large, large.seconds/ours.seconds)
	return agree("the first block's dp", reduced.Runs[0].Points[0].Inputs["dp"].Value/1000, answer.Values[0], 1e-9)
}

// open times a run's page with every plot on it, the first time that it is asked for and so before it is reduced.
func (b *bench) open() error {
	const rows = 10_000_000/7 + 1
	if err := b.createLog(rows); err != nil {
		return err
	}
	c, err := best(func() (cost, error) {
		if _, err := b.afresh(importAndReduce[0]); err != nil {
			return cost{}, err
		}
		return b.openOnce()
	})
	if err == nil {
		b.target(c.seconds < 2, "the console opens a run of 10,000,000 samples, reducing it and drawing every plot: %v (2 s)", c)
	}
	return err
}

func (b *bench) openOnce() (c cost, err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return c, err
	}
	address := listener.Addr().String()
	server := b.command(b.program, "serve", "--listen", address)
	if err := errors.Join(listener.Close(), server.start()); err != nil {
		return c, err
	}
	defer func() {
		c.mebibytes = server.peak()
		signalled := server.Process.Signal(os.Interrupt)
		_, ended := server.wait()
		err = errors.Join(err, signalled, ended)
	}()
	get := func(path string) (string, error) {
		response, err := http.Get("http://" + address + path)
		if err != nil {
			return "", err
		}
		body, err := io.ReadAll(response.Body)
		if err = errors.Join(err, response.Body.Close()); response.StatusCode != http.StatusOK {
			err = fmt.Errorf("%s: %s", path, response.Status)
		}
		return string(body), err
	}
	if err := await("the console", func() bool { _, err := get("/api/models"); return err == nil }); err != nil {
		return c, err
	}
	began := time.Now()
	page, err := get("/runs/log")
	images := regexp.MustCompile(`<img src="([^"]+)"`).FindAllStringSubmatch(page, -1)
	if err != nil || len(images) < 2 {
		return c, errors.Join(errors.New("the page has no plots"), err)
	}
	failures := make([]error, len(images))
	var loading sync.WaitGroup
	for i, image := range images {
		loading.Go(func() { _, failures[i] = get(image[1]) })
	}
	loading.Wait()
	return cost{seconds: time.Since(began).Seconds()}, errors.Join(failures...)
}

func await(what string, condition func() bool) error {
	for giveUp := time.Now().Add(2 * time.Minute); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(giveUp) {
			return fmt.Errorf("gave up waiting for %s", what)
		}
	}
	return nil
}
