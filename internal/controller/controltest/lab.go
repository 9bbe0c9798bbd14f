// Package controltest runs a controller against simulated routers, on a clock
// that the test turns. It fails the test on any message that a router may not get.
package controltest

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// Figure4 is the network of RFC 8800 §5.5, for [Sketch].
const Figure4 = "PE1-R1:1 R1-R2:10 R2-PE2:1 R1-R3:1 PE3-R3:1 R3-R4:1 R4-PE4:1 R2-R4:1 PE3-R5:1 R3-R5:1 R5-R6:10 R6-PE4:1"

// Sketch returns a network of links written "a-b:metric" or "a-b:metric:srlg,srlg".
// Each has 100 bit/s, and all routers have SIDs.
func Sketch(tb testing.TB, sketch string) *ted.Topology {
	tb.Helper()
	var nodes, links []string
	for word := range strings.FieldsSeq(sketch) {
		parts := strings.Split(word+":", ":")
		a, b, _ := strings.Cut(parts[0], "-")
		nodes = append(nodes, a, b)
		links = append(links, fmt.Sprintf("{a: %s, b: %s, igp_metric: %s, bandwidth_bps: 100, srlgs: [%s]}", a, b, parts[1], parts[2]))
	}
	slices.Sort(nodes)
	t, err := topofile.Parse(fmt.Appendf(nil, "nodes: [%s]\nlinks: [%s]", strings.Join(slices.Compact(nodes), ", "), strings.Join(links, ", ")))
	if err != nil {
		tb.Fatal(err)
	}
	return t
}

// A Lab is a controller, a network and its routers.
type Lab struct {
	*controller.Controller
	Now      controller.Time
	Snapshot *ted.Snapshot // of the links that are up
	Links    []*ted.Link   // up or down
	Down     map[ted.LinkKey]bool
	Routers  []*Router
	Searcher compute.Searcher
	Wrapped  controller.Searcher // if set, runs jobs in place of Searcher
	Rules    []plan.Rule
	Signals  bool                    // routers report an LSP down if its route is broken
	Observe  func(controller.Action) // if set, sees each action before it is filed
	Before   *lspdb.Frozen           // with Observe, the database before the latest event

	Jobs    []*controller.Job // not yet returned
	Notices []controller.Notice
	Errors  []controller.PeerError
	Updates []controller.Update

	tb       testing.TB
	opts     controller.Options
	topology *ted.Topology
	intent   intent.Set
	whole    *ted.Snapshot
	byName   map[string]*Router
	sessions map[controller.SessionID]*Router
	last     controller.SessionID
	expander compute.Expander
}

// New starts a controller that knows a topology.
func New(tb testing.TB, topology *ted.Topology, opts controller.Options) *Lab {
	lab := &Lab{
		Now:   controller.Time{Wall: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)},
		Links: slices.Clone(topology.Links), Down: map[ted.LinkKey]bool{},
		tb: tb, opts: withDefaults(opts), topology: topology, byName: map[string]*Router{},
	}
	lab.Restart()
	lab.whole = lab.Snapshot
	return lab
}

// Restart replaces the controller. Routers keep their LSPs and lose their sessions.
func (lab *Lab) Restart() {
	lab.Controller, lab.Jobs, lab.sessions = controller.New(lab.opts), nil, map[controller.SessionID]*Router{}
	for _, r := range lab.Routers {
		r.Session, r.Inbox = 0, nil
	}
	lab.Govern(lab.Rules...)
	lab.Intend(lab.intent)
	lab.Publish()
}

// Intend sets the operator's intent.
func (lab *Lab) Intend(set intent.Set) {
	if err := set.Validate(); err != nil {
		lab.tb.Fatal(err)
	}
	lab.intent = set
	lab.Send(controller.Intent{Set: set.Expanded()})
}

// Govern sets the approval policy.
func (lab *Lab) Govern(rules ...plan.Rule) {
	lab.Rules = rules
	lab.Send(controller.Policy{Rules: rules})
}

// Decide approves or rejects a proposal, as "operator".
func (lab *Lab) Decide(proposal uint64, approve bool) (err error) {
	lab.Send(controller.Decide{Proposal: proposal, Approve: approve, Who: "operator", Err: &err})
	return err
}

// Ownership returns all the controller's ownership records.
func (lab *Lab) Ownership() *intent.Ownership {
	_, version := lab.OwnershipSince(0)
	all, _ := lab.OwnershipSince(version + 1)
	return &all.Added
}

// Publish tells the controller of Links and Down as they are now.
func (lab *Lab) Publish() {
	t := *lab.topology
	t.Links = slices.DeleteFunc(slices.Clone(lab.Links), func(l *ted.Link) bool { return len(lab.Down) > 0 && lab.Down[l.Key()] })
	var err error
	if lab.Snapshot, err = ted.NewSnapshot(&t); err != nil {
		lab.tb.Fatal(err)
	}
	lab.Send(controller.Topology{Snapshot: lab.Snapshot})
}

func (lab *Lab) link(name string) int {
	i := slices.IndexFunc(lab.Links, func(l *ted.Link) bool { return l.A+"-"+l.B == name })
	if i < 0 {
		lab.tb.Fatalf("there is no link %s", name)
	}
	return i
}

// Cut takes links down, all at once. They are named as in the sketch.
func (lab *Lab) Cut(names ...string) {
	for _, name := range names {
		lab.Down[lab.Links[lab.link(name)].Key()] = true
	}
	lab.Publish()
}

// Mend brings a link up.
func (lab *Lab) Mend(name string) {
	delete(lab.Down, lab.Links[lab.link(name)].Key())
	lab.Publish()
}

