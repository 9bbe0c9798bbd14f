package controller

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// initiations are the LSPs that the operator wants pced to own.
type initiations struct {
	desired   map[string]*desired              // by name
	desiredAt nested[string, string, *desired] // by the head-end or the peer that they name, and then by name
	pairs     map[string]*intent.LSP

	services   map[string]*service
	servicesIn [lspdb.NumServiceStates]int // by state
	emptied    []string                    // the services that the present change has taken LSPs from
}

// A desired LSP is one to initiate. Until its router has it, its record has no PLSP-ID.
type desired struct {
	intent.LSP
	id lspdb.ID
	// foundIn is the latest epoch that had all the routers that it avoids, if any.
	foundIn uint32
}

// putLSP makes a single LSP wanted.
func (c *Controller) putLSP(spec intent.LSP) {
	w := c.desired[spec.Name]
	if w != nil && sameIdentity(w.LSP, spec) {
		if t := c.task(w.id); !reflect.DeepEqual(signalled(w.LSP), signalled(spec)) {
			t.resend, t.tracedIn, w.foundIn = t.resend || c.db.LSP(w.id).PLSPID != 0, 0, 0
		}
		if !reflect.DeepEqual(w.LSP, spec) {
			c.leaveService(w)
			w.LSP = spec
			c.joinService(w)
			c.edit(w.id, w.steer)
		} else if w.Service != "" { // its groups may be new
			c.mark(w.id, changed)
		}
		return
	}
	// Intent that is loaded at a start may be older than any LSP.
	l := c.namesake(spec)
	foreign := c.foreign[spec.Name] || l != nil && !l.Initiated && c.hasIntent && c.steering() && !c.hasCreated(spec)
	if w != nil {
		c.dropLSP(spec.Name)
	}
	c.setForeign(spec.Name, foreign)
	w = &desired{LSP: spec}
	c.awaitCreation(w)
	c.desired[spec.Name] = w
	c.desiredAt.put(place(spec), spec.Name, w)
	c.joinService(w)
}

// signalled returns an LSP without what is of no concern to its router or its path.
func signalled(spec intent.LSP) intent.LSP {
	spec.Handling, spec.Owner, spec.Service = intent.Handling{}, "", ""
	return spec
}

// dropLSP has a single LSP removed.
func (c *Controller) dropLSP(name string) {
	c.setForeign(name, false)
	w := c.desired[name]
	if w == nil {
		return
	}
	c.markNamesake(w.LSP) // it may have awaited adoption
	delete(c.desired, name)
	c.leaveService(w)
	c.desiredAt.drop(place(w.LSP), name)
	c.edit(w.id, func(l *lspdb.LSP) { l.Deleting = true })
}

// sameIdentity reports whether an update can turn one LSP into the other.
func sameIdentity(a, b intent.LSP) bool {
	return a.From == b.From && a.To == b.To && a.Peer == b.Peer &&
		strings.EqualFold(a.Setup, b.Setup) && a.Color == b.Color && a.Preference == b.Preference
}

// awaitCreation gives a desired LSP a record that is on no router.
func (c *Controller) awaitCreation(w *desired) lspdb.ID {
	l := lspdb.LSP{Name: w.Name, Constraints: new(compute.Constraints)}
	w.own(&l)
	w.id = c.add(l).ID
	c.task(w.id).joined = true
	return w.id
}

func (w *desired) own(l *lspdb.LSP) {
	l.Initiated, l.Preference, l.Unsupported = true, w.Preference, ""
	if w.Color != 0 {
		l.Color = ted.Some(w.Color)
	}
	w.steer(l)
}

func (w *desired) steer(l *lspdb.LSP) {
	l.Steer(lspdb.Steering{Handling: w.Handling, Service: w.Service, Home: l.Steering().Home})
	if l.Holding = (ted.Optional[uint8]{}); w.Priority != nil {
		l.Holding = ted.Some(*w.Priority)
	}
}

// headPeer returns the peer on which an LSP is to be created, or nil.
func (c *Controller) headPeer(spec intent.LSP) *peer {
	addrs := c.db.Index().Addresses(spec.From)
	if addr, err := netip.ParseAddr(spec.Peer); err == nil {
		addrs = []netip.Addr{addr}
	}
	var found *peer
	for _, addr := range addrs {
		if p := c.peers[addr]; p != nil && (found == nil || found.stage == disconnected) {
			found = p
		}
	}
	return found
}

