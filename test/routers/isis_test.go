//go:build linux

package routers

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/ted/topofile"
	"github.com/pced/pced/test/internal/lab"
)

// isisRouters are not in the order of their system IDs, and two have names that are alike
// in the 14 bytes that an LSP ID shows.
var isisRouters = []string{"oslo", "frankfurt-core-1", "kiel", "frankfurt-core-2"}

func isisInterface(name, address, more string) string {
	return fmt.Sprintf("interface %s\n ip address %s\n ip router isis core\n isis hello-interval 1\n%s\nexit\n", name, address, more)
}

func isisTE(metric, delay int) string {
	return fmt.Sprintf(` isis network point-to-point
 link-params
  enable
  metric %d
  max-bw 1.25e+09
  max-rsv-bw 1e+09
  admin-grp 0x5
  delay %d
 exit-link-params`, metric, delay)
}

// startISIS joins oslo to frankfurt-core-1 by two TE links, and to kiel by two without TE.
// All but oslo are on a LAN, and kiel is overloaded.
func startISIS(t *testing.T) []*lab.Router {
	var routers []*lab.Router
	for _, name := range isisRouters {
		routers = append(routers, &lab.Router{Host: lab.NewHost(t, name), Daemons: []string{"zebra", "isisd"}})
	}
	configs := make([]string, len(routers))
	for n, cable := range []struct {
		far  int
		more string
	}{{1, isisTE(7, 1500)}, {1, isisTE(9, 2500)}, {2, " isis network point-to-point\n isis metric 30"}, {2, " isis network point-to-point\n isis metric 40"}} {
		name := fmt.Sprint("eth", n)
		lab.Connect(routers[0].Host, name, routers[cable.far].Host, name)
		configs[0] += isisInterface(name, fmt.Sprintf("10.1.%d.1/30", n), cable.more)
		configs[cable.far] += isisInterface(name, fmt.Sprintf("10.1.%d.2/30", n), cable.more)
	}
	lan := lab.NewHost(t, "switch")
	lan.Must("ip link add lan up type bridge")
	for n, r := range routers {
		if n > 0 {
			lab.Connect(r.Host, "lan", lan, fmt.Sprint("port", n))
			lan.Must(fmt.Sprintf("ip link set dev port%d master lan", n))
			configs[n] += isisInterface("lan", fmt.Sprintf("10.2.0.%d/24", n+1), " link-params\n  enable\n exit-link-params")
		}
		configs[n] += isisInterface("lo", fmt.Sprintf("10.0.0.%d/32", n+1), " isis passive") + fmt.Sprintf(`router isis core
 net 49.0001.0000.0000.000%d.00
 lsp-gen-interval 1
 mpls-te on
 mpls-te router-address 10.0.0.%[1]d
 segment-routing on
 segment-routing node-msd 8
`, n+1)
		if r.Name == "kiel" {
			configs[n] += " set-overload-bit\n"
		}
		r.WriteFile("/etc/frr/daemons", []byte("zebra_options=\nisisd_options=\n"))
		r.WriteFile("/etc/frr/vtysh.conf", []byte("service integrated-vtysh-config\n"))
		r.WriteFile("/etc/frr/frr.conf", []byte("hostname "+r.Name+"\n"+configs[n]))
		r.Start()
		addNodeSID(t, r, fmt.Sprintf("10.0.0.%d/32", n+1), n+1)
	}
	return routers
}

// addNodeSID first waits until isisd has heard of the loopback's address from zebra. If the SID
// comes before the address, isisd advertises it without the node flag for good.
func addNodeSID(t *testing.T, r *lab.Router, prefix string, index int) {
	lab.Await(t, r.Name+"'s loopback", func() error {
		text, err := r.Show("isisd", "show isis interface lo")
		if err == nil && !strings.Contains(text, prefix) {
			err = fmt.Errorf("no %s in\n%s", prefix, text)
		}
		return err
	})
	r.Configure(fmt.Sprintf("router isis core\n segment-routing prefix %s index %d", prefix, index))
}

// outlineISIS leaves out the TE attributes, which isisd 8.4.4 now and then fails to advertise
// after a start. Package topofile checks them in a recording of this network.
func outlineISIS(text string) (lines []string, err error) {
	topology, err := topofile.Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	for _, n := range topology.Nodes {
		if !n.LAN {
			lines = append(lines, fmt.Sprint(n.Name, " ", n.RouterID, " ", n.Overloaded, " ", n.PrefixSIDs))
		}
	}
	for _, l := range topology.Links {
		if strings.HasPrefix(l.B, "lan-") {
			l.B = "LAN"
		}
		lines = append(lines, fmt.Sprint(l.A, " ", l.B, " ", l.AB.IGPMetric.Value, len(l.AB.AdjSIDs) > 0))
	}
	return lines, nil
}

func TestISISDatabaseOfRealRouters(t *testing.T) {
	t.Parallel()
	oslo := startISIS(t)[0]
	want := []string{
		"oslo 10.0.0.1 false [{10.0.0.1/32 1 0 false}]", "frankfurt-core-1 10.0.0.2 false [{10.0.0.2/32 2 0 false}]",
		"kiel 10.0.0.3 true [{10.0.0.3/32 3 0 false}]", "frankfurt-core-2 10.0.0.4 false [{10.0.0.4/32 4 0 false}]",
		"oslo frankfurt-core-1 10 true", "oslo frankfurt-core-1 10 true", "oslo kiel 30 true", "oslo kiel 40 true",
		"frankfurt-core-1 LAN 10 true", "kiel LAN 10 true", "frankfurt-core-2 LAN 10 true",
	}
	slices.Sort(want)
	lab.Await(t, "the whole database", func() error {
		text, err := oslo.Show("isisd", "show isis database detail")
		if err != nil {
			return err
		}
		got, err := outlineISIS(text)
		if slices.Sort(got); err == nil && !slices.Equal(got, want) {
			err = fmt.Errorf("got\n%s\nfrom\n%s", strings.Join(got, "\n"), text)
		}
		return err
	})
}
