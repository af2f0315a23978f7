package lab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"slurrylab/acquire"
	"slurrylab/acquire/protocol"
	"slurrylab/rigs"
	"slurrylab/units"
)

// Checked is what talking to a rig's instruments showed.
type Checked struct {
	Sound       bool                `json:"ok"`
	Simulated   bool                `json:"simulated"`
	Instruments []CheckedInstrument `json:"instruments"`
}

// A CheckedInstrument is one instrument's part of a check.
type CheckedInstrument struct {
	Name     string `json:"name"`
	Port     string `json:"port"`
	Protocol string `json:"protocol"`
	// Rate is in readings a second.
	Rate     float64          `json:"rate"`
	Rejected int              `json:"rejected"`
	Notes    []string         `json:"notes"`
	Channels []CheckedChannel `json:"channels"`
	// Faults says what is wrong, each with its likely fix.
	Faults []string `json:"faults"`
}

// A CheckedChannel is a channel's last reading.
type CheckedChannel struct {
	Name    string `json:"name"`
	Reading string `json:"reading"`
	// Raw is the instrument's own number, where a scale makes the reading of it.
	Raw string `json:"raw,omitempty"`
	// Orders gives a Modbus reading in every word order.
	Orders Labels `json:"orders,omitempty"`
}

// Check talks to every instrument, each port for up to the given time, and stores nothing. If any has a fault,
// it returns what it found with an error that lists them.
func Check(ctx context.Context, rig *rigs.Rig, patience time.Duration, simulation Simulation) (_ *Checked, err error) {
	open := acquire.OpenSerial
	if simulation.On {
		served, err := Serve(rig, simulation)
		if err != nil {
			return nil, err
		}
		defer served.Close() //nolint:errcheck // its ports are temporary files
		rig, open = served.Rig, served.Open
	}
	if len(rig.Lines) == 0 {
		return nil, errors.New("the rig has no channel with an instrument, so there is nothing to check")
	}
	findings := make([][]acquire.Finding, len(rig.Lines))
	var probes sync.WaitGroup
	for i, line := range rig.Lines {
		probes.Go(func() { findings[i] = acquire.Probe(ctx, line, open, patience) })
	}
	probes.Wait()

	checked := &Checked{Simulated: simulation.On || readsEmulators(rig)}
	for i, line := range rig.Lines {
		for k, in := range line.Instruments {
			c := checkedInstrument(rig, line, in, findings[i][k])
			for _, fault := range c.Faults {
				err = errors.Join(err, fmt.Errorf("%s: %s", c.Name, fault))
			}
			checked.Instruments = append(checked.Instruments, c)
		}
	}
	checked.Sound = err == nil
	return checked, err
}

func checkedInstrument(rig *rigs.Rig, line acquire.Line, in *protocol.Instrument, f acquire.Finding) CheckedInstrument {
	c := CheckedInstrument{in.Name, line.Port, in.Protocol.Name, f.Rate, f.Rejected, append([]string{}, f.Notes...), []CheckedChannel{}, []string{}}
	if f.Fault != "" {
		c.Faults = append(c.Faults, f.Fault)
		return c
	}
	if f.Rejected > 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("%q was rejected: %s", f.LastRejected, f.Reason))
	}
	for k, r := range f.Latest {
		channel := rig.Channel(in.Channels[k].Name)
		found := CheckedChannel{Name: channel.Name, Reading: r.Quality.String()}
		if shown, unknown := units.ParseUnit(r.Unit); r.Quality == protocol.Good && unknown == nil && !shown.IsZero() && !channel.IsScaled() {
			found.Reading = shown.Format(shown.ToSI(r.Value), 0)
		} else if r.Quality == protocol.Good {
			if found.Reading = channel.Unit.Format(channel.SI(r.Value), 0); channel.IsScaled() {
				found.Raw = units.Digits(r.Value, 6)
			}
		}
		better := ""
		if len(r.Raw) > 0 {
			var all []acquire.Ordering
			all, better = acquire.Orderings(channel.Wire, r.Raw, math.Inf(-1), math.Inf(1))
			for _, o := range all {
				found.Orders = append(found.Orders, Labels{{Name: o.Order, Text: units.Digits(o.Value, 6)}}...)
			}
		}
		switch {
		case better != "":
			c.Faults = append(c.Faults, fmt.Sprintf("%s reads %s, so its word order is likely wrong; set order = %q, which gives %s",
				channel.Name, units.Digits(r.Value, 4), better, found.Orders.Get(better)))
		case !slices.Contains([]protocol.Quality{protocol.Good, protocol.Moving}, r.Quality):
			c.Faults = append(c.Faults, fmt.Sprintf("%s gives no value (%v)%s", channel.Name, r.Quality, lastNote(f)))
		}
		c.Channels = append(c.Channels, found)
	}
	return c
}

func lastNote(f acquire.Finding) string {
	switch {
	case f.Reason != "" && f.Rejected > 0:
		return ": " + f.Reason
	case len(f.Notes) > 0:
		return ": " + f.Notes[len(f.Notes)-1]
	default:
		return ""
	}
}

// Watch shows a rig's state twice a second until the context ends. It stores nothing.
func Watch(ctx context.Context, rig *rigs.Rig, simulation Simulation, show func(Live)) (err error) {
	if simulation.On {
		if rig, err = rigToSimulate(rig); err != nil {
			return err
		}
	}
	m, err := startMonitor(rig, simulation, true)
	if err != nil {
		return err
	}
	for spent := (acquire.Batch{}); m.Wait(ctx, time.Second/2) == nil; spent = m.recorder.Take(spent) {
		show(m.live())
	}
	return m.stop()
}
