package emulate

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"slurrylab/acquire/protocol"
)

// polled and streaming supply the half of a device that an instrument does not use.
type (
	polled    struct{}
	streaming struct{}
)

func (polled) unasked(time.Duration, func() []Value) []byte { return nil }

//nolint:unparam // the device interface sets its results
func (streaming) answer(received []byte, _ func() []Value) (int, []byte) { return len(received), nil }

// command returns the first whole line received, and its length with its ending.
func command(received []byte) (text string, used int) {
	end := bytes.IndexAny(received, "\r\n")
	if end < 0 {
		return "", 0
	}
	return string(received[:end]), end + 1
}

// A logger is a microcontroller that prints a line of fields.
type logger struct {
	*protocol.Instrument
	streaming
}

func (l logger) unasked(now time.Duration, read func() []Value) []byte {
	fields, separator := slices.Repeat([]string{"0"}, l.Fields), ","
	if l.DecimalComma {
		separator = ";"
	}
	var labelled []string
	put := func(c protocol.Channel, text string) {
		if l.DecimalComma {
			text = strings.Replace(text, ".", ",", 1)
		}
		if c.Key != "" {
			labelled = append(labelled, c.Key+"="+text)
			return
		}
		for len(fields) < c.Field {
			fields = append(fields, "0")
		}
		fields[c.Field-1] = text
	}
	for i, v := range read() {
		text := strconv.FormatFloat(v.Number, 'g', 7, 64)
		if v.Overloaded {
			text = "ovf"
		}
		put(l.Channels[i], text)
	}
	if l.Clock != nil {
		put(*l.Clock, strconv.FormatUint(uint64(uint32(now/l.Tick)), 10))
	}
	if l.Fields > 0 { // the labelled fields count among them
		fields = fields[:max(0, l.Fields-len(labelled))]
	}
	return []byte(strings.Join(append(fields, labelled...), separator) + "\r\n")
}

// A meter answers SCPI queries.
type meter struct {
	*protocol.Instrument
	polled
	unknown bool
}

func (m *meter) answer(received []byte, read func() []Value) (int, []byte) {
	query, used := command(received)
	switch {
	case query == "" || slices.Contains(m.Setup, query):
		return used, nil
	case query == "*IDN?":
		return used, []byte("slurrylab,simulated meter,0,1\r\n")
	case query == "SYST:ERR?" && m.unknown:
		m.unknown = false
		return used, []byte("-113,\"Undefined header\"\r\n")
	case query == "SYST:ERR?":
		return used, []byte("+0,\"No error\"\r\n")
	}
	var fields []string
	for i, v := range read() {
		if c := m.Channels[i]; c.Query == query {
			for len(fields) < max(c.Field, 1) {
				fields = append(fields, "+0.00000000E+00")
			}
			if v.Overloaded {
				v.Number = 9.9e37
			}
			fields[max(c.Field, 1)-1] = fmt.Sprintf("%+.8E", v.Number)
		}
	}
	if fields == nil {
		m.unknown = true
		return used, nil
	}
	return used, []byte(strings.Join(fields, ",") + "\r\n")
}

// A module is a DCON input module.
type module struct {
	*protocol.Instrument
	polled
}

func (m module) answer(received []byte, read func() []Value) (int, []byte) {
	request, used := command(received)
	checksum, flags := m.Checksum != nil && *m.Checksum, "00"
	signed := func(message string) string {
		if checksum {
			return message + string(protocol.DCONChecksum([]byte(message)))
		}
		return message
	}
	if checksum {
		flags = "40"
	}
	switch address := fmt.Sprintf("%02X", m.Address); request {
	case signed("$" + address + "2"):
		return used, []byte(signed("!"+address+"0806"+flags) + "\r")
	case signed("#" + address):
		var inputs []string
		for i, v := range read() {
			field := max(m.Channels[i].Field, 1)
			for len(inputs) < field {
				inputs = append(inputs, "+00.000")
			}
			// The module has five digits, wherever the point falls.
			if inputs[field-1] = fmt.Sprintf("%+.4f", v.Number)[:7]; v.Overloaded || !strings.Contains(inputs[field-1], ".") {
				inputs[field-1] = "+9999"
			}
		}
		return used, []byte(signed(">"+strings.Join(inputs, "")) + "\r")
	default:
		return used, nil
	}
}
