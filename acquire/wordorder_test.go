package acquire_test

import (
	"testing"

	"slurrylab/acquire"
	"slurrylab/acquire/protocol"
)

func TestAWrongWordOrderIsFound(t *testing.T) {
	for _, c := range []struct {
		name, kind string
		values     []float64
		sent, read string
		want       string
	}{
		{"an absurd size", "float32", []float64{123.456}, "CDAB", "ABCD", "CDAB"},
		{"a round number, which two orders make sense of", "float32", []float64{50, 50}, "CDAB", "ABCD", "CDAB"},
		// Their low words are 0x434C and 0x3F80, which as high words give 204 and 1.
		{"likely sizes that leap", "float32", []float64{48 + 0x434C/0x1p18, 48 + 0x3F80/0x1p18}, "CDAB", "ABCD", "CDAB"},
		{"a count", "int32", []float64{1234, 1236}, "ABCD", "CDAB", "ABCD"},
		{"swapped bytes", "uint16", []float64{4090, 4100, 4095}, "BADC", "ABCD", "BADC"},
		{"the right order", "float32", []float64{47.4, 47.6, 47.5}, "DCBA", "DCBA", ""},
		{"noise about zero", "float32", []float64{0.013, -0.002, 0, 0.007}, "ABCD", "ABCD", ""},
		{"counts about zero", "int16", []float64{-1, 0, 2}, "ABCD", "ABCD", ""},
	} {
		var readings [][]byte
		for _, x := range c.values {
			readings = append(readings, protocol.Channel{Type: c.kind, Order: c.sent}.Encode(x))
		}
		all, likelier := acquire.Orderings(protocol.Channel{Type: c.kind, Order: c.read}, readings)
		if got := append(likelier, acquire.Ordering{})[0].Order; got != c.want || len(all) != 4 {
			t.Errorf("%s: of %v it advises %v, want %q", c.name, all, likelier, c.want)
		}
	}
}
