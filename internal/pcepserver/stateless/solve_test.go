package stateless_test

import (
	"net/netip"
	"sync"
	"testing"

	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/internal/pcepserver/stateful"
	"github.com/pced/pced/internal/pcepserver/stateless"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/internal/workers/pool"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// An inbox is a session that keeps what it is sent.
type inbox chan pcep.Message

func (inbox) Close(pcep.CloseReason) {}
func (inbox) UnknownReference()      {}

func (in inbox) SendSoon(messages ...pcep.Message) error { return in.Send(messages...) }

func (in inbox) Send(messages ...pcep.Message) error {
	for _, m := range messages {
		in <- testenv.Must(pcep.Decode(testenv.Must(pcep.Append(nil, m))))
	}
	return nil
}

// A restless network changes just after it has been read.
type restless struct {
	*stateful.Driver
	change func()
}

func (r restless) Read(read func(*controller.Controller)) {
	r.Driver.Read(read)
	r.change()
}

func TestMemberThatAppearsDuringTheSearchCounts(t *testing.T) {
	topology, err := topofile.Parse([]byte("nodes: [a, z]\nlinks: [{a: a, b: z}]"))
	if err != nil {
		t.Fatal(err)
	}
	snap, err := ted.NewSnapshot(topology)
	if err != nil {
		t.Fatal(err)
	}
	settings, log := config.Default(), zap.NewNop()
	workers := pool.New(pool.Options{Logger: log})
	go workers.Run(t.Context())
	driver := stateful.New(stateful.Options{Settings: settings, Pool: workers, Logger: log})
	defer driver.Close()
	driver.Handle(controller.Topology{Snapshot: snap})

	a, z := snap.Node(0).RouterID, snap.Node(1).RouterID
	group := pcc.Disjoint(a, 1, pcep.DisjointLink)
	peer := dialect.Resolve(&pcep.Open{Stateful: new(pcep.StatefulUpdate), AssociationTypes: []pcep.AssociationType{group.Type}}, config.Peer{})
	lsp := pcc.Delegated(1, "other", pcep.SetupRSVP, a, z, group)
	lsp.LSP.Delegate, lsp.LSP.State = false, pcep.LSPUp
	lsp.ERO.Hops = []pcep.Hop{&pcep.PrefixHop{Prefix: netip.PrefixFrom(snap.Link(0).BA.Addr, 32)}}
	owner := driver.Open(make(inbox, 8), a, peer, func(netip.Addr) bool { return true }, log)
	network := restless{driver, sync.OnceFunc(func() { owner.Report(&pcep.PCRpt{Reports: []pcep.Report{lsp}}) })}

	replies, request := make(inbox, 8), pcc.Group(group, pcc.Path(a, z)).Members
	request[0].RP.ID = 1
	asker := stateless.New(stateless.Options{Settings: settings, Network: network, Pool: workers, Logger: log}).Open(t.Context(), replies, 0, z, peer, log, func() {})
	defer asker.Close()
	asker.Request(&pcep.PCReq{Requests: request})
	answer := pcc.Answer{Reply: (<-replies).(*pcep.PCRep).Replies[0]}
	if status, ok := answer.Status(); !ok || status != 0 {
		t.Errorf("the only link is shared, and the status is %v, %v", status, ok)
	}
}

func TestPathIsCheckedAgainstThePresentBeforeItIsSent(t *testing.T) {
	snapshot := func(links string) controller.Event {
		topology, err := topofile.Parse([]byte("nodes: [a, b, c, d, z]\nlinks: [{a: a, b: b, srlgs: [1]}, {a: b, b: z}, {a: a, b: d, te_metric: 900}, {a: d, b: z}, " + links + "]"))
		if err != nil {
			t.Fatal(err)
		}
		snap, err := ted.NewSnapshot(topology)
		if err != nil {
			t.Fatal(err)
		}
		return controller.Topology{Snapshot: snap}
	}
	for name, change := range map[string]controller.Event{
		"an SRLG": snapshot("{a: a, b: c}, {a: c, b: z, srlgs: [1]}"),
		"a cut":   snapshot("{a: a, b: c}"),
		"a drain": controller.Intent{Set: intent.Set{Drains: []intent.Drain{{Name: "work", Resources: spec.Resources{Nodes: []string{"c"}}}}}},
	} {
		t.Run(name, func(t *testing.T) {
			settings, log := config.Default(), zap.NewNop()
			workers := pool.New(pool.Options{Logger: log})
			go workers.Run(t.Context())
			driver := stateful.New(stateful.Options{Settings: settings, Pool: workers, Logger: log})
			defer driver.Close()
			before := snapshot("{a: a, b: c}, {a: c, b: z}").(controller.Topology)
			driver.Handle(before)

			a, z := before.Snapshot.Node(0).RouterID, before.Snapshot.Node(4).RouterID
			group := pcc.Disjoint(a, 1, pcep.DisjointSRLG|pcep.DisjointStrict)
			peer := dialect.Resolve(&pcep.Open{AssociationTypes: []pcep.AssociationType{group.Type}}, config.Peer{})
			network := restless{driver, sync.OnceFunc(func() { driver.Handle(change) })}
			replies, requests := make(inbox, 8), pcc.Group(group, pcc.Path(a, z), pcc.Path(a, z)).Members
			requests[0].RP.ID, requests[1].RP.ID = 1, 2
			asker := stateless.New(stateless.Options{Settings: settings, Network: network, Pool: workers, Logger: log}).Open(t.Context(), replies, 0, a, peer, log, func() {})
			defer asker.Close()
			asker.Request(&pcep.PCReq{Requests: requests})
			var cost float32
			for range 2 {
				cost += (<-replies).(*pcep.PCRep).Replies[0].Paths[0].Attributes.Metrics[0].Value
			}
			if cost < 900 {
				t.Errorf("the paths cost %v, so neither takes the way over d", cost)
			}
		})
	}
}
