//go:build unix

package lab

import (
	"testing"

	"slurrylab/internal/testkit"
)

const pressureLimits = `limits = { low = "10 Pa", high = "100 Pa" }`

func TestALimitRaisesOneAlarmUntilItClears(t *testing.T) {
	t.Parallel()
	s := newWiredSession(t, RecordOptions{}, pressureLimits)
	if s.send(0, 5); len(s.Live().Alarms) > 0 {
		t.Errorf("a rig that has not started has the alarms %q", s.Live().Alarms)
	}
	s.send(50, 5)
	s.send(5, 5)
	s.hear("ALARM: dp is 5 Pa, below its limit of 10 Pa")
	if live := s.Live(); len(live.Alarms) != 1 || !live.Readings[0].Alarm {
		t.Errorf("after a stall, the rig shows %+v", live)
	}
	testkit.Await(t, "the alarm to clear", func() bool {
		s.send(50, 1)
		return len(s.Live().Alarms) == 0
	})
	s.Resting(true)
	s.send(0, 5)
	s.send(150, 5)
	s.hear("above its limit of 100 Pa")
	if _, events := s.finish(); events[EventAlarm] != 2 || events[EventCleared] != 1 {
		t.Errorf("the events are %v", events)
	}
}

func TestALogThatStartsUnderALimitRaisesItsAlarm(t *testing.T) {
	t.Parallel()
	s := newWiredSession(t, RecordOptions{Unattended: true}, pressureLimits)
	s.send(0, 5)
	if _, events := s.finish(); events[EventAlarm] != 1 {
		t.Errorf("the events are %v", events)
	}
}
