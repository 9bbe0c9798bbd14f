//go:build linux

package lab

import (
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// A Network is the containerlab lab in namespaces, without Prometheus and Grafana.
type Network struct {
	File *File
	// Switch holds the management bridge and the gateway's address. It stands
	// for the machine that runs containerlab: dial the other hosts from it.
	Switch *Host
	// Hosts holds every host by name: the routers, "pced", "feed" and those added.
	Hosts   map[string]*Host
	Routers map[string]*Router

	tb     testing.TB
	bin    string            // the directory of pced
	shared map[string]string // an empty directory for each one that is bound
}

// NewManagement builds pced and the lab's switch, and no host. The test is
// skipped as by [NewHost].
func NewManagement(tb testing.TB) *Network {
	tb.Helper()
	n := &Network{
		Switch: NewHost(tb, "switch"), File: Load(tb),
		Hosts: map[string]*Host{}, Routers: map[string]*Router{},
		tb: tb, bin: tb.TempDir(), shared: map[string]string{},
	}
	// Unlike "go build", this links pced once for any number of runs.
	testenv.Output(tb, exec.Command("go", "run", "-exec", "cp -t "+n.bin, testenv.Repository(tb, "cmd", "pced")))
	n.Switch.Must("ip link add " + n.File.Mgmt.Bridge + " up type bridge")
	n.address(n.Switch, n.File.Mgmt.Bridge, n.File.Mgmt.Gateway)
	return n
}

// New builds the whole lab, and starts nothing.
func New(tb testing.TB) *Network {
	tb.Helper()
	n := NewManagement(tb)
	for _, name := range n.File.Routers() {
		n.Routers[name] = &Router{Host: n.addNode(name), Daemons: []string{"zebra", "ospfd", "pathd"}}
	}
	n.addNode("pced")
	n.addNode("feed")
	for _, link := range n.File.Topology.Links {
		a, aName, _ := strings.Cut(link.Endpoints[0], ":")
		b, bName, _ := strings.Cut(link.Endpoints[1], ":")
		Connect(n.Hosts[a], aName, n.Hosts[b], bName)
	}
	return n
}

// AddHost adds a host whose eth0 has this address on the management network,
// and which has pced on its PATH.
func (n *Network) AddHost(name, address string) *Host {
	n.tb.Helper()
	h := NewHost(n.tb, name)
	h.bind(n.bin, "/run/bin")
	Connect(h, "eth0", n.Switch, "to-"+name)
	n.Switch.Must("ip link set dev to-" + name + " master " + n.File.Mgmt.Bridge)
	n.address(h, "eth0", address)
	n.Hosts[name] = h
	return h
}

func (n *Network) address(h *Host, device, address string) {
	n.tb.Helper()
	h.Must(fmt.Sprintf("ip address add %s/%d dev %s", address, netip.MustParsePrefix(n.File.Mgmt.Subnet).Bits(), device))
}

func (n *Network) addNode(name string) *Host {
	n.tb.Helper()
	h := n.AddHost(name, n.File.Topology.Nodes[name].Address)
	for _, bind := range n.File.Binds(name) {
		if info, err := os.Stat(bind.Source); err == nil && info.IsDir() {
			if n.shared[bind.Source] == "" {
				n.shared[bind.Source] = n.tb.TempDir()
			}
			h.bind(n.shared[bind.Source], bind.Target)
			continue
		}
		data, err := os.ReadFile(bind.Source)
		testenv.Check(n.tb, err)
		h.WriteFile(bind.Target, data)
	}
	return h
}

// StartRouters starts FRR on every router, and what the lab file runs beside it.
func (n *Network) StartRouters() {
	n.tb.Helper()
	for _, name := range n.File.Routers() {
		n.Routers[name].Start()
		for _, script := range n.File.Topology.Nodes[name].Exec {
			n.Routers[name].Must(script)
		}
	}
}

// StartPCED starts the daemon as the lab file does.
func (n *Network) StartPCED() *Process {
	n.tb.Helper()
	return n.Hosts["pced"].Start("pced", "exec pced "+n.File.Topology.Nodes["pced"].Cmd)
}

// StartFeed announces the routers' TE database as the lab file does, and returns once that has
// every link. Further flags, such as another --peer, are added to the command.
func (n *Network) StartFeed(flags ...string) *Process {
	n.tb.Helper()
	path := filepath.Join(n.shared[n.File.Binds("feed")[0].Source], "ted.json")
	Await(n.tb, "the TE database", func() error {
		_, err := os.Stat(path)
		return err
	})
	feed := n.Hosts["feed"].Start("pced", "exec pced "+n.File.Topology.Nodes["feed"].Cmd+" "+strings.Join(flags, " "))
	n.awaitLinks(path)
	return feed
}

// awaitLinks takes a link down and up if it stays out of the TE database. ospfd 8.4.4 now and then
// fails to originate a link's TE LSA at its start, and tries again only with a new adjacency.
func (n *Network) awaitLinks(path string) {
	n.tb.Helper()
	const overdue = 35 * time.Second // ospfd originates one such LSA every 5 s
	since := time.Now()
	Await(n.tb, "every link in the TE database", func() error {
		topology, err := topofile.Load(path)
		if err != nil || len(topology.Links) == len(n.File.Topology.Links) {
			return err
		}
		if time.Since(since) > overdue {
			for _, link := range n.File.Topology.Links {
				n.flapUnlessIn(topology, link.Endpoints[0])
			}
			since = time.Now()
		}
		return fmt.Errorf("it has %d", len(topology.Links))
	})
}

func (n *Network) flapUnlessIn(topology *ted.Topology, endpoint string) {
	n.tb.Helper()
	router, name, _ := strings.Cut(endpoint, ":")
	addresses, err := n.Hosts[router].Run("ip -4 -oneline address show dev " + name)
	testenv.Check(n.tb, err)
	own := func(d ted.Direction) bool { return strings.Contains(addresses, " "+d.Addr.String()+"/") }
	if !slices.ContainsFunc(topology.Links, func(l *ted.Link) bool { return own(l.AB) || own(l.BA) }) {
		n.tb.Logf("%s is not in the TE database, and goes down and up", endpoint)
		n.Hosts[router].Must(fmt.Sprintf("ip link set dev %s down; sleep 2; ip link set dev %[1]s up", name))
	}
}

// Tap starts to watch the management network.
func (n *Network) Tap() *Tap {
	n.tb.Helper()
	return newTap(n.tb, n.File.Mgmt.Bridge, n.Switch.start)
}
