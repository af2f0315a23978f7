//go:build unix

package acquire_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"slurrylab/acquire"
	"slurrylab/acquire/emulate"
	"slurrylab/acquire/protocol"
	"slurrylab/internal/testkit"
)

// Each test here is a fault that users of other loggers have met, played over a real pseudo-terminal.

func listening(t *testing.T) (cable, *session) {
	t.Helper()
	c := newCable(t)
	return c, record(t, acquire.Config{Lines: []acquire.Line{line(c.Path(), logger("daq"))}})
}

func TestLoggingStartsInMidLine(t *testing.T) {
	t.Parallel()
	c, s := listening(t)
	c.send("3.5,20.1\n123.5,20.1\n")
	s.expect(0, 123.5)
	if !s.kept("3.5,20.1") {
		t.Errorf("the tail's bytes were not kept: %v", s.events)
	}
}

func TestSilenceIsNoReasonToResynchronize(t *testing.T) {
	t.Parallel()
	c, s := listening(t)
	c.send("\n1,1\n2")
	time.Sleep(1200 * time.Millisecond)
	c.send(".5,1\n3,1\n")
	s.expect(0, 1, 2.5, 3)
}

func TestBootNoisePaddingAndWrongFieldCounts(t *testing.T) {
	t.Parallel()
	c, s := listening(t)
	c.send("\n1,1\n2,2\n3,3\n\xff\xfeboot4,4\n\x00\x00\x005,5\n1,12,5\n6\n7,7\n")
	s.expect(0, 1, 2, 3, 5, 7)
	s.expect(1, 1, 2, 3, 5, 7)
	if s.count(acquire.Rejected) != 3 || !s.kept("1,12,5") {
		t.Errorf("want three rejections, with their bytes: %v", s.events)
	}
}

func TestUnpluggedInMidNumber(t *testing.T) {
	t.Parallel()
	knocked, sound := newCable(t), newCable(t)
	s := record(t, acquire.Config{Lines: []acquire.Line{line(knocked.Path(), logger("knocked")), line(sound.Path(), logger("sound"))}})
	knocked.send("\n1,1\n2.")
	s.expect(0, 1)
	replugged := make(chan error)
	go func() { replugged <- knocked.Replug(300 * time.Millisecond) }()
	s.await("the gap", func() bool { return s.count(acquire.Gap) == 1 })
	sound.send("\n8,8\n")
	s.expect(2, 8)

	testkit.Check(t, <-replugged)
	testkit.Await(t, "the port to be opened again", knocked.Attached)
	knocked.send("5,1\n3,1\n")
	s.expect(0, 1, 3)
	if s.count(acquire.Resumed) != 1 || !s.kept("2.") {
		t.Errorf("the events are %v", s.events)
	}
}

func TestAReplyAfterItsTimeoutIsDiscarded(t *testing.T) {
	t.Parallel()
	c := newCable(t)
	balance := &protocol.Instrument{Name: "balance", Protocol: protocol.Balance, Dialect: "sics", Timeout: 400 * time.Millisecond, Channels: make([]protocol.Channel, 1)}
	s := record(t, acquire.Config{Lines: []acquire.Line{line(c.Path(), balance)}})
	c.hear("SI\r\n")
	time.Sleep(balance.Timeout * 3 / 2)
	c.send("S S 1.00 g\r\n")
	for _, weight := range []string{"2.00", "3.00"} {
		c.hear("SI\r\n")
		c.send("S S " + weight + " g\r\n")
	}
	s.expect(0, 2, 3)
	if !s.kept("1.00") || s.samples[0][0].Quality != protocol.NoReply {
		t.Errorf("the samples are %v, and the events %v", s.samples, s.events)
	}
}

func TestOnlyADeadUnitIsBackedOff(t *testing.T) {
	t.Parallel()
	server := serve(t, emulate.Config{Line: line("", modbusUnit(1))})
	s := record(t, acquire.Config{Lines: []acquire.Line{line(server.Port(), modbusUnit(2), modbusUnit(1))}})
	s.awaitGood(1, 60)
	if asked := len(s.samples[0]); asked == 0 || asked > 6 || len(s.good(0)) > 0 {
		t.Errorf("the dead unit was asked %d times while the live one answered 60", asked)
	}
	if h := s.Health(); h[0].Trouble == "" || h[1].Trouble != "" {
		t.Errorf("the health is %+v", h)
	}
}

