package protocol_test

import (
	"encoding/hex"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"slurrylab/acquire/protocol"
)

// A transcript is a Sink that writes down what it is told: "1.5 2 g" for readings, "✗" for a rejection.
type transcript struct {
	t       testing.TB
	entries []string
	notes   []string
	times   []time.Duration
}

func (s *transcript) Readings(at time.Duration, readings []protocol.Reading) {
	var words []string
	for _, r := range readings {
		if r.Quality == protocol.Good && (math.IsNaN(r.Value) || math.IsInf(r.Value, 0)) {
			s.t.Errorf("a good reading of %v", r.Value)
		}
		word := strings.TrimSpace(fmt.Sprintf("%.7g %s", r.Value, r.Unit))
		if r.Quality != protocol.Good {
			word = r.Quality.String()
		}
		words = append(words, word)
	}
	s.entries, s.times = append(s.entries, strings.Join(words, " ")), append(s.times, at)
}

func (s *transcript) Reject(raw []byte, reason string) {
	if len(raw) == 0 || len(raw) > protocol.MaxFrame || reason == "" {
		s.t.Errorf("a rejection of %d bytes, because %q", len(raw), reason)
	}
	if n := len(s.entries); n == 0 || s.entries[n-1] != "✗" { // how many there are depends on the cuts
		s.entries = append(s.entries, "✗")
	}
}

func (s *transcript) Note(_ protocol.NoteKind, text string) { s.notes = append(s.notes, text) }
func (s *transcript) String() string                        { return strings.Join(s.entries, " | ") }

func decode(t testing.TB, in *protocol.Instrument, pieces ...string) *transcript {
	sink := &transcript{t: t}
	decoder, _ := in.Driver()
	for _, piece := range pieces {
		decoder.Feed([]byte(piece), protocol.Arrival{}, sink)
	}
	decoder.End(sink)
	return sink
}

// checkStream decodes a stream whole, cut in two at every position, and a byte at a time.
func checkStream(t *testing.T, in *protocol.Instrument, stream, want string) {
	t.Helper()
	ways := [][]string{nil}
	for cut := range len(stream) {
		ways[0] = append(ways[0], stream[cut:cut+1])
		ways = append(ways, []string{stream[:cut], stream[cut:]})
	}
	for _, pieces := range ways {
		if got := decode(t, in, pieces...).String(); got != want {
			t.Errorf("%.200q gave %s, want %s", pieces, got, want)
			return
		}
	}
}

// A turn is one request and what follows it on the line. A pause in the reply is a timeout's silence.
type turn struct{ request, reply string }

const pause = "⏸"

// A conversation is a Conn that is strict about the order of requests, and cuts each reply after so many bytes.
type conversation struct {
	t       testing.TB
	turns   []turn
	cut     int
	pending []string // "" is a pause
}

func (c *conversation) Write(p []byte) (int, error) {
	if len(c.turns) == 0 || (c.turns[0].request != string(p) && c.turns[0].request != "*") {
		c.t.Fatalf("sent %q, with %q still to come", p, c.turns)
	}
	for i, part := range strings.Split(c.turns[0].reply, pause) {
		if i > 0 {
			c.pending = append(c.pending, "")
		}
		for _, piece := range []string{part[:min(c.cut, len(part))], part[min(c.cut, len(part)):]} {
			if piece != "" {
				c.pending = append(c.pending, piece)
			}
		}
	}
	c.turns = c.turns[1:]
	return len(p), nil
}

func (c *conversation) ReadWithin(p []byte, wait time.Duration) (int, error) {
	if len(c.pending) == 0 {
		return 0, protocol.ErrSilent
	}
	if c.pending[0] == "" {
		if wait > time.Second {
			c.pending = c.pending[1:]
		}
		return 0, protocol.ErrSilent
	}
	n := copy(p, c.pending[0])
	if c.pending[0] = c.pending[0][n:]; c.pending[0] == "" {
		c.pending = c.pending[1:]
	}
	return n, nil
}

func (*conversation) Now() time.Duration      { return 0 }
func (*conversation) ByteTime() time.Duration { return 0 }

func converse(t testing.TB, in protocol.Instrument, cut int, turns ...turn) *transcript {
	in.Timeout = time.Minute // never waited for: the conversation says when there is silence
	if problems := in.Check(); len(problems) > 0 {
		t.Fatal(problems)
	}
	sink, conn := &transcript{t: t}, &conversation{t: t, turns: turns, cut: cut}
	_, poller := in.Driver()
	for len(conn.turns) > 0 {
		if _, err := poller.Poll(conn, sink); err != nil {
			t.Fatal(err)
		}
	}
	return sink
}

// checkConversation polls until the turns run out, with the replies cut at every position.
func checkConversation(t *testing.T, in protocol.Instrument, want string, turns ...turn) (notes []string) {
	t.Helper()
	for cut := range 48 {
		got := converse(t, in, cut, turns...)
		if notes = got.notes; got.String() != want {
			t.Errorf("cut at %d, %q gave %s, want %s", cut, turns, got, want)
			break
		}
	}
	return notes
}

func unhex(text string) string {
	raw, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return string(raw)
}