// Alter changes a link.
func (lab *Lab) Alter(name string, change func(*ted.Link)) {
	i := lab.link(name)
	link := *lab.Links[i]
	change(&link)
	lab.Links[i] = &link
	lab.Publish()
}

// Addr returns a router's ID.
func (lab *Lab) Addr(name string) netip.Addr {
	n, ok := lab.whole.NodeByName(name)
	if !ok {
		lab.tb.Fatalf("there is no router %s", name)
	}
	return lab.whole.Node(n).RouterID
}

// Route returns the RSVP-TE route through routers written "a b c".
func (lab *Lab) Route(routers string) lspdb.Route {
	var hops []lspdb.Hop
	names := strings.Fields(routers)
	for i, to := range names[1:] {
		for _, l := range lab.Links {
			if l.A == names[i] && l.B == to {
				hops = append(hops, lspdb.Hop{Addr: l.BA.Addr})
			} else if l.B == names[i] && l.A == to {
				hops = append(hops, lspdb.Hop{Addr: l.AB.Addr})
			}
		}
	}
	return lspdb.NewRoute(hops...)
}

// Send gives the controller an event, and files its actions.
func (lab *Lab) Send(event controller.Event) {
	if lab.Observe != nil {
		lab.Before = lab.Network(true).DB
	}
	for _, action := range lab.Handle(lab.Now, event) {
		if lab.Observe != nil {
			lab.Observe(action)
		}
		switch a := action.(type) {
		case *controller.Job:
			lab.Jobs = append(lab.Jobs, a)
		case controller.Notice:
			if lab.Notices = append(lab.Notices, a); a.Kind == controller.JobFailed {
				lab.tb.Fatalf("a job failed: %s", a.Text)
			}
		case controller.PeerError:
			lab.Errors = append(lab.Errors, a)
		case controller.Update:
			if t := lab.post(a.Session, a).Tunnel(a.LSP.PLSPID); t == nil || !t.Delegated {
				lab.tb.Fatalf("an update for %s, which is not delegated", a.LSP.Name)
			}
			lab.Updates = append(lab.Updates, a)
		case controller.Initiate:
			lab.post(a.Session, a)
		case controller.Command:
			if t := lab.post(a.Session, a).Tunnel(a.LSP.PLSPID); a.Kind == controller.Remove && (t == nil || !t.Initiated) {
				lab.tb.Fatalf("a removal of %s, which the controller did not create", a.LSP.Name)
			}
		case controller.Overflow:
			lab.sessions[a.Session].Session = 0
		}
	}
}

func (lab *Lab) post(session controller.SessionID, a controller.Action) *Router {
	r := lab.sessions[session]
	if r == nil || !r.synced {
		lab.tb.Fatalf("%T to session %d, which is down or synchronising", a, session)
	}
	r.Inbox = append(r.Inbox, a)
	return r
}

// Search runs the ith job and returns the event that hands it back.
func (lab *Lab) Search(i int) controller.JobDone {
	job := lab.Jobs[i]
	lab.Jobs = slices.Delete(lab.Jobs, i, i+1)
	job.Run(context.Background(), cmp.Or(lab.Wrapped, controller.Searcher(&lab.Searcher)), compute.Options{Budget: time.Second})
	return controller.JobDone{Job: job}
}

// Think runs jobs and due work until none is left. Routers do nothing meanwhile.
func (lab *Lab) Think() {
	for turn := 0; ; turn++ {
		if turn > 500+20*lab.Counts().Total {
			lab.tb.Fatalf("the controller never rests: %+v", lab.Notices[max(0, len(lab.Notices)-3):])
		}
		if len(lab.Jobs) > 0 {
			lab.Send(lab.Search(0))
		} else if at, ok := lab.Deadline(); ok && at <= lab.Now.Mono {
			lab.Send(controller.Tick{})
		} else {
			return
		}
	}
}

// Settle lets the controller think and the routers obey, while no time passes.
func (lab *Lab) Settle() {
	for round, busy := 0, true; busy; round++ {
		if round == 1000 {
			lab.tb.Fatal("the LSPs never rest")
		}
		lab.Think()
		busy = false
		for _, r := range lab.Routers {
			for len(r.Inbox) > 0 && !r.Deaf {
				r.Obey()
				busy = true
			}
		}
	}
}

// Skip moves both clocks on, and tells nobody.
func (lab *Lab) Skip(d time.Duration) {
	lab.Now = controller.Time{Mono: lab.Now.Mono + d, Wall: lab.Now.Wall.Add(d)}
}

// Wait lets time pass, and settles at each deadline.
func (lab *Lab) Wait(d time.Duration) {
	end := lab.Now.Mono + d
	for {
		lab.Settle()
		at, ok := lab.Deadline()
		if !ok || at > end {
			lab.Skip(end - lab.Now.Mono)
			return
		}
		lab.Skip(at - lab.Now.Mono)
	}
}

// Count returns how many notices of a kind there have been.
func (lab *Lab) Count(kind controller.NoticeKind) (n int) {
	for _, notice := range lab.Notices {
		if notice.Kind == kind {
			n++
		}
	}
	return n
}

// Disjoint returns a disjoint association.
func Disjoint(id uint16, kinds compute.Disjointness, strict bool) controller.Association {
	return controller.Association{
		Key:   lspdb.GroupKey{Type: lspdb.Disjoint, ID: id, Source: netip.MustParseAddr("192.0.2.1")},
		Terms: lspdb.Terms{Disjoint: kinds, Strict: strict},
	}
}

// CoRouted returns a double-sided association of two directions on the same links.
func CoRouted(id uint16) *controller.Association {
	a := Disjoint(id, 0, false)
	a.Key.Type, a.CoRouted = lspdb.DoubleSided, true
	return &a
}
