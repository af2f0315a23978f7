package acquire

import (
	"testing"
	"time"
	"unsafe"
)

// A test may not set the computer's clock, so the step is put into the start instead: its wall-clock part is
// moved back an hour and its monotonic part is left, which is how it would look after the clock went forward.
func TestAStepOfTheWallClockMovesNoSample(t *testing.T) {
	clock := NewClock(1)
	started, before := clock.Started(), clock.Now()
	const secondsFromBit = 30 // of the first word of a time.Time that has a monotonic reading
	*(*uint64)(unsafe.Pointer(&clock.start)) -= 3600 << secondsFromBit
	if step := started.Sub(clock.Started()); step != time.Hour {
		t.Fatalf("the start moved by %v, not an hour: it has no monotonic reading, or time.Time has changed", step)
	}
	if after := clock.Now(); after < before || after > before+time.Hour/2 {
		t.Errorf("the run's time went from %v to %v", before, after)
	}
}
