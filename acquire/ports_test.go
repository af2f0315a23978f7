//go:build unix

package acquire

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"slurrylab/internal/testkit"
)

func TestPortsGetTheirStableNames(t *testing.T) {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	testkit.Check(t, err)
	byID := t.TempDir()
	device, link := filepath.Join(dir, "ttyUSB0"), filepath.Join(byID, "usb-FTDI_A1")
	testkit.Check(t, errors.Join(os.WriteFile(device, nil, 0o600), os.Symlink(device, link)))
	got := withStableNames([]PortInfo{{Name: "/dev/ttyS0"}, {Name: device, USB: "0403:6001", Serial: "A1"}}, byID)
	if want := []PortInfo{{Name: device, Stable: link, USB: "0403:6001", Serial: "A1"}, {Name: "/dev/ttyS0"}}; !slices.Equal(got, want) {
		t.Errorf("the ports are %+v", got)
	}
}

func TestARefusedOpenNamesTheGroup(t *testing.T) {
	testkit.ErrorWith(t, explain(Line{Port: "/dev/ttyUSB0"}, &os.PathError{Err: syscall.EACCES}), "/dev/ttyUSB0", "dialout")
}
