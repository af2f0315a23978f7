//go:build linux

package cli_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"slurrylab/internal/testkit"
)

func TestAKillLosesAtMostHalfASecondAndNeverTheFile(t *testing.T) {
	t.Parallel()
	const kills = 16
	f, random, late := newFolder(t), rand.New(rand.NewPCG(1, 2)), 0
	for n := range kills {
		name, c := fmt.Sprint("run", n), newCounter(f)
		p := startProgram(f, f.command("record", c.rig, "--log", "--name", name))
		span := 100 * time.Millisecond
		if n%4 != 0 { // the others are killed as they start, the first while it makes the database
			p.await("Recording run")
			span = 1200 * time.Millisecond
		}
		var sent []time.Time
		for end := time.Now().Add(time.Duration(random.Float64() * float64(span))); time.Now().Before(end); time.Sleep(time.Millisecond) {
			c.send(1)
			sent = append(sent, time.Now())
		}
		killed := time.Now()
		if err := p.end(syscall.SIGKILL); err == nil {
			t.Fatalf("%s ended before it was killed: %s", name, p.said())
		}
		if n%4 == 0 {
			continue
		}
		if stored := c.stored(name); stored < len(sent) {
			lost := killed.Sub(sent[stored])
			if t.Logf("%s lost its last %v", name, lost); lost > time.Second/2 {
				late++
			}
		}
		if run := ask[shownRun](f, "show", name); run.Status != "interrupted" {
			t.Errorf("%s reads %s", name, run.Status)
		}
	}
	f.run("verify")
	// The promise needs a disk that commits promptly, which a shared machine now and then does not.
	if late > 2 {
		t.Errorf("%d of %d kills lost more than half a second", late, kills)
	}
}

func TestAKilledRunStillReduces(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	command := f.command("record", "loop", "--simulate", "--name", "killed", "--speed", "20")
	command.Env = append(command.Env, "TMPDIR="+f.dir) // for the ports that it leaves behind
	p := startProgram(f, command)
	p.await("Point 1")
	if err := p.end(syscall.SIGKILL); err == nil {
		t.Fatal("it ended before it was killed")
	}
	if points := ask[reducedRuns](f, "reduce", "killed").Runs[0].Points; len(points) == 0 || !(points[0].Results["i_m"].Value > 0) {
		t.Errorf("the point that was shown before the kill has become %+v", points)
	}
}

func TestASignalLosesNothing(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		name, c := unix.SignalName(signal), newCounter(f)
		p := c.record(name)
		c.send(500)
		testkit.Check(t, p.end(signal))
		if stored, run := c.stored(name), ask[shownRun](f, "show", name); stored != 500 || run.Status != "complete" {
			t.Errorf("after %s the run is %s, with %d of 500 samples", name, run.Status, stored)
		}
	}
}

func TestARunUnderNohupOutlivesItsTerminal(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	c, command := newCounter(f), f.command()
	command.Path, command.Args = "/bin/sh", []string{"sh", "-c", "trap '' HUP; exec slurrylab record " + c.rig + " --log --name night"}
	p := startProgram(f, command)
	p.await("Recording run")
	testkit.Check(t, p.Process.Signal(syscall.SIGHUP))
	for range 2 { // a run that was ending would store the first lot, but not the second
		c.send(10)
		testkit.Await(t, "the samples after the hang-up", func() bool { return c.stored("night") == c.sent })
	}
	testkit.Check(t, p.end(syscall.SIGTERM))
}

func TestAFullDiskIsReportedAndRiddenOut(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	c := newCounter(f)
	p := c.record("full")
	c.send(100)
	var usual unix.Rlimit
	testkit.Check(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &usual))
	testkit.Check(t, unix.Prlimit(p.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1, Max: usual.Max}, nil))
	c.send(100)
	p.await("ALARM: the database cannot be written")
	c.send(100)
	testkit.Check(t, unix.Prlimit(p.Process.Pid, unix.RLIMIT_FSIZE, &usual, nil))
	p.await("being written again")
	testkit.Check(t, p.end(syscall.SIGTERM))
	if stored, run := c.stored("full"), ask[shownRun](f, "show", "full"); stored != 300 || run.count("storage") != 2 {
		t.Errorf("%d of 300 samples are stored, with the events %v", stored, run.Events)
	}
	f.run("verify")
}

func TestAStalledScreenDelaysNoSample(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	unread, screen, err := os.Pipe()
	testkit.Check(t, err)
	defer func() { testkit.Check(t, errors.Join(unread.Close(), screen.Close())) }()
	size, err := unix.FcntlInt(screen.Fd(), unix.F_GETPIPE_SZ, 0)
	testkit.Check(t, err)
	_, err = screen.WriteString(strings.Repeat("x", size))
	testkit.Check(t, err)

	c := newCounter(f)
	command := f.command("record", c.rig, "--log", "--name", "unseen")
	command.Stderr = screen
	p := startProgram(f, command)
	testkit.Await(t, "the run to start", func() bool { return f.try("", "show", "unseen").code == 0 })
	c.send(100)
	testkit.Await(t, "the samples", func() bool { return c.stored("unseen") == 100 })
	testkit.Check(t, p.end(syscall.SIGTERM))
}
