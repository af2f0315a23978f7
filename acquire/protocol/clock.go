package protocol

import (
	"fmt"
	"time"
)

// A deviceClock times samples by the instrument's own counter, which is steadier than their arrival.
type deviceClock struct {
	tick    time.Duration
	started bool
	count   float64
	// now is the time given to the last sample, and since the host's time at the first.
	now, since time.Duration
}

const (
	counterWrap = 1 << 32
	// A device's oscillator may be a few parts in a thousand out, which over a long test would move its
	// samples against the other instruments'. Beyond this gap it is eased back towards the host's clock.
	clockSlack = 500 * time.Millisecond
	clockSlew  = 0.01
	// A step this much longer than the host saw is a restart or a damaged count, not time passing.
	clockLeap = time.Hour
)

func (c *deviceClock) time(count float64, host time.Duration, sink Sink) time.Duration {
	counts := count - c.count
	if counts < -counterWrap/2 {
		counts += counterWrap
	}
	step := counts * float64(c.tick)
	if !c.started || step < 0 || step > float64(clockLeap+max(0, host-c.now)) {
		if c.started {
			sink.Note(ClockNote, fmt.Sprintf("the device's clock went from %.10g to %.10g; it is set again from the host's", c.count, count))
		}
		c.started, c.count, c.now, c.since = true, count, max(host, c.now), host
		return c.now
	}
	gap := c.now + time.Duration(step) - host
	if size := gap.Abs(); size > clockSlack && float64(size) < 2*clockSlew*float64(host-c.since) {
		step -= clockSlew * step * float64(gap/size)
	}
	c.count, c.now = count, c.now+time.Duration(step+0.5)
	return c.now
}
