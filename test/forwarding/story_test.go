//go:build linux

package forwarding

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/test/internal/lab"
)

// The head-end's two policies to the tail, by name, with their binding SIDs.
var policies = map[string]uint32{"red": 1001, "blue": 1002}

const pcep = `segment-routing
 traffic-eng
  pcep
   pce pced
    address ip %s port 4190
    source-address ip %s
    pce-initiated
   exit
   pcc
    peer pced
   exit
  exit
 exit
exit`

const policy = `segment-routing
 traffic-eng
  policy color %d endpoint %s
   name %s
   binding-sid %[1]d
   candidate-path preference 100 name path dynamic
   exit
  exit
 exit
exit
`

// A story has the pced daemon control a head-end. Both run in one host. Traffic
// enters under a policy's binding SID, so pathd decides which labels it gets.
type story struct {
	*network
	head *router
}

// TestStory cuts a duct under one of two disjoint policies.
func TestStory(t *testing.T) {
	inLab(t)
	n := load(t, "story")
	n.te = true
	n.ipv4Only = true // or the JSON of FRR's TE database hides each IPv4 adjacency label behind the IPv6 one
	s := story{n.start(), n.router("head")}
	s.startPCED()
	var text string
	for name, label := range policies {
		text += fmt.Sprintf(policy, label, s.router("tail").node.RouterID, name)
	}
	s.startPathd(s.head, text)

	s.head.Must(fmt.Sprintf("pced group create pair --disjoint node,srlg --lsp %s,red-path --lsp %[1]s,blue-path", s.head.node.RouterID))
	before := s.awaitPolicies("a", "c") // not over b, which is cheaper than c but in a's duct
	victim, survivor := before["a"], before["c"]
	t.Logf("%s is active over a, and %s over c", victim.name, survivor.name)

	stop := s.stream(survivor)
	for _, name := range []string{"a", "b"} {
		r := n.router(name)
		r.setLinks("down", r.ports[1])
	}
	s.awaitClaims("c", "d")
	sent, err := stop()
	if err != nil {
		t.Fatalf("%s, at packet %d: %v", survivor.name, sent, err)
	}
	s.awaitPolicies("c", "d")
	t.Logf("the duct was cut, %s lost none of %d packets, and %s is active over d", survivor.name, sent, victim.name)
}

// startPCED starts the daemon, and feeds it the head-end's TE database by BGP-LS.
func (s story) startPCED() {
	s.t.Helper()
	binary, err := filepath.Abs(pced)
	testenv.Check(s.t, err)
	s.head.Must("mkdir /run/bin; ln -s " + binary + " /run/bin/pced")
	s.head.WriteFile("/run/risks.csv", []byte("risk,a,b\nDuct,a,tail\nDuct,b,tail\n"))
	s.head.WriteFile("/run/pced.yaml", fmt.Appendf(nil, "pcep: {listen: '%s:4190', allow: [10.0.0.0/24]}", s.head.node.RouterID)) // pathd binds port 4189
	s.head.Host.Start("pced", "exec pced serve --config pced.yaml --risks risks.csv --http-listen 127.0.0.1:8189"+
		" --bgp-listen 127.0.0.100:179 --bgp-as 65000 --bgp-peer 127.0.0.1")

	file := filepath.Join(s.t.TempDir(), "ted.json")
	var last string
	export := func() error {
		text, err := s.head.Show("isisd", "show isis mpls-te database json")
		if err != nil || text == last {
			return err
		}
		last = text
		return errors.Join(os.WriteFile(file+".new", []byte(text), 0o644), os.Rename(file+".new", file))
	}
	testenv.Check(s.t, export())
	stop := repeat(500*time.Millisecond, export)
	s.t.Cleanup(func() { testenv.Check(s.t, stop()) })
	s.head.Host.Start("feed", "exec pced topology announce "+file+" --peer 127.0.0.100 --local-address 127.0.0.1 --as 65000")

	lab.Await(s.t, "pced to learn the network", func() error {
		var status struct{ Links int }
		if err := s.get("topology/status", &status); err != nil || status.Links == len(s.media) {
			return err
		}
		return fmt.Errorf("it has %d links", status.Links)
	})
}

// startPathd connects a router to pced, with some policies of its own.
func (s story) startPathd(r *router, policies string) {
	s.t.Helper()
	r.WriteFile("/etc/frr/daemons", []byte(`pathd_options="-M pathd_pcep"`))
	r.StartDaemon("pathd")
	r.Configure(policies + fmt.Sprintf(pcep, s.head.node.RouterID, r.node.RouterID))
}

// get reads a resource of pced's API.
func (s story) get(resource string, into any) error {
	client := http.Client{Transport: &http.Transport{DialContext: s.head.Dial, DisableKeepAlives: true}, Timeout: lab.Patience}
	response, err := client.Get("http://127.0.0.1:8189/api/v1/" + resource)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s: %s", resource, response.Status)
	}
	return json.NewDecoder(response.Body).Decode(into)
}

// A member is a policy, with what pced says of the path that pathd reports.
type member struct {
	name string
	claim
}

// awaitClaims waits until pathd reports that a policy is active over each of the
// middle routers, and returns the policies by those.
func (s story) awaitClaims(middles ...string) (members map[string]member) {
	s.t.Helper()
	lab.Await(s.t, fmt.Sprint("active policies over ", middles), func() error {
		var lsps struct {
			Items []struct {
				Name, Condition, Status string
				Path                    struct{ Route path }
			}
		}
		if err := s.get("lsps", &lsps); err != nil {
			return err
		}
		members = map[string]member{}
		for _, lsp := range lsps.Items {
			route := lsp.Path.Route
			if lsp.Condition == "routed" && lsp.Status == "active" && len(route.Nodes) == 3 {
				name := strings.TrimSuffix(lsp.Name, "-path")
				route.From, route.To = "head", "tail"
				c := s.claim(route)
				c.stack = stack{labels: []uint32{policies[name]}}
				members[route.Nodes[1]] = member{name, c}
			}
		}
		if !slices.Equal(slices.Sorted(maps.Keys(members)), middles) {
			return fmt.Errorf("pced has %+v", lsps.Items)
		}
		return nil
	})
	return members
}

// awaitPolicies is awaitClaims, after which packets judge the claims.
func (s story) awaitPolicies(middles ...string) map[string]member {
	s.t.Helper()
	members := s.awaitClaims(middles...)
	clear(s.bursts)
	for _, m := range members {
		if err := s.judge(m.claim); err != nil {
			s.t.Fatalf("%s: %v", m.name, err)
		}
	}
	return members
}

// stream sends packets into a policy until it is stopped, or one of them is lost
// or strays. Nothing else may send meanwhile.
func (s story) stream(m member) (stop func() (sent int, err error)) {
	sent := 0
	halt := repeat(5*time.Millisecond, func() error {
		b, err := s.send(m.position, 1)
		if err != nil {
			return err
		}
		sent++
		return m.verdict(b)
	})
	s.t.Cleanup(func() { _ = halt() }) // for a story that ends early
	return func() (int, error) {
		err := halt()
		return sent, err
	}
}

// repeat calls f at intervals, in the background, until it fails or is stopped.
func repeat(interval time.Duration, f func() error) (stop func() error) {
	var stopped atomic.Bool
	result := make(chan error, 1)
	go func() {
		err := f()
		for ; err == nil && !stopped.Load(); err = f() {
			time.Sleep(interval)
		}
		result <- err
	}()
	return sync.OnceValue(func() error {
		stopped.Store(true)
		return <-result
	})
}
