package protocol

import (
	"encoding/binary"
	"math"
	"slices"
)

// registerTypes lists the types that Modbus registers can hold.
var registerTypes = []string{"int16", "uint16", "int32", "uint32", "float32", "float64"}

// WordOrders lists the ways in which a value's bytes can lie in its registers. A is the most significant.
var WordOrders = []string{"ABCD", "CDAB", "BADC", "DCBA"}

// Registers returns how many registers the channel's type takes.
func (c Channel) Registers() int {
	switch c.Type {
	case "float64":
		return 4
	case "int32", "uint32", "float32":
		return 2
	default:
		return 1
	}
}

// reorder turns bytes in the channel's order into big-endian, or back: each swap is its own inverse.
func (c Channel) reorder(raw []byte) []byte {
	b := slices.Clone(raw)
	if c.Order == "CDAB" || c.Order == "DCBA" {
		slices.Reverse(b)
	}
	if c.Order == "CDAB" || c.Order == "BADC" {
		for i := 0; i < len(b); i += 2 {
			b[i], b[i+1] = b[i+1], b[i]
		}
	}
	return b
}

// Decode returns the value in the channel's registers.
func (c Channel) Decode(raw []byte) float64 {
	switch b := c.reorder(raw); c.Type {
	case "int16":
		return float64(int16(binary.BigEndian.Uint16(b)))
	case "int32":
		return float64(int32(binary.BigEndian.Uint32(b)))
	case "uint32":
		return float64(binary.BigEndian.Uint32(b))
	case "float32":
		return float64(math.Float32frombits(binary.BigEndian.Uint32(b)))
	case "float64":
		return math.Float64frombits(binary.BigEndian.Uint64(b))
	default:
		return float64(binary.BigEndian.Uint16(b))
	}
}

// Encode is the inverse of Decode. An integer is rounded, and held within its type's range.
func (c Channel) Encode(x float64) []byte {
	whole := func(low, high float64) int64 { return int64(math.Round(max(low, min(high, x)))) }
	var b []byte
	switch c.Type {
	case "int16":
		b = binary.BigEndian.AppendUint16(b, uint16(whole(math.MinInt16, math.MaxInt16)))
	case "int32":
		b = binary.BigEndian.AppendUint32(b, uint32(whole(math.MinInt32, math.MaxInt32)))
	case "uint32":
		b = binary.BigEndian.AppendUint32(b, uint32(whole(0, math.MaxUint32)))
	case "float32":
		b = binary.BigEndian.AppendUint32(b, math.Float32bits(float32(x)))
	case "float64":
		b = binary.BigEndian.AppendUint64(b, math.Float64bits(x))
	default:
		b = binary.BigEndian.AppendUint16(b, uint16(whole(0, math.MaxUint16)))
	}
	return c.reorder(b)
}

// WithCRC appends Modbus's check to a frame: start 0xFFFF, polynomial 0xA001, low byte first.
func WithCRC(frame []byte) []byte { return binary.LittleEndian.AppendUint16(frame, crc(frame)) }

// HasCRC reports whether a frame ends in its own check.
func HasCRC(frame []byte) bool { return len(frame) > 2 && crc(frame) == 0 }

func crc(data []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range data {
		sum ^= uint16(b)
		for range 8 {
			sum = sum>>1 ^ (sum&1)*0xA001
		}
	}
	return sum
}
