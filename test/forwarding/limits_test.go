//go:build linux

package forwarding

import (
	"errors"
	"net/netip"
	"os"
	"strings"
	"testing"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
)

// TestLimits shows what FRR 10.3 and Linux 6.12 cannot play, as docs/design/lab.md lists it.
func TestLimits(t *testing.T) {
	inLab(t)
	n := load(t, "limits")
	n.usid, n.ipv4Only = true, false
	n.start()
	a, b := n.router("a"), n.router("b")
	kernel, err := os.ReadFile("/proc/sys/kernel/osrelease")
	testenv.Check(t, err)
	version, err := a.Show("isisd", "show version")
	testenv.Check(t, err)
	if !strings.HasPrefix(string(kernel), "6.12.") || !strings.Contains(version, "FRRouting 10.3") {
		t.Skip("other versions have other limits")
	}
	// lost requires that packets from a are lost, and shows the routes of a router.
	lost := func(limit string, s stack, at *router, routes string) {
		t.Helper()
		if err := n.judge(claim{position: position{a, s}}); !errors.Is(err, errLost) {
			t.Errorf("%s: %v: got %v, want that %v", limit, s, err, errLost)
		}
		t.Logf("%s: %v is lost. %s has\n%s", limit, s, at.Name, at.Must(routes))
	}

	lost("FRR carries no node SID into another level", stack{labels: []uint32{16003}}, a, "ip -M route")
	lost("FRR takes no part in an algorithm by delay", stack{labels: []uint32{16102}}, a,
		"vtysh -c 'show isis flex-algo' | grep -e 'Local state' -e 'Metric type'")

	toC := b.ports[1].out.SRv6SIDs[0]
	route := "ip -6 route show " + netip.PrefixFrom(toC.SID, 64).String()
	lost("Linux seeks the link-local next hop of an End.X on the incoming link", stack{sids: []netip.Addr{toC.SID}}, b, route)
	if text := b.Must(route); !strings.Contains(text, "nflen 16") {
		t.Errorf("FRR no longer shifts a uA of 32 bits by 16: %s", text)
	}
	if got, want := a.node.SRv6SIDs[0].Structure, (ted.SIDStructure{Block: 32, Node: 16, Function: 16}); got != want {
		t.Errorf("FRR advertises a uN with the structure %+v, and no longer %+v", got, want)
	}

	n.mendEndX()
	c := n.claim(n.ask(n.publish(), "a c --srv6")[0])
	c.stack.sids = []netip.Addr{toC.SID}
	testenv.Check(t, n.judge(c))
}
