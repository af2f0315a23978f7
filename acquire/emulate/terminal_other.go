//go:build unix && !linux

package emulate

func (*terminal) atBaud(int) bool { return true }

func clearBaud(int) error { return nil }
