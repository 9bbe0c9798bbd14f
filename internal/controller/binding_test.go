package controller_test

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

func label(value uint32) lspdb.Hop { return lspdb.Hop{Kind: lspdb.LabelHop, Value: value} }

// A nest is a group of two LSPs from a to z. The outer one goes to b, and from there into the
// inner one, b c z. Its partner takes a d z.
type nest struct {
	*controltest.Lab
	outer, partner, inner *controltest.Tunnel
}

const bsid = 15001

func newNest(t *testing.T) *nest {
	t.Helper()
	n := &nest{Lab: controltest.New(t, controltest.Sketch(t, "a-b:1 b-c:1 c-z:1 a-d:2 d-z:1 b-d:2 b-e:5 e-z:5"), controller.Options{})}
	group := controltest.Disjoint(1, compute.LinkDisjoint, false)
	n.outer, n.partner, n.inner = n.Tunnel("a", "z", group), n.Tunnel("a", "z", group), n.Tunnel("b", "z")
	n.outer.Setup, n.outer.Route = compute.SRMPLS, lspdb.NewRoute(n.node("b"), label(bsid))
	n.partner.Route, n.inner.Route, n.inner.Bindings = n.Route("a d z"), n.Route("b c z"), []lspdb.Hop{label(bsid)}
	n.outer.Delegated, n.partner.Delegated, n.inner.Delegated = false, false, false
	n.Connect() // the outer LSP is reported first
	n.Wait(5 * time.Minute)
	n.expect(t, "disjoint", "")
	return n
}

func (n *nest) node(name string) lspdb.Hop {
	id, _ := n.Snapshot.NodeByName(name)
	return label(16000 + n.Snapshot.Node(id).PrefixSIDs[0].Index)
}

// bound reports an SR LSP from b with a binding SID.
func (n *nest) bound(to string, sid uint32, hops ...lspdb.Hop) {
	l := n.Tunnel("b", to)
	l.Setup, l.Delegated, l.Route, l.Bindings = compute.SRMPLS, false, lspdb.NewRoute(hops...), []lspdb.Hop{label(sid)}
	l.Report()
}

func (n *nest) steer(hops ...lspdb.Hop) {
	n.inner.Setup, n.inner.Route = compute.SRMPLS, lspdb.NewRoute(hops...)
	n.inner.Report()
}

func (n *nest) expect(t *testing.T, state, flaw string) {
	t.Helper()
	n.Settle()
	stored := n.State().DB.Group(n.outer.Record().Groups[0].Group).State.String()
	if got := n.outer.Record().Reported.Flaw; stored != state || !strings.Contains(got, flaw) || (flaw == "") != (got == "") {
		t.Fatalf("the group is %s with the flaw %q, want %s with %q", stored, got, state, flaw)
	}
}

func TestListIsFollowedThroughBindingSID(t *testing.T) {
	n := newNest(t)
	v := view.Of(n.State())
	route := v.DescribeLSP(n.outer.Record()).Path.Route
	if !slices.Equal(route.Nodes, []string{"a", "b", "c", "z"}) || route.Cost != 3 || route.Segments[1].Type != "binding" {
		t.Errorf("the outer LSP runs over %+v", route)
	}
	if got := v.DescribeLSP(n.inner.Record()).BindingSIDs; !slices.Equal(got, []string{"15001"}) {
		t.Errorf("the inner LSP shows %v", got)
	}
	g := groupOf(n.Lab, n.outer)
	if v.JudgeLocalRepair(&g); g.Shared.LocalRepair.Verdict != "unknown" {
		t.Errorf("local repair is %s", g.Shared.LocalRepair.Verdict)
	}
	if got := foretell(t, n.Lab, failing("c", "z")); got.Broken != 2 || got.Lost != 2 || got.Weakened != 1 {
		t.Errorf("a failure under the inner LSP gives %+v", got.Totals)
	}

	n.inner.Route = n.Route("b d z")
	n.inner.Report()
	n.expect(t, "shared", "")
	n.partner.Delegated = true
	n.partner.Report()
	n.inner.Route = n.Route("b c z")
	n.inner.Report()
	n.expect(t, "disjoint", "")
}

