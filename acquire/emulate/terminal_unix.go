//go:build unix

package emulate

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"slurrylab/acquire/protocol"
)

const hasTerminals = true

// A terminal is the master side of a pseudo-terminal.
type terminal struct {
	*os.File
	fd int
}

func openTerminal() (wire, string, error) {
	master, device, err := pty.Open()
	if err != nil {
		return nil, "", fmt.Errorf("making a pseudo-terminal: %w", err)
	}
	t := &terminal{master, int(master.Fd())}
	// Until it is raw, the terminal would echo what is sent and rewrite its line ends.
	_, err = term.MakeRaw(int(device.Fd()))
	if err = errors.Join(err, clearBaud(int(device.Fd())), unix.SetNonblock(t.fd, true), device.Close()); err != nil {
		return nil, "", errors.Join(err, master.Close())
	}
	return t, device.Name(), nil
}

// poll waits for events, and returns those that happened. The master is hung up while no one has the port open.
func (t *terminal) poll(events int16, wait time.Duration) int16 {
	fds := []unix.PollFd{{Fd: int32(t.fd), Events: events}}
	if _, err := unix.Poll(fds, int((wait+time.Millisecond-1)/time.Millisecond)); err != nil {
		return 0 // interrupted; every caller comes round again
	}
	return fds[0].Revents
}

func (t *terminal) attached() bool { return t.poll(0, 0)&unix.POLLHUP == 0 }

func (t *terminal) ReadWithin(p []byte, wait time.Duration) (int, error) {
	events := t.poll(unix.POLLIN, wait)
	if events&unix.POLLIN != 0 {
		if n, err := unix.Read(t.fd, p); err == nil && n > 0 {
			return n, nil
		}
	}
	if events&unix.POLLHUP != 0 {
		time.Sleep(min(wait, 5*time.Millisecond))
	}
	return 0, protocol.ErrSilent
}

func (t *terminal) Write(data []byte) (int, error) {
	for rest, giveUp := data, time.Now().Add(time.Second); len(rest) > 0 && time.Now().Before(giveUp); {
		switch n, err := unix.Write(t.fd, rest); {
		case err == nil:
			rest = rest[n:]
		case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EINTR):
			if t.poll(unix.POLLOUT, 50*time.Millisecond)&unix.POLLHUP != 0 {
				return len(data), nil
			}
		case errors.Is(err, unix.EIO): // the recorder has just gone
			return len(data), nil
		default:
			return 0, err
		}
	}
	return len(data), nil
}