func TestPortsAreDrainedWhileNothingIsTaken(t *testing.T) {
	t.Parallel()
	const lines, room = 40_000, 50_000 // far more than a terminal holds, and more samples than the queue does
	c := newCable(t)
	s := record(t, acquire.Config{Lines: []acquire.Line{line(c.Path(), logger("daq"))}, Queue: room})
	c.send("\n")
	for range lines / 100 {
		c.send(strings.Repeat("123.456,7\n", 100))
	}
	testkit.Await(t, "every line to be read", func() bool { return s.Health()[0].Frames == lines })
	s.collect()
	if kept, lost := len(s.samples[0])+len(s.samples[1]), s.count(acquire.Lost); kept > room || kept < room*9/10 || kept+lost != 2*lines {
		t.Errorf("%d samples were kept and %d counted as lost, of %d", kept, lost, 2*lines)
	}
}

func TestRejectionsBeyondALimitAreOnlyCounted(t *testing.T) {
	t.Parallel()
	c, s := listening(t)
	c.send("\n" + strings.Repeat("junk\n", 5000) + "1,2\n")
	s.expect(0, 1)
	if s.count(acquire.Rejected) != 5000 || len(s.events) > 1100 {
		t.Errorf("%d events count %d rejections", len(s.events), s.count(acquire.Rejected))
	}
}

func TestChannelsKeepTheirOwnTimes(t *testing.T) {
	t.Parallel()
	fast, slow := serve(t, emulate.Config{Line: line("", logger("fast"))}), serve(t, emulate.Config{Line: line("", logger("slow")), Period: 100 * time.Millisecond})
	s := record(t, acquire.Config{Lines: []acquire.Line{line(fast.Port(), logger("fast")), line(slow.Port(), logger("slow"))}})
	s.awaitGood(2, 5)
	if len(s.samples[0]) < 3*len(s.samples[2]) {
		t.Errorf("the fast channel has %d samples to the slow one's %d", len(s.samples[0]), len(s.samples[2]))
	}
	for _, samples := range s.samples {
		for i := 1; i < len(samples); i++ {
			if samples[i].Time <= samples[i-1].Time {
				t.Fatalf("sample %d is at %v, after one at %v", i, samples[i].Time, samples[i-1].Time)
			}
		}
	}
}

func TestStoppingKeepsWhatHasArrived(t *testing.T) {
	t.Parallel()
	c, s := listening(t)
	c.send("\n1,1\n2,2\n")
	time.Sleep(20 * time.Millisecond) // for the kernel to pass it on; two lines are too few to be released yet
	s.Stop()
	s.expect(0, 1, 2)
}

func TestPortsThatCannotBeOpened(t *testing.T) {
	t.Parallel()
	c, _ := listening(t)
	device, err := os.Readlink(c.Path())
	testkit.Check(t, err)
	file := t.TempDir() + "/notes.txt"
	testkit.Check(t, os.WriteFile(file, nil, 0o600))
	for port, want := range map[string]error{c.Path(): acquire.ErrInUse, device: acquire.ErrInUse, file: acquire.ErrNotSerial, file + ".gone": acquire.ErrNoPort} {
		_, err := acquire.Start(acquire.Config{Lines: []acquire.Line{line(port, logger("second"))}, Open: acquire.OpenSerial})
		if !errors.Is(err, want) || !strings.Contains(fmt.Sprint(err), port) {
			t.Errorf("%s gave %v, want %v", port, err, want)
		}
	}
}

func TestAWriteAfterCloseGoesNowhere(t *testing.T) {
	t.Parallel()
	port, err := acquire.OpenSerial(line(newCable(t).Path()))
	testkit.Check(t, err)
	testkit.Check(t, port.Close())
	if _, err := port.Write([]byte("x")); !errors.Is(err, os.ErrClosed) {
		t.Errorf("the write gave %v", err)
	}
}
