package datasets

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"time"

	"slurrylab/acquire"
	"slurrylab/acquire/protocol"
)

// A chunk is a run of one channel's samples, stored and checked as a unit. docs/database.md gives its layout.
type chunk struct {
	id          int64
	first, last time.Duration
	count       int
	encoding    int
	checksum    uint32
	data        []byte
}

const (
	plainEncoding   = 1 // values as they lie in memory
	decimalEncoding = 2 // values that were written with a few decimals, as steps of the last one
	samplesPerChunk = 4096
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// sum covers the chunk's times and count as well as its data, since a reader trusts those too.
func (c *chunk) sum() uint32 {
	var head []byte
	for _, field := range []int64{int64(c.first), int64(c.last), int64(c.count)} {
		head = binary.LittleEndian.AppendUint64(head, uint64(field))
	}
	return crc32.Update(crc32.Checksum(head, castagnoli), castagnoli, c.data)
}

// encode fills the chunk from one or more samples, using its memory again.
func (c *chunk) encode(samples []acquire.Sample) {
	data, encoding := encodeValues(c.data, samples)
	var step time.Duration // at a steady rate the change in the step is zero, and takes one byte
	for i := 1; i < len(samples); i++ {
		next := samples[i].Time - samples[i-1].Time
		data, step = binary.AppendVarint(data, int64(next-step)), next
	}
	for start, end := 0, 0; start < len(samples); start = end {
		for end < len(samples) && samples[end].Quality == samples[start].Quality {
			end++
		}
		data = append(binary.AppendUvarint(data, uint64(end-start)), byte(samples[start].Quality))
	}
	c.first, c.last, c.count, c.encoding, c.data = samples[0].Time, samples[len(samples)-1].Time, len(samples), encoding, data
	c.checksum = c.sum()
}

var errMalformed = errors.New("its data do not follow their encoding")

// decode returns the chunk's samples, in the memory of the slice given.
func (c *chunk) decode(samples []acquire.Sample) ([]acquire.Sample, error) {
	switch {
	case c.sum() != c.checksum:
		return nil, errors.New("its checksum is wrong")
	case c.encoding != plainEncoding && c.encoding != decimalEncoding:
		return nil, fmt.Errorf("its encoding %d is unknown", c.encoding)
	case c.count < 1 || c.count > len(c.data):
		return nil, errMalformed
	}
	samples = slices.Grow(samples[:0], c.count)[:c.count]
	data := decodeValues(c.data, c.encoding, samples)
	at, step := c.first, time.Duration(0)
	samples[0].Time = at
	for i := 1; i < len(samples); i++ {
		if len(data) > 0 && data[0] == 0 {
			data = data[1:]
		} else if change, n := binary.Varint(data); n > 0 {
			data, step = data[n:], step+time.Duration(change)
		} else {
			return nil, errMalformed
		}
		at += step
		samples[i].Time = at
	}
	for rest := samples; len(rest) > 0; {
		length, n := binary.Uvarint(data)
		if n <= 0 || n >= len(data) || length == 0 || length > uint64(len(rest)) {
			return nil, errMalformed
		}
		for i := range rest[:length] {
			rest[i].Quality = protocol.Quality(data[n])
		}
		data, rest = data[n+1:], rest[length:]
	}
	if at != c.last || len(data) > 0 {
		return nil, errMalformed
	}
	return samples, nil
}

const mostDecimals = 15

// encodeValues writes the samples' values over the buffer, in the shortest encoding that gives each back.
func encodeValues(buffer []byte, samples []acquire.Sample) (data []byte, encoding int) {
	for decimals := range mostDecimals + 1 {
		data = append(buffer[:0], byte(decimals))
		scale, last, i := math.Pow10(decimals), int64(0), 0
		for ; i < len(samples); i++ {
			whole := math.RoundToEven(samples[i].Value * scale)
			if whole/scale != samples[i].Value || math.Abs(whole) > 1<<48 { // NaN too
				break
			}
			data, last = binary.AppendVarint(data, int64(whole)-last), int64(whole)
		}
		if buffer = data; i == len(samples) {
			return data, decimalEncoding
		} else if math.IsNaN(samples[i].Value) {
			break
		}
	}
	data = buffer[:0]
	for i := range samples {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(samples[i].Value))
	}
	return data, plainEncoding
}

// decodeValues fills in the samples' values and returns the data after them, which is none if they are malformed.
func decodeValues(data []byte, encoding int, samples []acquire.Sample) []byte {
	if encoding == plainEncoding {
		if len(data) < 8*len(samples) {
			return nil
		}
		for i := range samples {
			samples[i].Value = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		}
		return data[8*len(samples):]
	}
	scale, whole, at := math.Pow10(int(data[0])), int64(0), 1
	for i := range samples {
		step, n := binary.Varint(data[at:])
		if n <= 0 {
			return nil
		}
		whole, at = whole+step, at+n
		samples[i].Value = float64(whole) / scale
	}
	return data[at:]
}
