package protocol_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"slurrylab/acquire/protocol"
)

func twoFields() *protocol.Instrument {
	return &protocol.Instrument{Protocol: protocol.Lines, Channels: []protocol.Channel{{Name: "dp", Field: 1}, {Name: "T", Field: 2}}}
}

func twoKeys() *protocol.Instrument {
	return &protocol.Instrument{Protocol: protocol.Lines, Channels: []protocol.Channel{{Name: "dp", Key: "dp"}, {Name: "T", Key: "T"}}}
}

func TestLinesByPosition(t *testing.T) {
	const three, read = "\n1,2\n1,2\n1,2\n", "1 2 | 1 2 | 1 2 | "
	for stream, want := range map[string]string{
		"\n1.5,2\r\n3;4\r5\t6\n\r7   8\n":             "1.5 2 | 3 4 | 5 6 | 7 8",
		"3.5,20.1\n123.5,20.1\n12":                    "✗ | 123.5 20.1 | ✗",
		"\n,2\n1,\n-1e3, +.5\n":                       "missing 2 | 1 missing | -1000 0.5",
		"\n1,2\nnan,inf\novf,9.9E37\n0x1F,1\n1_0,1\n": "1 2 | not-a-number out-of-range | out-of-range out-of-range | ✗",
		"\n12.4 kPa, 21.3\xb0C\n":                     "12.4 kPa 21.3 °C",
		"\nPressure: 12.4 m3/h Temp: 21.3 C\n":        "12.4 m3/h 21.3 C",
		"\n<12.4,21.3>\n":                             "12.4 21.3",
		"\nLogger v1.2\ndp,T\n1,2\n":                  "✗ | 1 2",
		"\n1,12,5\n1,2\n3,4\n":                        "✗ | 1 2 | 3 4",
		"\n12,5;20,1\n":                               "✗",
		three + "1,12,5\n7\n3,4\n":                    read + "✗ | 3 4",
		three + "\xfe\x80boot3,4\nok3,4\n5,6\n":       read + "✗ | 5 6",
		three + "\x00\x00\x003,4\n\x00\n5\x00,6\n":    read + "3 4 | ✗",
		three + "3,4z\n3,4\n3,4 K\n3,4 K\n":           read + "✗ | 3 4 | ✗ | 3 4 K",
		three + "1.2.3,4\n":                           read + "✗",
	} {
		checkStream(t, twoFields(), stream, want)
	}
	comma := twoFields()
	comma.DecimalComma = true
	checkStream(t, comma, "\n1.5;2\n12,5;20,1\n1,5 2\n", "✗ | 12.5 20.1 | 1.5 2")
	declared := twoFields()
	declared.Fields = 2
	checkStream(t, declared, "\n1,12,5\n1,12,5\n1,12,5\n1,2\n", "✗ | 1 2")
}

func TestLinesByLabel(t *testing.T) {
	for stream, want := range map[string]string{
		"\ndp=12.4 T=21.3\nT:1,dp:2\n":            "12.4 21.3 | 2 1",
		"\ndT=9 dp = 12.4 kPa  T = 21.3 C\n":      "12.4 kPa 21.3 C",
		"\n{\"dp\": 1.5, \"T\": 2}\n":             "1.5 2",
		"\ndp= T=2\ndp=nan;T=2\nT=3\nhello\n":     "missing 2 | not-a-number 2 | 3 | ✗",
		"\ndp=12,4 T=21,3\ndp=1 T=2 dp=3 T=4\n":   "✗",
		"\ndp=12.T=2\ndp=12.4 T=21.3\ndp=1 T=2.x": "missing 2 | 12.4 21.3 | ✗",
	} {
		checkStream(t, twoKeys(), stream, want)
	}
}

func TestAnOverlongLineIsDropped(t *testing.T) {
	checkStream(t, twoFields(), "\n"+strings.Repeat("1", 2*protocol.MaxFrame)+",2\n3,4\n", "✗ | 3 4")

	decoder, _ := twoFields().Driver()
	sink, endless := &transcript{t: t}, []byte(strings.Repeat("7", 1000))
	for range 10 {
		decoder.Feed(endless, protocol.Arrival{}, sink)
	}
	if allocations := testing.AllocsPerRun(1000, func() { decoder.Feed(endless, protocol.Arrival{}, sink) }); allocations > 0 {
		t.Errorf("a line without end takes %v more allocations a block", allocations)
	}
}

func TestADevicesOwnClock(t *testing.T) {
	in := &protocol.Instrument{Protocol: protocol.Lines, Channels: []protocol.Channel{{Field: 2}}, Clock: &protocol.Channel{Field: 1}, Tick: time.Millisecond}
	got := decode(t, in, "\n4294967280,1\n4294967290,2\n4,3\n14,4\n0,5\n10,6\n,7\n")
	for i, want := range []int64{0, 10, 20, 30, 30, 40} { // it wraps at 2³², and then restarts
		if got.times[i] != time.Duration(want)*time.Millisecond {
			t.Fatalf("the times are %v", got.times)
		}
	}
	if len(got.notes) != 1 || got.String() != "1 | 2 | 3 | 4 | 5 | 6 | ✗" {
		t.Errorf("got %s, with the notes %q", got, got.notes)
	}
}

func TestAFastDeviceClockIsKeptNearTheHosts(t *testing.T) {
	in := &protocol.Instrument{Protocol: protocol.Lines, Channels: []protocol.Channel{{Field: 2}}, Fields: 2, Clock: &protocol.Channel{Field: 1}, Tick: time.Millisecond}
	decoder, _ := in.Driver()
	sink := &transcript{t: t}
	const seconds = 3600
	for s := range seconds + 1 { // 0.4 % fast: 14 s in the hour
		decoder.Feed([]byte("\n"+strconv.Itoa(1004*s)+",1\n"), protocol.Arrival{At: time.Duration(s) * time.Second}, sink)
	}
	if gap := sink.times[seconds] - seconds*time.Second; gap.Abs() > 600*time.Millisecond {
		t.Errorf("after an hour the samples are %v from the host's clock", gap)
	}
}

func fuzzStream(f *testing.F, instruments []*protocol.Instrument, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, uint(3))
	}
	f.Fuzz(func(t *testing.T, stream string, cut uint) {
		cut %= uint(len(stream) + 1)
		for _, in := range instruments {
			if whole, split := decode(t, in, stream), decode(t, in, stream[:cut], stream[cut:]); whole.String() != split.String() {
				t.Errorf("whole, %q gave %s; cut at %d, %s", stream, whole, cut, split)
			}
		}
	})
}

func FuzzLines(f *testing.F) {
	clocked := twoKeys()
	clocked.Clock, clocked.Tick, clocked.DecimalComma = &protocol.Channel{Field: 1}, time.Millisecond, true
	fuzzStream(f, []*protocol.Instrument{twoFields(), twoKeys(), clocked}, "\n1.5,2\r\n3;4\n", "\n7 dp=12.4 kPa T:nan\n", "\x00\n: =\n")
}
