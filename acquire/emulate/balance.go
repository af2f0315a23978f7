package emulate

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"slurrylab/acquire/protocol"
)

// A balance speaks one maker's dialect, and reads to a milligram in grams.
type balance struct {
	*protocol.Instrument
	streaming bool
}

func (b *balance) answer(received []byte, read func() []Value) (int, []byte) {
	request, used := command(received)
	switch b.Dialect + " " + request {
	case "sics SI", "and Q", "ohaus IP", "sartorius \x1bP":
		return used, b.weight(read())
	case "kern O1":
		b.streaming = true
		return used, []byte{0x06}
	default:
		return used, nil
	}
}

func (b *balance) unasked(_ time.Duration, read func() []Value) []byte {
	if !b.streaming {
		return nil
	}
	return b.weight(read())
}

func (b *balance) weight(values []Value) []byte {
	v := Value{}
	if len(values) > 0 {
		v = values[0]
	}
	unit, size, sign := cmp.Or(v.Unit, "g"), math.Abs(v.Number), "+"
	if v.Number < 0 {
		sign = "-"
	}
	digits := func(width int) string { return fmt.Sprintf("%0*.*f", width, width-4, size)[:width] }
	pick := func(stable, moving, overloaded string) []byte {
		switch {
		case v.Overloaded || size >= 1e5:
			return []byte(overloaded + "\r\n")
		case v.Moving:
			return []byte(moving + "\r\n")
		default:
			return []byte(stable + "\r\n")
		}
	}
	switch b.Dialect {
	case "sics":
		shown := fmt.Sprintf("%10.4f %s", v.Number, unit)
		return pick("S S "+shown, "S D "+shown, "S +")
	case "and":
		shown := fmt.Sprintf("%s%s%3s", sign, digits(8), unit)
		return pick("ST,"+shown, "US,"+shown, "OL,+9999999E+19")
	case "ohaus":
		shown := fmt.Sprintf("%11.4f %s", v.Number, unit)
		return pick(shown, shown+" ?", "Err 8.3")
	case "sartorius":
		shown := fmt.Sprintf("N     %s%9.4f ", sign, size)
		return pick(fmt.Sprintf("%s%-3s", shown, unit), shown+"   ", "Stat        High    ")
	default:
		shown := fmt.Sprintf("%s%s%2s ", sign, digits(7), strings.ToUpper(unit))
		return pick(shown+"S", shown+"U", "+0000.00 G E")
	}
}
