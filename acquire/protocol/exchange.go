package protocol

import (
	"bytes"
	"errors"
	"io"
	"time"
)

// A Conn is an open line to an instrument.
type Conn interface {
	io.Writer
	// ReadWithin returns what has arrived, waiting no longer than the given time. It returns
	// [ErrSilent] if nothing has.
	ReadWithin(p []byte, wait time.Duration) (int, error)
	// Now returns the run's time.
	Now() time.Duration
	// ByteTime returns how long a character takes on the wire.
	ByteTime() time.Duration
}

// ErrSilent says that nothing arrived in time.
var ErrSilent = errors.New("no reply")

var errGarbled = errors.New("the reply could not be read")

const lateReply = "it came outside the time for a reply"

// An exchanger asks one instrument questions. Replies do not say what they answer, so a late one would
// pass for the answer to the next request; everything here is to prevent that.
type exchanger struct {
	timeout time.Duration
	// behind says that the last request went unanswered, and that its reply may yet come.
	behind bool
	// slow says that something has come outside the time for a reply.
	slow bool
	// at is when the last reply came or was given up, which can be long before the line has been seen to be clear.
	at     time.Duration
	buffer [MaxFrame]byte
}

// A framer looks for the reply in what has arrived. It returns where the reply starts and ends, with an
// end of 0 if there is none yet.
type framer func(data []byte) (start, end int)

// ask sends a request and returns its reply, which is valid until the next call. It returns ErrSilent or
// errGarbled if there is none, and any other error if the connection is lost.
func (e *exchanger) ask(conn Conn, sink Sink, request []byte, silence time.Duration, frame framer) ([]byte, error) {
	if _, err := e.drain(conn, sink, silence); err != nil {
		return nil, err
	}
	if _, err := conn.Write(request); err != nil {
		return nil, err
	}
	data := e.buffer[:0]
	deadline := time.Now().Add(e.timeout + time.Duration(len(request))*conn.ByteTime())
	for len(data) < len(e.buffer) {
		n, err := conn.ReadWithin(e.buffer[len(data):], max(0, time.Until(deadline)))
		if errors.Is(err, ErrSilent) {
			break
		} else if err != nil {
			return nil, err
		}
		deadline = deadline.Add(time.Duration(n) * conn.ByteTime()) // a long reply on a slow line is not late
		data = e.buffer[:len(data)+n]
		heard := bytes.TrimPrefix(data, request) // two-wire adapters, and some meters, echo
		if start, end := frame(heard); end > 0 {
			e.at = conn.Now()
			return e.accept(conn, sink, heard, start, end)
		}
	}

	failure := ErrSilent
	if heard := bytes.TrimPrefix(data, request); !isPadding(heard) {
		sink.Reject(heard, "the reply is damaged, incomplete or for another request")
		failure = errGarbled
	}
	e.behind, e.at = true, conn.Now()
	if _, err := e.drain(conn, sink, e.timeout); err != nil {
		return nil, err
	}
	return nil, failure
}

// accept returns a reply unless another follows it, since one of the two must then be stale.
func (e *exchanger) accept(conn Conn, sink Sink, heard []byte, start, end int) ([]byte, error) {
	followed := !isPadding(heard[end:])
	if e.behind || followed {
		more, err := e.drain(conn, sink, e.timeout)
		if err != nil {
			return nil, err
		}
		if e.behind = false; more || followed {
			sink.Reject(heard, "more than one reply came, and which answers this request cannot be told")
			return nil, errGarbled
		}
	}
	return heard[start:end], nil
}

// drain reads until the line has been silent for the given time, and reports whether it found anything.
func (e *exchanger) drain(conn Conn, sink Sink, silence time.Duration) (found bool, err error) {
	var scrap [256]byte
	// An instrument that never falls silent must not hold up the port for good.
	for giveUp := time.Now().Add(4 * e.timeout); time.Now().Before(giveUp); {
		n, err := conn.ReadWithin(scrap[:], silence)
		if errors.Is(err, ErrSilent) {
			break
		} else if err != nil {
			return found, err
		}
		if !isPadding(scrap[:n]) {
			found, e.slow = true, true
			sink.Reject(scrap[:n], lateReply)
		}
	}
	return found, nil
}

func isPadding(data []byte) bool { return len(bytes.Trim(data, "\r\n\x00 \x06\xff")) == 0 }

// askLine is ask for a reply that is one line of text. It passes over an echo of the request.
func (e *exchanger) askLine(conn Conn, sink Sink, request []byte) ([]byte, error) {
	echo := bytes.TrimSpace(request)
	return e.ask(conn, sink, request, 0, func(data []byte) (start, end int) {
		for {
			length := bytes.IndexAny(data[start:], "\r\n")
			if length < 0 {
				return 0, 0
			}
			if line := data[start : start+length]; !isPadding(line) && !bytes.Equal(bytes.TrimSpace(line), echo) {
				return start, start + length
			}
			start += length + 1
		}
	})
}

// failure sorts the error of an exchange: into the quality of the readings that it spoils, or a lost connection.
func failure(err error) (quality Quality, lost error) {
	switch {
	case err == nil:
		return Good, nil
	case errors.Is(err, ErrSilent):
		return NoReply, nil
	case errors.Is(err, errGarbled):
		return Garbled, nil
	default:
		return NoReply, err
	}
}

// pollLine is the whole of a poll for an instrument that answers one request with one line. parse returns
// the readings, or why it cannot.
func (e *exchanger) pollLine(conn Conn, sink Sink, request []byte, channels int, parse func([]byte) ([]Reading, string)) (bool, error) {
	reply, err := e.askLine(conn, sink, request)
	quality, err := failure(err)
	if err != nil {
		return false, err
	}
	readings := allBad(channels, quality)
	if quality == Good {
		var reason string
		if readings, reason = parse(reply); reason != "" {
			sink.Reject(reply, reason)
			readings = allBad(channels, Garbled)
		}
	}
	sink.Readings(e.at, readings)
	return quality != NoReply, nil
}
