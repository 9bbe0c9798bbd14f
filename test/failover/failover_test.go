//go:build linux

package failover

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pced/pced/internal/testenv"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/test/internal/lab"
)

const (
	r1, r2           = "192.0.2.1", "192.0.2.2"
	leader, standby  = "192.0.2.100", "192.0.2.101"
	etcdURL, peerURL = "http://192.0.2.254:2379", "http://127.0.0.1:2380"
)

const settings = `
pcep: {listen: "%[1]s:4189", allow: [192.0.2.0/24]}
bgp: {as: 65000, listen: "%[1]s:1790", peers: [{address: 192.0.2.99, passive: true}]}
ha: {endpoints: ["%[2]s"], advertise: "http://%[1]s:8189"}
`

const intent = `
groups:
  - name: west-east
    disjoint: [node]
    members: [{from: 192.0.2.1, lsp: red-dyn}, {from: 192.0.2.2, lsp: blue-dyn}]
lsps:
  - {name: gold, from: 192.0.2.1, to: 192.0.2.7, color: 101}
`

const secondPCE = `segment-routing
 traffic-eng
  pcep
   pce second
    address ip %s
    source-address ip %s
    pce-initiated
   exit
   pcc
    peer second precedence %d
   exit
  exit
 exit
exit
`

// Router n has the label 16000+n.
var (
	placed   = map[string]string{"red-dyn": "[16003 16006]", "blue-dyn": "[16004 16007]", "gold": "[16003 16007]"}
	repaired = map[string]string{"red-dyn": "[16003 16006]", "blue-dyn": "[16005 16007]", "gold": "[16003 16007]"}
)

func TestStandbyTakesOverFromKilledLeader(t *testing.T) {
	t.Parallel()
	n := lab.New(t)
	tap := n.Tap()
	n.Switch.Start("etcd", fmt.Sprintf("exec %s --data-dir /run/etcd --listen-client-urls %s --advertise-client-urls %[2]s "+
		"--listen-peer-urls %s --initial-advertise-peer-urls %[3]s --initial-cluster default=%[3]s", testenv.Tool(t, "etcd"), etcdURL, peerURL))
	a, b := n.Hosts["pced"], n.AddHost("pced-b", standby)
	a.WriteFile("/run/ha.yaml", fmt.Appendf(nil, settings, leader, etcdURL))
	b.WriteFile("/run/ha.yaml", fmt.Appendf(nil, settings, standby, etcdURL))
	a.WriteFile("/run/intent.yaml", []byte(intent))
	lab.Await(t, "etcd", func() error {
		_, err := a.Run("pced intent import --config ha.yaml intent.yaml")
		return err
	})
	first := a.Start("leader", "exec pced serve --config ha.yaml")
	n.StartRouters()
	n.StartFeed("--peer " + standby + ":1790")
	awaitLog(t, first, "leading")
	second := b.Start("standby", "exec pced serve --config ha.yaml")
	awaitLog(t, second, "standing by")

	// r2 would rather have the standby, and has to be sent to the leader.
	n.Routers["r1"].Configure(fmt.Sprintf(secondPCE, standby, r1, 20))
	n.Routers["r2"].Configure(fmt.Sprintf(secondPCE, standby, r2, 5))
	await(t, tap, leader, placed, func() { _, _ = a.Run("pced lsp reoptimize --all") }) // paths may date from before OSPF converged
	time.Sleep(40 * time.Second)
	t.Log(tap, second.Output())

	mark, killed := len(tap.Messages()), time.Now()
	first.Kill()
	last := await(t, tap, standby, placed, func() {})
	t.Logf("the standby held every delegation %.1f s after the kill", last.Sub(killed).Seconds())
	time.Sleep(6 * time.Second) // longer than the daemon holds anything back
	for _, m := range tap.Messages()[mark:] {
		if slices.Contains([]pcep.MessageType{pcep.TypePCUpd, pcep.TypePCInitiate, pcep.TypePCErr}, m.Type) ||
			m.Type == pcep.TypePCRpt && placed[m.Name] != "" && fmt.Sprint(m.Labels) != placed[m.Name] {
			t.Errorf("after the kill: %v", m)
		}
	}

	n.Routers["r4"].Must("ip link set dev to-r7 down")
	await(t, tap, standby, repaired, func() {})
	t.Log(tap, second.Output())
}

func awaitLog(t *testing.T, p *lab.Process, text string) {
	t.Helper()
	lab.Await(t, "the log", func() error {
		if !strings.Contains(p.Output(), text) {
			return fmt.Errorf("it lacks %q", text)
		}
		return nil
	})
}

// await waits until the head-ends delegate these paths to a PCE, and returns when
// the last of them was reported.
func await(t *testing.T, tap *lab.Tap, pce string, want map[string]string, nudge func()) (last time.Time) {
	t.Helper()
	lab.Await(t, "the reports to "+pce, func() error {
		got := map[string]string{}
		for _, router := range []string{r1, r2} {
			for name, report := range tap.Reported(router, pce) {
				if report.Delegated {
					if got[name] = fmt.Sprint(report.Labels); report.Time.After(last) {
						last = report.Time
					}
				}
			}
		}
		if !maps.Equal(got, want) {
			nudge()
			return fmt.Errorf("got %v, want %v", got, want)
		}
		return nil
	})
	return last
}