// namesake returns the LSP that has a desired LSP's name on its router, or nil.
func (c *Controller) namesake(spec intent.LSP) *lspdb.LSP {
	if p := c.headPeer(spec); p != nil {
		return c.db.LSP(p.byName[spec.Name])
	}
	return nil
}

func (c *Controller) markNamesake(spec intent.LSP) {
	if l := c.namesake(spec); l != nil {
		c.mark(l.ID, changed)
	}
}

func (c *Controller) markDesired(p *peer) {
	for _, name := range c.db.Index().Aliases(p.Addr) {
		for _, lsp := range slices.Sorted(maps.Keys(c.desiredAt[name])) {
			c.mark(c.desiredAt[name][lsp].id, changed)
		}
	}
}

// reconcileInitiated does what an LSP that pced owns needs apart from a path. It
// reports whether the record still exists.
func (c *Controller) reconcileInitiated(id lspdb.ID) bool {
	l, t := c.db.LSP(id), c.task(id)
	if c.leftOver(l) {
		l = c.edit(id, func(l *lspdb.LSP) { l.Initiated, l.Deleting = true, true })
	}
	if l.Initiated && t.notBefore > c.now.Mono {
		c.wake(t, t.notBefore)
	}
	switch w := c.desired[l.Name]; {
	case !l.Initiated, w == nil && !l.Deleting: // a sandbox desires nothing
	case l.Deleting && l.PLSPID == 0 && t.request == nil:
		c.forget(id)
		return false
	case l.Deleting && c.holdRemovals:
	case l.Deleting && l.Delegated:
		c.command(l, Remove)
	case l.Deleting:
		c.command(l, Adopt)
	case l.PLSPID == 0:
		return t.request != nil || c.prepare(w)
	default:
		if c.noteSent(w); !l.Delegated && !t.returned {
			c.command(l, Adopt)
		}
	}
	return true
}

func (c *Controller) command(l *lspdb.LSP, kind CommandKind) {
	p, t := c.peers[l.Peer], c.task(l.ID)
	if c.steering() && l.PLSPID != 0 && !l.Orphan && p.stage >= synced && t.request == nil && t.notBefore <= c.now.Mono {
		c.emit(Command{Kind: kind, Session: p.session, SRPID: c.openRequest(l).srpID, LSP: l})
	}
}

// resolve gives an LSP that pced owns the constraints that it has in this topology.
func (c *Controller) resolve(l *lspdb.LSP) *lspdb.LSP {
	w := c.desired[l.Name]
	if w == nil || w.id != l.ID {
		return l
	}
	l = c.askBinding(l, &w.LSP)
	k, _ := w.Resolve(c.snapshot())
	if unknown := c.unknownExclusion(w); !k.Equal(l.Constraints) {
		return c.edit(l.ID, func(l *lspdb.LSP) { l.Constraints, l.Unsupported = &k, unknown })
	} else if unknown != l.Unsupported {
		return c.edit(l.ID, func(l *lspdb.LSP) { l.Unsupported = unknown })
	}
	return l
}

// unknownExclusion names something that an LSP avoids, and that the topology may have
// under another name. A link whose ends are known is merely down, and so is a router
// if none has appeared since it was last seen. An SRLG's number cannot change.
func (c *Controller) unknownExclusion(w *desired) string {
	const keeps = "it avoids %s %q, which the topology does not have, so it gets no new path"
	routers := slices.Clone(w.Avoid.Nodes)
	for _, link := range w.Avoid.Links {
		routers = append(routers, link.A, link.B)
	}
	if i := slices.IndexFunc(routers, func(name string) bool { return c.db.Index().Router(name) == lspdb.Nowhere }); i < 0 {
		w.foundIn = c.epoch
	} else if w.foundIn < c.newRoutersIn {
		return fmt.Sprintf(keeps, "router", routers[i])
	}
	for _, name := range w.Avoid.SRLGs {
		_, notNumber := strconv.ParseUint(strings.TrimPrefix(name, "SRLG "), 10, 64)
		if _, err := (spec.Resources{SRLGs: []string{name}}).Find(c.snapshot()); err != nil && notNumber != nil {
			return fmt.Sprintf(keeps, "SRLG", name)
		}
	}
	return ""
}

