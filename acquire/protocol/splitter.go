package protocol

import "bytes"

// A splitter cuts a stream into lines that end in LF, CR, or both in either order, in bounded memory.
type splitter struct {
	partial []byte
	// begun says that the start of the current line was seen.
	begun    bool
	overlong bool
}

// feed hands over each line that data completes, with the number of bytes that follow it in data. A line
// is valid only until the call returns.
func (s *splitter) feed(data []byte, sink Sink, found func(line []byte, whole bool, after int)) {
	for len(data) > 0 {
		end := lineEnd(data)
		line := data[:end]
		if len(s.partial) == 0 {
			line = bytes.TrimLeft(line, "\x00") // padding between lines
		}
		if len(s.partial)+len(line) > MaxFrame && !s.overlong {
			s.overlong = true
			sink.Reject(append(s.partial, line...)[:MaxFrame], "the line is longer than 4096 bytes")
		}
		if s.overlong {
			s.partial, line = s.partial[:0], nil
		}
		if end == len(data) {
			s.partial = append(s.partial, line...)
			return
		}
		if len(s.partial) > 0 {
			line = append(s.partial, line...)
			s.partial = line[:0]
		}
		if data = data[end+1:]; len(line) > 0 {
			found(line, s.begun, len(data))
		}
		s.begun, s.overlong = true, false
	}
}

// lineEnd returns the place of the first CR or LF, or else the length.
func lineEnd(data []byte) int {
	const stride = 128 // so that looking for the one that is never sent costs little
	for from := 0; from < len(data); from += stride {
		part, found := data[from:min(len(data), from+stride)], false
		for _, end := range [...]byte{'\n', '\r'} {
			if i := bytes.IndexByte(part, end); i >= 0 {
				part, found = part[:i], true
			}
		}
		if found {
			return from + len(part)
		}
	}
	return len(data)
}

// end rejects a line that was cut off.
func (s *splitter) end(sink Sink) {
	if len(s.partial) > 0 {
		sink.Reject(s.partial, CutShort)
	}
}

// Reasons for a rejection that are no fault: every connection starts and ends somewhere.
const (
	StartUnseen = "the start of the line was not seen"
	CutShort    = "the connection ended within the line"
)
