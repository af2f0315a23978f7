package web

import (
	"net"
	"testing"
)

// This opens no socket: the guard is only told which address was bound.
func TestAnyAddressButLoopbackGetsAToken(t *testing.T) {
	for address, open := range map[string]bool{"127.0.0.1": true, "::1": true, "0.0.0.0": false, "::": false, "192.0.2.7": false} {
		g := newGuard(address, &net.TCPAddr{IP: net.ParseIP(address), Port: 8421}, "")
		if (g.token == "") != open || (!open && len(g.token) < 26) {
			t.Errorf("on %s the token is %q", address, g.token)
		}
		if g.knows("192.0.2.7:8421") == open || g.knows("rebound.example:8421") {
			t.Errorf("on %s the wrong hosts are known", address)
		}
	}
}
