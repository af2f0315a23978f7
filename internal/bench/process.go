//go:build linux

package main

import (
	"bufio"
	"bytes"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const repeats = 3

// A cost is what some work took.
type cost struct{ seconds, mebibytes float64 }

func (c cost) String() string { return fmt.Sprintf("%.2f s, %.0f MiB", c.seconds, c.mebibytes) }

// then returns the cost of one piece of work after another.
func (c cost) then(next cost) cost {
	return cost{c.seconds + next.seconds, max(c.mebibytes, next.mebibytes)}
}

// best returns the least time and the most memory of several tries.
func best(try func() (cost, error)) (cost, error) {
	least := cost{seconds: math.Inf(1)}
	for range repeats {
		c, err := try()
		if err != nil {
			return c, err
		}
		least = cost{min(least.seconds, c.seconds), max(least.mebibytes, c.mebibytes)}
	}
	return least, nil
}

// bestHere times work in this process.
func bestHere(work func() error) (seconds float64, err error) {
	c, err := best(func() (cost, error) {
		began := time.Now()
		err := work()
		return cost{seconds: time.Since(began).Seconds()}, err
	})
	return c.seconds, err
}

// A process is a program that is being measured.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
	began          time.Time
	ended          chan error
}

func (b *bench) command(name string, args ...string) *process {
	p := &process{Cmd: exec.Command(name, args...), ended: make(chan error, 1)}
	p.Dir, p.Env, p.Stdout, p.Stderr = b.dir, append(os.Environ(), "SLURRYLAB_DB="), &p.stdout, &p.stderr
	return p
}

func (p *process) start() error {
	p.began = time.Now()
	err := p.Start()
	if err == nil {
		go func() { p.ended <- p.Wait() }()
	}
	return err
}

// peak returns the most memory that the process has held so far, in MiB. The figure that the system gives when
// it ends would count this program's as well.
func (p *process) peak() (mebibytes float64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid)) // it may just have ended
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	_, _ = fmt.Sscan(rest, &mebibytes)
	return mebibytes / 1024
}

func (p *process) wait() (c cost, err error) {
	for {
		c.mebibytes = max(c.mebibytes, p.peak())
		select {
		case err := <-p.ended:
			if c.seconds = time.Since(p.began).Seconds(); err != nil {
				return c, fmt.Errorf("%s: %w: %s", strings.Join(p.Args, " "), err, &p.stderr)
			}
			return c, nil
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// finish runs the process to its end, and decodes the JSON that it prints if there is somewhere to put it.
func finish[T any](p *process, answer *T) (cost, error) {
	if err := p.start(); err != nil {
		return cost{}, err
	}
	c, err := p.wait()
	if err == nil && answer != nil {
		err = json.Unmarshal(p.stdout.Bytes(), answer)
	}
	return c, err
}

// run makes one call of the program, and throws its answer away.
func (b *bench) run(args ...string) (cost, error) {
	p := b.command(b.program, args...)
	p.Stdout = nil
	return finish[struct{}](p, nil)
}

// afresh makes calls of the program on an empty database.
func (b *bench) afresh(calls ...[]string) (total cost, err error) {
	if err := os.RemoveAll(filepath.Join(b.dir, "lab.db")); err != nil {
		return total, err
	}
	for _, args := range calls {
		c, err := b.run(args...)
		if total = total.then(c); err != nil {
			return total, err
		}
	}
	return total, nil
}

//go:embed peers
var peers embed.FS

// peer returns a call of one of the peers' scripts, under Debian's Python.
func (b *bench) peer(script string, args ...string) (*process, error) {
	text, err := peers.ReadFile("peers/" + script)
	if err == nil {
		err = os.WriteFile(filepath.Join(b.dir, script), text, 0o644)
	}
	return b.command("/usr/bin/python3", append([]string{script}, args...)...), err
}

// A peerAnswer is the time that a peer's work took, without its start, and what it found.
type peerAnswer struct {
	Seconds float64
	Values  []float64
}

func (b *bench) askPeer(script string, args ...string) (answer peerAnswer, c cost, err error) {
	c, err = best(func() (cost, error) {
		p, err := b.peer(script, args...)
		if err != nil {
			return cost{}, err
		}
		c, err := finish(p, &answer)
		return cost{answer.Seconds, c.mebibytes}, err
	})
	return answer, c, err
}

// agree checks that the peer did the same work.
func agree(what string, ours, theirs, relative float64) error {
	if !(math.Abs(ours/theirs-1) <= relative) {
		return fmt.Errorf("%s is %g here and %g by the peer", what, ours, theirs)
	}
	return nil
}

// create makes a file in the folder.
func (b *bench) create(name string, write func(io.Writer)) error {
	file, err := os.Create(filepath.Join(b.dir, name))
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(file) // it keeps its first error
	write(buffered)
	return errors.Join(buffered.Flush(), file.Close())
}

func printf(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }
