package acquire

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
)

// PortInfo describes a serial port of this computer.
type PortInfo struct {
	Name string `json:"name"`
	// Stable is a name that follows the adapter from socket to socket, where the system gives one.
	Stable string `json:"stable,omitempty"`
	// USB is the adapter's vendor and product numbers, as "0403:6001".
	USB     string `json:"usb,omitempty"`
	Serial  string `json:"serial,omitempty"`
	Product string `json:"product,omitempty"`
}

// ListPorts returns the serial ports, USB adapters first.
func ListPorts() ([]PortInfo, error) {
	ports, err := systemPorts()
	if err != nil {
		return nil, fmt.Errorf("listing the serial ports: %w", err)
	}
	return withStableNames(ports, "/dev/serial/by-id"), nil
}

func withStableNames(found []PortInfo, stableDir string) []PortInfo {
	stable := map[string]string{}
	links, _ := filepath.Glob(filepath.Join(stableDir, "*")) // fails only on a bad pattern
	for _, link := range links {
		if device, err := filepath.EvalSymlinks(link); err == nil {
			stable[device] = link
		}
	}
	ports := []PortInfo{}
	for _, port := range found {
		port.Stable = stable[port.Name]
		ports = append(ports, port)
	}
	slices.SortFunc(ports, func(a, b PortInfo) int {
		return cmp.Or(cmp.Compare(len(b.USB), len(a.USB)), cmp.Compare(a.Name, b.Name))
	})
	return ports
}
