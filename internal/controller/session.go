package controller

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pced/pced/internal/controller/lspdb"
)

// A peer is a router as known by its address. It outlives its session while it
// has LSPs or groups.
type peer struct {
	Peer
	session SessionID // the latest, even after its end
	stage   stage

	lsps   idSet // all that it has reported, and that are not yet cleared
	byName map[string]lspdb.ID
	byPLSP map[uint32]lspdb.ID // of this session alone
	bySRP  map[uint32]lspdb.ID // unanswered requests
	groups int                 // that it brought into being
}

// A stage is how far a session has come.
type stage uint8

const (
	disconnected stage = iota
	syncing
	overdue // still syncing, but no longer waited for
	synced
	settled // late reports have had their time
)

func (p *peer) drop(l *lspdb.LSP) {
	delete(p.lsps, l.ID)
	if p.byName[l.Name] == l.ID {
		delete(p.byName, l.Name)
	}
	if p.byPLSP[l.PLSPID] == l.ID {
		delete(p.byPLSP, l.PLSPID)
	}
}

// retire forgets a peer that has left nothing behind.
func (c *Controller) retire(p *peer) {
	if p.stage == disconnected && len(p.lsps) == 0 && p.groups == 0 {
		delete(c.peers, p.Addr)
	}
}

// afterStage calls f if the session is still at its present stage by then.
func (c *Controller) afterStage(p *peer, wait time.Duration, f func()) {
	session, stage := p.session, p.stage
	c.after(wait, func() {
		if p.session == session && p.stage == stage && c.peers[p.Addr] == p {
			f()
		}
	})
}

func (c *Controller) markPeer(p *peer) {
	for _, id := range p.lsps.sorted() {
		c.mark(id, changed)
	}
	c.markDesired(p)
}

func (e SessionUp) apply(c *Controller) {
	if p := c.peers[e.Peer.Addr]; p != nil {
		SessionDown{p.session}.apply(c)
	}
	p := c.peers[e.Peer.Addr]
	if p == nil {
		p = &peer{lsps: idSet{}, byName: map[string]lspdb.ID{}}
		c.peers[e.Peer.Addr] = p
	}
	p.Peer, p.session, p.stage = e.Peer, e.Session, syncing
	p.byPLSP, p.bySRP = map[uint32]lspdb.ID{}, map[uint32]lspdb.ID{}
	c.sessions[e.Session], c.reconnectedAt = p, min(c.now.Mono+c.opts.Settle, c.warmAt)
	c.afterStage(p, c.opts.SyncTimeout, func() {
		p.stage = overdue
		c.emit(Notice{Kind: SyncOverdue, Peer: p.Addr, Text: "no end of synchronisation, so its LSPs cannot be moved"})
		c.markPeer(p)
		c.afterStage(p, c.opts.StateTimeout, func() { c.clearOrphans(p) })
	})
}

func (e EndOfSync) apply(c *Controller) {
	p := c.sessions[e.Session]
	if p == nil || p.stage >= synced {
		return
	}
	p.stage = synced
	c.emit(Notice{Kind: SessionSynced, Peer: p.Addr, Text: fmt.Sprintf("LSPs: %d", len(p.byPLSP))})
	c.markPeer(p)
	c.afterStage(p, c.opts.Settle, func() {
		p.stage = settled
		c.clearOrphans(p)
		c.noteMissing(p)
		c.markDesired(p)
	})
}

func (e SessionDown) apply(c *Controller) {
	p := c.sessions[e.Session]
	if p == nil {
		return
	}
	for _, id := range slices.Sorted(maps.Values(p.bySRP)) {
		c.abandonRequest(id)
	}
	delete(c.sessions, e.Session)
	p.stage, p.byPLSP, p.bySRP = disconnected, nil, nil
	for _, id := range p.lsps.sorted() {
		c.edit(id, func(l *lspdb.LSP) { l.Orphan = true })
	}
	c.markDesired(p)
	c.afterStage(p, c.opts.StateTimeout, func() {
		if n := len(p.lsps); n > 0 {
			c.emit(Notice{Kind: StateExpired, Peer: p.Addr, Text: fmt.Sprintf("LSPs: %d", n)})
		}
		c.clearOrphans(p)
	})
	c.retire(p)
}

// clearOrphans forgets the LSPs that a peer has not reported again.
func (c *Controller) clearOrphans(p *peer) {
	for _, id := range p.lsps.sorted() {
		if c.db.LSP(id).Orphan {
			c.vanish(id)
		}
	}
}

// vanish forgets an LSP that its router no longer has. One that the operator
// still wants is created again.
func (c *Controller) vanish(id lspdb.ID) {
	l, failures := c.db.LSP(id), c.task(id).failures
	if c.forget(id); l.Initiated && !l.Orphan {
		c.noteGone(l.Peer, l.Name)
	}
	switch w := c.desired[l.Name]; {
	case w == nil:
	case w.id != id:
		c.mark(w.id, changed) // its name may be free now
	default:
		again := c.awaitCreation(w)
		c.edit(again, func(next *lspdb.LSP) { next.History = l.History })
		if !l.Orphan {
			c.task(again).failures = failures
			c.backOff(c.task(again))
		}
	}
}

// controlled reports whether the LSP is delegated and synchronised, or can be created.
func (c *Controller) controlled(l *lspdb.LSP) bool {
	p := c.peers[l.Peer]
	switch {
	case p == nil || l.Deleting || l.Unsupported != "" || c.awaitsAdoption(l):
		return false
	case l.PLSPID == 0:
		return p.stage == settled && l.Creatable
	}
	return p.stage >= synced && l.Delegated && !l.Orphan
}

func (e ReturnDelegation) apply(c *Controller) {
	l := c.db.LSP(e.LSP)
	if l == nil || !c.steering() || l.PLSPID == 0 || !c.controlled(l) {
		return
	}
	c.abandonRequest(l.ID)
	c.task(l.ID).returned = true
	l = c.edit(l.ID, func(l *lspdb.LSP) { l.Delegated = false })
	c.emit(Command{Kind: Return, Session: c.peers[l.Peer].session, SRPID: c.nextSRP(), LSP: l})
}
