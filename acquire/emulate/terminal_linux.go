package emulate

import "golang.org/x/sys/unix"

var speeds = map[uint32]int{
	unix.B1200: 1200, unix.B2400: 2400, unix.B4800: 4800, unix.B9600: 9600, unix.B19200: 19200,
	unix.B38400: 38400, unix.B57600: 57600, unix.B115200: 115200, unix.B230400: 230400,
}

// atBaud reads the rate that the recorder set. A pseudo-terminal ignores it, so the emulator must garble
// its own output to show what a wrong rate looks like.
func (t *terminal) atBaud(baud int) bool {
	settings, err := unix.IoctlGetTermios(t.fd, unix.TCGETS)
	if err != nil {
		return true
	}
	speed, known := speeds[settings.Cflag&unix.CBAUD]
	return !known || speed == baud
}

// clearBaud marks the rate as not set, so that nothing is garbled between an open and the setting of it.
func clearBaud(fd int) error {
	settings, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err != nil {
		return err
	}
	settings.Cflag = settings.Cflag&^unix.CBAUD | unix.B50
	return unix.IoctlSetTermios(fd, unix.TCSETS, settings)
}
