package controltest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

// A Router is a simulated PCC.
type Router struct {
	Name    string
	Peer    controller.Peer
	Session controller.SessionID // 0 while it is not connected
	Tunnels []*Tunnel
	Inbox   []controller.Action
	Deaf    bool // [Lab.Settle] leaves its inbox alone

	lab      *Lab
	synced   bool
	lastPLSP uint32
}

// A Tunnel is an LSP as its router has it.
type Tunnel struct {
	Router *Router
	PLSPID uint32
	Name   string
	To     string
	Color  ted.Optional[uint32]
	compute.Constraints
	Holding  ted.Optional[uint8]
	Groups   []controller.Association
	Pair     *controller.Association // bidirectional
	Route    lspdb.Route
	Bindings []lspdb.Hop

	Delegated, Initiated bool
	Moves                int // updates that changed its route
}

// Router returns a router, which starts without a session.
func (lab *Lab) Router(name string) *Router {
	if lab.byName[name] == nil {
		peer := controller.Peer{Addr: lab.Addr(name), Updates: true, HearsStatus: true, Initiates: []compute.Setup{compute.RSVPTE, compute.SRMPLS}}
		lab.byName[name] = &Router{Name: name, Peer: peer, lab: lab}
		lab.Routers = append(lab.Routers, lab.byName[name])
	}
	return lab.byName[name]
}

// Tunnel configures a delegated RSVP-TE LSP without a path. It is not yet reported.
func (lab *Lab) Tunnel(from, to string, groups ...controller.Association) *Tunnel {
	r := lab.Router(from)
	r.lastPLSP++
	t := &Tunnel{Router: r, PLSPID: r.lastPLSP, Name: fmt.Sprintf("%s-%d", from, r.lastPLSP), To: to, Groups: groups, Delegated: true}
	r.Tunnels = append(r.Tunnels, t)
	return t
}

// Connect connects all routers that are not, and settles.
func (lab *Lab) Connect() {
	for _, r := range lab.Routers {
		if r.Session == 0 {
			r.Connect()
		}
	}
	lab.Settle()
}

// Tunnel returns the LSP with a PLSP-ID, or nil.
func (r *Router) Tunnel(plspID uint32) *Tunnel {
	if i := slices.IndexFunc(r.Tunnels, func(t *Tunnel) bool { return t.PLSPID == plspID }); i >= 0 {
		return r.Tunnels[i]
	}
	return nil
}

// Connect opens a session and synchronises.
func (r *Router) Connect() {
	r.Open()
	r.EndSync()
}

// Open opens a session and reports all LSPs, without the end marker.
func (r *Router) Open() {
	delete(r.lab.sessions, r.Session)
	r.lab.last++
	r.Session, r.Inbox, r.synced = r.lab.last, nil, false
	r.lab.sessions[r.Session] = r
	r.lab.Send(controller.SessionUp{Session: r.Session, Peer: r.Peer})
	for _, t := range r.Tunnels {
		report := t.State()
		report.Sync = true
		r.lab.Send(report)
	}
}

// EndSync sends the end marker.
func (r *Router) EndSync() {
	r.synced = true
	r.lab.Send(controller.EndOfSync{Session: r.Session})
}

// Disconnect ends the session.
func (r *Router) Disconnect() {
	session := r.Session
	delete(r.lab.sessions, session)
	r.Session, r.Inbox = 0, nil
	r.lab.Send(controller.SessionDown{Session: session})
}

// Next takes the oldest SRP request out of the inbox, and returns it with its SRP-ID.
func (r *Router) Next() (controller.Action, uint32) {
	action := r.Inbox[0]
	r.Inbox = r.Inbox[1:]
	return action, SRPID(action)
}

// SRPID returns that of an update, an initiation or a command.
func SRPID(action controller.Action) uint32 {
	switch a := action.(type) {
	case controller.Update:
		return a.SRPID
	case controller.Initiate:
		return a.SRPID
	}
	return action.(controller.Command).SRPID
}

// Refuse answers the oldest SRP request with an error.
func (r *Router) Refuse() {
	_, srpID := r.Next()
	r.lab.Send(controller.Refused{Session: r.Session, SRPID: srpID, Reason: "refused"})
}

