//go:build !linux

package acquire

import "go.bug.st/serial/enumerator"

func systemPorts() (ports []PortInfo, err error) {
	details, err := enumerator.GetDetailedPortsList()
	for _, d := range details {
		port := PortInfo{Name: d.Name, Serial: d.SerialNumber, Product: d.Product}
		if d.IsUSB {
			port.USB = d.VID + ":" + d.PID
		}
		ports = append(ports, port)
	}
	return ports, err
}
