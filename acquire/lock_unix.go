//go:build unix

package acquire

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// lockPort takes an advisory lock on the device itself, so that it holds under any of the device's names
// and ends with the process. The library's exclusive open does not stop root.
func lockPort(path string) (io.Closer, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.Mode()&fs.ModeCharDevice == 0 {
		return nil, ErrNotSerial
	}
	device, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(device.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		return nil, errors.Join(unix.EBUSY, device.Close())
	}
	return device, nil
}