// Obey carries out the oldest SRP request, as far as it still can.
func (r *Router) Obey() {
	action, srpID := r.Next()
	var t *Tunnel
	switch a := action.(type) {
	case controller.Initiate:
		if slices.ContainsFunc(r.Tunnels, func(t *Tunnel) bool { return t.Name == a.LSP.Name }) {
			r.lab.Send(controller.Refused{Session: r.Session, SRPID: srpID, Reason: "the name is in use"})
			return
		}
		t = r.lab.Tunnel(r.Name, r.lab.Live().DB.Index().Name(a.LSP.Destination))
		t.Name, t.Constraints, t.Route, t.Initiated = a.LSP.Name, *a.LSP.Constraints, a.Route, true
	case controller.Update:
		if t = r.Tunnel(a.LSP.PLSPID); t == nil || !t.Delegated {
			return
		}
		if t.Route != a.Route {
			t.Moves++
		}
		if t.Route = a.Route; t.Initiated {
			t.Constraints = *a.LSP.Constraints
		}
	case controller.Command:
		if t = r.Tunnel(a.LSP.PLSPID); t == nil {
			return
		}
		if t.Delegated = a.Kind != controller.Return; a.Kind == controller.Remove {
			t.Delete()
			return
		}
	}
	report := t.State()
	report.SRPID, report.Associations = srpID, nil
	r.lab.Send(report)
}

// State returns a full report of the LSP.
func (t *Tunnel) State() controller.Report {
	lab := t.Router.lab
	r := controller.Report{
		Session: t.Router.Session, PLSPID: t.PLSPID, Name: t.Name, Delegated: t.Delegated, Created: t.Initiated,
		Source: lab.Addr(t.Router.Name), Destination: lab.Addr(t.To), Color: t.Color,
		Route: ted.Some(t.Route), Constraints: new(t.Constraints), Associations: t.Groups, Bindings: ted.Some(t.Bindings),
		Holding: t.Holding,
	}
	if t.Pair != nil {
		r.Associations = append(slices.Clip(t.Groups), *t.Pair)
	}
	if t.Route != "" && (!lab.Signals || t.Arcs() != nil) {
		r.Status = lspdb.Up
	}
	return r
}

// Report sends a full report, if the router is connected.
func (t *Tunnel) Report() { t.Router.lab.Send(t.State()) }

// Delete removes the LSP from its router.
func (t *Tunnel) Delete() {
	t.Router.Tunnels = slices.DeleteFunc(t.Router.Tunnels, func(other *Tunnel) bool { return other == t })
	t.Router.lab.Send(controller.Report{Session: t.Router.Session, PLSPID: t.PLSPID, Removed: true})
}

// Record returns the controller's record of the LSP, or nil.
func (t *Tunnel) Record() *lspdb.LSP { return t.Router.lab.LSP(t.Router.Session, t.PLSPID) }

// Arcs returns what the LSP's traffic touches in the lab's snapshot, or nil if it
// does not arrive. It does not ask the controller or its database.
func (t *Tunnel) Arcs() []ted.ArcID { return t.Router.lab.Follow(t.Router.Name, t.Route) }

// Follow is [Tunnel.Arcs] for any route.
func (lab *Lab) Follow(from string, route lspdb.Route) []ted.ArcID {
	snap := lab.Snapshot
	var arcs []ted.ArcID
	var sids []compute.SID
	for hop := range route.Hops {
		if hop.Kind == lspdb.LabelHop {
			sids = append(sids, compute.SID{Label: hop.Value})
			continue
		}
		back, ok := snap.ArcByAddr(hop.Addr)
		if !ok {
			return nil
		}
		arcs = append(arcs, back.Reverse())
	}
	if sids == nil {
		return arcs
	}
	head, _ := snap.NodeByName(from)
	found, err := lab.expander.Expand(snap, head, sids)
	if err != nil {
		return nil
	}
	return found.Arcs
}

// Via returns the routers of the LSP's path as "a b c", "none" or "broken".
func (t *Tunnel) Via() string {
	if t.Route == "" {
		return "none"
	}
	snap, names := t.Router.lab.Snapshot, []string{t.Router.Name}
	for _, a := range t.Arcs() {
		names = append(names, snap.Node(snap.To(a)).Name)
	}
	if len(names) == 1 {
		return "broken"
	}
	return strings.Join(names, " ")
}