// prepare finds the router for an LSP that is on none, and adopts the LSP if
// the router has it already. It reports whether the record still exists.
func (c *Controller) prepare(w *desired) bool {
	id, p := w.id, c.headPeer(w.LSP)
	err := c.locate(w, p)
	if other := c.namesake(w.LSP); err == nil && other != nil {
		if c.adopts(w, other) {
			c.forget(id)
			w.id = c.edit(other.ID, w.own).ID
			c.task(w.id).tracedIn = 0
			c.noteSent(w)
			return false
		}
		if err = errors.New("its router has another LSP of that name"); other.Deleting {
			err = errors.New("the LSP that it replaces has yet to be removed")
		}
	}
	if err == nil {
		err = p.canCreate(c.db.LSP(id))
	}
	if l := c.db.Edit(id, func(l *lspdb.LSP) { l.Creatable = err == nil }); err != nil && l.Unsupported == "" {
		c.setObstacle(id, &compute.NoPath{Detail: err.Error()}, lspdb.Unplaced)
	}
	return true
}

// adopts reports whether an LSP of a desired LSP's name is the one that pced created.
func (c *Controller) adopts(w *desired, other *lspdb.LSP) bool {
	l, at := c.db.LSP(w.id), c.db.Index()
	return other.Created && !other.Initiated && !other.Orphan && !c.foreign[w.Name] && !c.leftOver(other) &&
		(c.leader || c.hasCreated(w.LSP)) && // a standby waits for the leader's word
		at.Node(other.Source) == at.Node(l.Source) && at.Node(other.Destination) == at.Node(l.Destination) &&
		(!other.Color.Valid || !l.Color.Valid || other.Color == l.Color)
}

// awaitsAdoption reports whether an LSP is about to be taken for a desired one. Until then it
// lacks the constraints, groups and service that decide how it may move.
func (c *Controller) awaitsAdoption(l *lspdb.LSP) bool {
	if !l.Created || l.Initiated {
		return false
	}
	w := c.desired[l.Name]
	return w != nil && c.db.LSP(w.id).PLSPID == 0 && c.adopts(w, l) && c.namesake(w.LSP) == c.db.LSP(l.ID)
}

// locate fills in the end points and the peer of a desired LSP's record.
func (c *Controller) locate(w *desired, p *peer) error {
	if c.snapshot() == nil {
		return lspdb.ErrNoTopology
	}
	ipv6 := c.db.LSP(w.id).Constraints.IPv6
	source, errFrom := c.db.Index().EndPoint(w.From, ipv6)
	destination, errTo := c.db.Index().EndPoint(w.To, ipv6)
	c.edit(w.id, func(l *lspdb.LSP) {
		if l.Source, l.Destination = source, destination; p != nil {
			l.Peer = p.Addr
			if p.stage == settled && c.task(w.id).notBefore <= c.now.Mono {
				l.Unacknowledged = nil
			}
		}
	})
	if err := cmp.Or(errFrom, errTo); err != nil {
		return err
	} else if p == nil || p.stage == disconnected {
		return fmt.Errorf("%s has no stateful session; set peer if it connects from an address that the topology lacks", w.From)
	}
	return nil
}

func (p *peer) canCreate(l *lspdb.LSP) error {
	switch {
	case !slices.Contains(p.Initiates, l.Constraints.Setup):
		return fmt.Errorf("its router does not let a PCE create %s LSPs", spec.SetupName(l.Constraints.Setup))
	case l.Constraints.IPv6 && !p.InitiatesIPv6:
		return errors.New("IPv6 LSPs may not be created on its router")
	case p.RefuseName != nil && p.RefuseName(l.Name) != nil:
		return p.RefuseName(l.Name)
	case p.stage != settled:
		return errors.New("its router is still synchronising")
	}
	return nil
}

// CheckLSP says why an LSP, or a pair, should not be added to the intent: a
// router has one of its own by that name, or must not be given the name.
func (c *Controller) CheckLSP(spec intent.LSP) error {
	singles, _ := spec.Expand()
	for _, single := range singles {
		if l := c.namesake(single); l != nil && !l.Initiated {
			return fmt.Errorf("%s already has an LSP named %q", spec.From, single.Name)
		}
		if p := c.headPeer(single); p != nil && p.RefuseName != nil && p.RefuseName(single.Name) != nil {
			return p.RefuseName(single.Name)
		}
	}
	return nil
}