func TestBindingSIDsFailClosed(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*nest)
		flaw   string
	}{
		"deleted":   {func(n *nest) { n.inner.Delete() }, "label 15001 is no SID"},
		"withdrawn": {func(n *nest) { n.inner.Bindings = nil; n.inner.Report() }, "label 15001 is no SID"},
		"down": {func(n *nest) {
			r := n.inner.State()
			r.Status = lspdb.Down
			n.Send(r)
		}, "not up"},
		"cut":           {func(n *nest) { n.Cut("c-z") }, "not in the topology"},
		"untraceable":   {func(n *nest) { n.steer(label(999)) }, "label 999 is no SID"},
		"claimed twice": {func(n *nest) { n.bound("z", bsid, n.node("z")) }, "both"},
		"own loop":      {func(n *nest) { n.steer(label(bsid)) }, "loop"},
		"loop":          {func(n *nest) { n.steer(label(20)); n.bound("z", 20, label(bsid)) }, "loop"},
		"also a node SID": {func(n *nest) {
			n.steer(n.node("c"), n.node("z"))
			n.Settle()
			n.bound("e", n.node("c").Value, n.node("e"))
		}, "another meaning"},
		"at another router": {func(n *nest) {
			n.outer.Route = lspdb.NewRoute(label(bsid))
			n.outer.Report()
		}, `no SID that "a" knows`},
		"approximate": {func(n *nest) {
			hops := slices.Collect(n.inner.Route.Hops)
			hops[0].Kind = lspdb.LooseHop
			n.inner.Route = lspdb.NewRoute(hops...)
			n.inner.Report()
		}, ""},
		"too deep": {func(n *nest) { n.chain(9) }, "nested more than 8"},
		"too many": {func(n *nest) {
			n.bound("b", 20, n.node("c"), n.node("b"))
			n.bound("b", 21, slices.Repeat([]lspdb.Hop{label(20)}, 8)...)
			n.steer(append(slices.Repeat([]lspdb.Hop{label(21)}, 8), n.node("z"))...)
		}, "more than 64"},
	} {
		t.Run(name, func(t *testing.T) {
			n := newNest(t)
			c.change(n)
			n.expect(t, "unverified", c.flaw)
		})
	}
}

// chain nests binding SIDs to a depth.
func (n *nest) chain(depth uint32) {
	n.steer(label(22))
	for i := uint32(2); i < depth; i++ {
		n.bound("z", 20+i, label(21+i))
	}
	n.bound("z", 20+depth, n.node("z"))
}

func TestNestedBindingSIDsFollowTheInnermost(t *testing.T) {
	n := newNest(t)
	n.chain(8)
	n.expect(t, "disjoint", "")
	innermost := n.Router("b").Tunnels[7]
	innermost.Route = lspdb.NewRoute(n.node("d"), n.node("z"))
	innermost.Report()
	n.expect(t, "shared", "")
}

func TestOuterLSPTouchesBothPathsOfAMove(t *testing.T) {
	n := newNest(t)
	n.inner.Delegated, n.inner.Router.Deaf = true, true
	n.inner.Report()
	if got := foretell(t, n.Lab, failing("c", "z")); got.Lost != 0 || len(got.Groups) != 1 || got.Groups[0].After != "shared" {
		t.Errorf("what-if misses that the repair of the inner LSP shares: %+v", got)
	}
	work := intent.Resources{Nodes: []string{"c"}}
	if got := foretell(t, n.Lab, whatif.Scenario{Drain: work}); got.Stuck != 0 || got.Weakened != 1 {
		t.Errorf("what-if leaves the outer LSP on the drain: %+v", got.Totals)
	}
	n.Intend(intent.Set{Drains: []intent.Drain{{Name: "work", Resources: work}}})
	n.expect(t, "shared", "")
	if arcs := n.outer.Record().Reported.Arcs; n.inner.Record().Pending == nil || len(arcs) != 5 {
		t.Fatalf("during the move the outer LSP touches %v", arcs)
	}
	n.inner.Router.Obey()
	if n.expect(t, "shared", ""); len(n.outer.Record().Reported.Arcs) != 3 {
		t.Errorf("after the move the outer LSP touches %v", n.outer.Record().Reported.Arcs)
	}
}

