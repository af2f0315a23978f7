//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"slurrylab/datasets"
)

const fields = 8

// A port is a pseudo-terminal, which the benchmark writes lines into.
type port struct {
	master *os.File
	name   string
}

func openPort() (port, error) {
	master, device, err := pty.Open()
	if err != nil {
		return port{}, err
	}
	_, err = term.MakeRaw(int(device.Fd()))
	return port{master, device.Name()}, errors.Join(err, device.Close())
}

// lines returns n lines of eight fields.
func lines(n int) (text []byte) {
	for i := range n {
		for k := range fields {
			text = fmt.Appendf(text, "%.3f,", 10*float64(k+1)+float64((i*7919+k*31)%1000)/1000)
		}
		text = append(text[:len(text)-1], '\r', '\n')
	}
	return text
}

// A logger is a program that is recording some ports.
type logger struct {
	*process
	ports []port
	db    *datasets.DB
}

func (b *bench) startLogger(n int) (l *logger, err error) {
	l = &logger{process: b.command(b.program, "record", "rig.toml", "--log", "--name", "bench", "--db", "serial.db")}
	for range n {
		p, err := openPort()
		if err != nil {
			return nil, err
		}
		l.ports = append(l.ports, p)
	}
	path := filepath.Join(b.dir, "serial.db")
	if err := errors.Join(os.RemoveAll(path), b.create("rig.toml", func(w io.Writer) {
		printf(w, "kind = \"loop\"\n")
		for i, p := range l.ports {
			printf(w, "[instruments.daq%d]\nport = %q\nbaud = 115200\nprotocol = \"lines\"\n", i, p.name)
			for k := 1; k <= fields; k++ {
				printf(w, "[channels.c%d_%d]\ninstrument = \"daq%[1]d\"\nfield = %[2]d\nunit = \"kPa\"\n", i, k)
			}
		}
	}), l.start()); err != nil {
		return nil, err
	}
	if err := await("the recorder", func() bool {
		if l.db == nil {
			l.db, _ = datasets.Open(context.Background(), path) // it is tried again
		}
		return l.db != nil && l.committed() >= 0
	}); err != nil {
		return nil, errors.Join(err, l.Process.Kill())
	}
	time.Sleep(300 * time.Millisecond) // past the moment in which a line is taken for the end of an earlier one
	for _, p := range l.ports {
		_, failure := p.master.WriteString("\r\n")
		err = errors.Join(err, failure)
	}
	return l, err
}

// committed returns the number of good lines that another process can read, or −1 if there is no run yet.
func (l *logger) committed() (lines int) {
	run, err := l.db.Run(context.Background(), "bench")
	if err != nil {
		return -1
	}
	for _, c := range run.Channels {
		lines += c.Samples - c.Bad
	}
	return lines / fields
}

// stop ends the recording, and returns the lines that it stored.
func (l *logger) stop() (stored int, err error) {
	err = l.Process.Signal(os.Interrupt)
	_, ended := l.wait()
	stored = l.committed()
	for _, p := range l.ports {
		err = errors.Join(err, p.master.Close())
	}
	return stored, errors.Join(err, ended, l.db.Close())
}

func (b *bench) topRate() error {
	const n = 3_000_000
	text := lines(n)
	ours, err := best(func() (cost, error) {
		l, err := b.startLogger(1)
		if err != nil {
			return cost{}, err
		}
		began := time.Now()
		if _, err = l.ports[0].master.Write(text); err == nil {
			err = await("every line to be stored", func() bool { return l.committed() >= n })
		}
		c := cost{time.Since(began).Seconds(), l.peak()}
		_, stopped := l.stop()
		return c, errors.Join(err, stopped)
	})
	if err != nil {
		return err
	}
	peer, err := best(func() (cost, error) { return b.peerLogger(text, n) })
	if err != nil {
		return err
	}
	b.say("3,000,000 lines of 8 fields on one port, through to a commit: %v; pyserial with sqlite3: %v", ours, peer)
	b.target(n/ours.seconds >= 1e5 && peer.seconds >= 3*ours.seconds, "%.0f lines/s, %.1f times as fast (100,000, and 3)", n/ours.seconds, peer.seconds/ours.seconds)
	return nil
}

func (b *bench) peerLogger(text []byte, n int) (cost, error) {
	line, err := openPort()
	if err != nil {
		return cost{}, err
	}
	defer line.master.Close() //nolint:errcheck // the peer has read all of it
	ready := filepath.Join(b.dir, "ready")
	p, err := b.peer("logger.py", line.name, fmt.Sprint(n))
	if err = errors.Join(err, os.RemoveAll(ready), os.RemoveAll(filepath.Join(b.dir, "peer.db"))); err != nil {
		return cost{}, err
	}
	go func() { // a failure here shows as the peer's
		if await("the peer", func() bool { _, err := os.Stat(ready); return err == nil }) == nil {
			_, _ = line.master.Write(text)
		}
	}()
	var answer peerAnswer
	c, err := finish(p, &answer)
	return cost{answer.Seconds, c.mebibytes}, err
}

func (b *bench) manyPorts() error {
	const ports, rate, seconds, beats = 8, 2000, 60, 100
	l, err := b.startLogger(ports)
	if err != nil {
		return err
	}
	text, began, failures := lines(rate/beats), time.Now(), make([]error, ports)
	var sending sync.WaitGroup
	for i, p := range l.ports {
		sending.Go(func() {
			for beat := 0; beat < seconds*beats && failures[i] == nil; beat++ {
				time.Sleep(time.Until(began.Add(time.Duration(beat) * time.Second / beats)))
				_, failures[i] = p.master.Write(text)
			}
		})
	}
	time.Sleep(seconds * time.Second / 2)
	midway := l.peak()
	sending.Wait()
	took, last := time.Since(began).Seconds(), l.peak() // a recorder that fell behind would have held the senders back
	stored, err := l.stop()
	b.target(stored == ports*rate*seconds && took < seconds+1, "8 ports at 2,000 lines/s: %d of %d lines stored, sent in %.1f s (all, in 60 s)", stored, ports*rate*seconds, took)
	b.target(last < 60 && last < 1.1*midway, "%.0f MiB at the end, and %.0f MiB midway (60 MiB, not growing)", last, midway)
	return errors.Join(append(failures, err)...)
}
