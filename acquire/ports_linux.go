package acquire

import (
	"os"
	"path/filepath"
	"strings"
)

// systemPorts reads sysfs, and opens no port. The serial library's own list opens each ttyS, which sets its
// baud rate and pulses DTR under whatever is using it.
func systemPorts() ([]PortInfo, error) { return sysfsPorts("/sys/class/tty") }

func sysfsPorts(class string) (ports []PortInfo, err error) {
	// Consoles and pseudo-terminals have no device behind them.
	links, err := filepath.Glob(filepath.Join(class, "*", "device"))
	for _, link := range links {
		const noUART = "0" // a ttyS that the kernel keeps in case there is one
		tty := filepath.Dir(link)
		device, broken := filepath.EvalSymlinks(link)
		if broken != nil || attribute(tty, "type") == noUART {
			continue
		}
		port := PortInfo{Name: "/dev/" + filepath.Base(tty)}
		for ; device != filepath.Dir(device) && port.USB == ""; device = filepath.Dir(device) {
			if vendor := attribute(device, "idVendor"); vendor != "" {
				port.USB, port.Serial, port.Product = vendor+":"+attribute(device, "idProduct"), attribute(device, "serial"), attribute(device, "product")
			}
		}
		ports = append(ports, port)
	}
	return ports, err
}

func attribute(dir, name string) string {
	text, _ := os.ReadFile(filepath.Join(dir, name)) // most are optional
	return strings.TrimSpace(string(text))
}