func TestSRv6BindingSIDIsRoutedToItsOwner(t *testing.T) {
	for name, c := range map[string]struct{ structure, sid, want string }{
		"in the locator":   {", structure: {block: 32, node: 16, function: 16}", "fc00:0:2:b::", "a b z"},
		"outside it":       {", structure: {block: 32, node: 16, function: 16}", "fc00:0:9:b::", "in no locator"},
		"no locator known": {"", "fc00:0:2:b::", "approximate"},
	} {
		t.Run(name, func(t *testing.T) {
			topology, err := topofile.Parse([]byte(strings.ReplaceAll(`
nodes:
  - {name: a, router_id: 10.0.0.1, srv6_sids: [{sid: "fc00:0:1:1::", behavior: 1*}]}
  - {name: b, router_id: 10.0.0.2, srv6_sids: [{sid: "fc00:0:2:1::", behavior: 1*}]}
  - {name: z, router_id: 10.0.0.3, srv6_sids: [{sid: "fc00:0:3:1::", behavior: 1*}]}
links: [{a: a, b: b, igp_metric: 1}, {a: b, b: z, igp_metric: 1}, {a: a, b: z, igp_metric: 1}]`, "*", c.structure)))
			if err != nil {
				t.Fatal(err)
			}
			lab := controltest.New(t, topology, controller.Options{})
			sid := func(text string) lspdb.Hop { return lspdb.Hop{Kind: lspdb.SRv6Hop, Addr: netip.MustParseAddr(text)} }
			outer, inner := lab.Tunnel("a", "z"), lab.Tunnel("b", "z")
			outer.Setup, outer.Delegated, outer.Route = compute.SRv6, false, lspdb.NewRoute(sid(c.sid))
			inner.Setup, inner.Delegated, inner.Route, inner.Bindings = compute.SRv6, false, lspdb.NewRoute(sid("fc00:0:3:1::")), []lspdb.Hop{sid(c.sid)}
			lab.Connect()
			p := view.Of(lab.State()).DescribeLSP(outer.Record()).Path
			got := p.Flaw
			if p.Approximate {
				got = "approximate"
			} else if p.Route != nil {
				got = strings.Join(p.Route.Nodes, " ")
			}
			if !strings.Contains(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestCreatedLSPAsksForBindingSID(t *testing.T) {
	n := newNest(t)
	var asked lspdb.Bindings
	n.Observe = func(a controller.Action) {
		switch a := a.(type) {
		case controller.Initiate:
			asked = a.LSP.Bindings()
		case controller.Update:
			asked = a.LSP.Bindings()
		}
	}
	ask := func(sid string) {
		n.Intend(intent.Set{LSPs: []intent.LSP{{Name: "transit", From: "b", To: "z", BindingSID: sid}}})
		n.Wait(time.Minute)
	}
	if ask("500"); asked.Asked != label(500) {
		t.Fatalf("it was created with %+v", asked)
	}
	r := n.Router("b").Tunnels[1].State()
	r.Bindings = ted.Some([]lspdb.Hop{label(500)})
	n.Send(r)
	if ask("600"); asked.Asked != label(600) || asked.Former != label(500) {
		t.Errorf("it was updated with %+v", asked)
	}
}

type outdated []lspdb.ID

func (o *outdated) Outdated(id lspdb.ID)      { *o = append(*o, id) }
func (*outdated) Bound(*lspdb.LSP, lspdb.Hop) {}

// In what-if, an inner LSP may make way for a partner where nothing hits the outer one.
func TestThawedCopyKnowsWhoUsesABindingSID(t *testing.T) {
	n := newNest(t)
	db, got := n.State().DB.Thaw(), new(outdated)
	db.Watcher = got
	db.Edit(n.inner.Record().ID, func(l *lspdb.LSP) { l.Status = lspdb.Down })
	if want := n.outer.Record().ID; !slices.Equal(*got, outdated{want}) {
		t.Errorf("%v are outdated, want %v", *got, want)
	}
}
