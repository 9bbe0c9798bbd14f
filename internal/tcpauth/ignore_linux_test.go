package tcpauth_test

import (
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pced/pced/internal/tcpauth"
)

func TestIgnore(t *testing.T) {
	other := netip.MustParseAddr("127.0.0.9")
	for _, self := range []netip.Addr{loopback, netip.IPv6Loopback()} {
		t.Run(self.String(), func(t *testing.T) {
			l, err := tcpauth.Listen(t.Context(), netip.AddrPortFrom(self, 0).String(), nil)
			if err != nil {
				t.Skip(err)
			}
			defer l.Close()
			for _, step := range []struct {
				peers    []netip.Addr
				connects bool
			}{
				{[]netip.Addr{other, self}, false},
				{slices.Repeat([]netip.Addr{other}, 200), true},
				{slices.Repeat([]netip.Addr{other}, 201), false},
				{nil, true},
			} {
				if err := l.Ignore(step.peers); err != nil {
					t.Fatal(err)
				}
				patience := 100 * time.Millisecond
				if step.connects {
					patience = time.Minute
				}
				conn, err := net.DialTimeout("tcp", l.Addr().String(), patience)
				if (err == nil) != step.connects {
					t.Fatalf("ignoring %d peers: %v", len(step.peers), err)
				}
				if err == nil {
					conn.Close()
				}
			}
		})
	}
}
