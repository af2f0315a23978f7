package acquire

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"slurrylab/internal/testkit"
)

func TestPortsAreListedFromSysfs(t *testing.T) {
	root := t.TempDir()
	for name, text := range map[string]string{
		"usb/1-1/idVendor": "0403", "usb/1-1/idProduct": "6001", "usb/1-1/serial": "A1", "usb/1-1/product": "FT232R", "usb/1-1/1-1:1.0/ttyUSB0/uevent": "",
		"uart/uevent": "", "tty/ttyUSB0/dev": "188:0", "tty/ttyS0/type": "4", "tty/ttyS1/type": "0", "tty/tty1/dev": "4:1",
	} {
		path := filepath.Join(root, name)
		testkit.Check(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text+"\n"), 0o600)))
	}
	for tty, device := range map[string]string{"ttyUSB0": "usb/1-1/1-1:1.0/ttyUSB0", "ttyS0": "uart", "ttyS1": "uart"} {
		testkit.Check(t, os.Symlink(filepath.Join(root, device), filepath.Join(root, "tty", tty, "device")))
	}
	got, err := sysfsPorts(filepath.Join(root, "tty"))
	testkit.Check(t, err)
	if want := []PortInfo{{Name: "/dev/ttyS0"}, {Name: "/dev/ttyUSB0", USB: "0403:6001", Serial: "A1", Product: "FT232R"}}; !slices.Equal(got, want) {
		t.Errorf("the ports are %+v", got)
	}
}
