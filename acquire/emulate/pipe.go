package emulate

import (
	"io"
	"slices"
	"sync/atomic"
	"time"

	"slurrylab/acquire"
	"slurrylab/acquire/protocol"
)

// A pipe is an in-process line.
type pipe struct {
	pipeEnd
	// baud is the recorder's rate, or 0 while no recorder has the line open.
	baud atomic.Int64
}

type pipeEnd struct {
	in, out chan []byte
	unread  []byte
	cut     chan struct{} // closed when the cable is pulled
}

func newPipe() *pipe {
	const blocks = 1024
	return &pipe{pipeEnd: pipeEnd{in: make(chan []byte, blocks), out: make(chan []byte, blocks), cut: make(chan struct{})}}
}

func (p *pipe) attached() bool       { return p.baud.Load() != 0 }
func (p *pipe) atBaud(baud int) bool { return !p.attached() || p.baud.Load() == int64(baud) }

func (p *pipe) Close() error {
	close(p.cut)
	return nil
}

func (p *pipe) open(baud int) (acquire.Port, error) {
	if !p.baud.CompareAndSwap(0, int64(baud)) {
		return nil, acquire.ErrInUse
	}
	return &recorderEnd{pipeEnd{in: p.out, out: p.in, cut: p.cut}, p}, nil
}

type recorderEnd struct {
	pipeEnd
	pipe *pipe
}

func (e *recorderEnd) Close() error {
	e.pipe.baud.Store(0)
	return nil
}

func (e *pipeEnd) ReadWithin(p []byte, wait time.Duration) (int, error) {
	if len(e.unread) == 0 && len(e.in) > 0 {
		e.unread = <-e.in
	}
	if len(e.unread) == 0 {
		select {
		case e.unread = <-e.in:
		case <-e.cut:
			return 0, io.ErrClosedPipe
		case <-time.After(wait):
			return 0, protocol.ErrSilent
		}
	}
	n := copy(p, e.unread)
	e.unread = e.unread[n:]
	return n, nil
}

func (e *pipeEnd) Write(data []byte) (int, error) {
	select {
	case e.out <- slices.Clone(data):
	case <-e.cut:
		return 0, io.ErrClosedPipe
	case <-time.After(time.Second):
	}
	return len(data), nil
}
