package protocol

import (
	"fmt"
	"slices"
	"time"
)

// Lines is free-running text: a line of fields for each set of readings.
var Lines = &Protocol{
	Name:           "lines",
	About:          "text lines that the instrument sends unasked",
	InstrumentKeys: []string{"decimal", "fields", "clock", "setup", "terminator"},
	ChannelKeys:    []string{"field", "key"},
	check:          checkLines,
	driver:         func(in *Instrument) (Decoder, Poller) { return newLineDecoder(in), nil },
}

func checkLines(in *Instrument, problems *Problems) {
	for _, c := range in.Channels {
		switch {
		case (c.Field == 0) == (c.Key == ""):
			problems.add(c.Name, "field", `give either field = N, counted from 1, or key = "label"`)
		case in.Fields > 0 && c.Field > in.Fields:
			problems.add(c.Name, "field", "field %d is beyond the %d fields of a line", c.Field, in.Fields)
		}
	}
	if c := in.Clock; c != nil && ((c.Field == 0) == (c.Key == "") || in.Tick <= 0) {
		problems.add("", "clock", `write clock = { field = 1, tick = "1ms" }, or with key in place of field`)
	}
}

type lineDecoder struct {
	*Instrument
	splitter
	parser lineParser
	clock  deviceClock
	// usual is the number of fields that a line should have, or 0 until that is known. votes counts the
	// readable lines of each number, and held keeps the first lines until they have decided it.
	usual int
	votes map[int]int
	held  []heldLine
}

type heldLine struct {
	text []byte
	at   time.Duration
}

const (
	votesToDecide = 3
	votesToKeep   = 10 // with this many, the usual number of fields is not unseated
	longestHold   = 200 * time.Millisecond
)

func newLineDecoder(in *Instrument) *lineDecoder {
	return &lineDecoder{Instrument: in, parser: newLineParser(in), clock: deviceClock{tick: in.Tick}, usual: in.Fields, votes: map[int]int{}}
}

func (d *lineDecoder) Greeting() []byte {
	var greeting []byte
	for _, command := range d.Setup {
		greeting = append(greeting, d.terminated(command)...)
	}
	return greeting
}

func (in *Instrument) terminated(command string) []byte {
	if in.Terminator == "" {
		return []byte(command + "\n")
	}
	return []byte(command + in.Terminator)
}

func (d *lineDecoder) Feed(data []byte, at Arrival, sink Sink) {
	d.feed(data, sink, func(line []byte, whole bool, after int) {
		if whole {
			d.line(line, at.before(after), sink)
		} else {
			sink.Reject(line, StartUnseen)
		}
	})
	if len(d.held) > 0 && at.At-d.held[0].at > longestHold {
		d.decide(sink)
	}
}

func (d *lineDecoder) End(sink Sink) {
	d.decide(sink)
	d.end(sink)
}

func (d *lineDecoder) line(text []byte, at time.Duration, sink Sink) {
	fields, reason := d.parser.parse(text)
	switch {
	case reason != "":
		sink.Reject(text, reason)
		return
	case !d.parser.positional:
	case d.usual == 0:
		d.held = append(d.held, heldLine{slices.Clone(text), at})
		if d.votes[fields]++; d.votes[fields] == votesToDecide {
			d.decide(sink)
		}
		return
	case d.Fields == 0 && d.votes[d.usual] < votesToKeep:
		if d.votes[fields]++; d.votes[fields] > d.votes[d.usual]+1 {
			d.usual = fields
		}
	}
	d.deliver(text, fields, at, sink)
}

// decide takes the commonest number of fields among the held lines as the usual one, and lets them go.
func (d *lineDecoder) decide(sink Sink) {
	if len(d.held) == 0 {
		return
	}
	for fields, votes := range d.votes {
		if votes > d.votes[d.usual] || (votes == d.votes[d.usual] && fields < d.usual) {
			d.usual = fields
		}
	}
	for _, line := range d.held {
		fields, _ := d.parser.parse(line.text)
		d.deliver(line.text, fields, line.at, sink)
	}
	d.held = nil
}

// deliver reports the line that the parser has just read.
func (d *lineDecoder) deliver(text []byte, fields int, at time.Duration, sink Sink) {
	if d.parser.positional && fields != d.usual {
		sink.Reject(text, fmt.Sprintf("the line has %d fields, not the usual %d", fields, d.usual))
		return
	}
	if !d.parser.decoratedAsUsual() {
		sink.Reject(text, "the text around a number is not what it was")
		return
	}
	readings := d.parser.readings
	if d.Clock != nil {
		last := len(readings) - 1
		if readings[last].Channel != len(d.Channels) || readings[last].Quality != Good {
			sink.Reject(text, "the line has no clock reading")
			return
		}
		at, readings = d.clock.time(readings[last].Value, at, sink), readings[:last]
	}
	sink.Readings(at, readings)
}
