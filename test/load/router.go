//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/pcep/session"
	"github.com/pced/pced/ted"
)

// Where the sessions come from. A PCE tells routers apart by address.
var (
	firstRouter  = netip.MustParseAddr("127.1.0.1")
	askerAddress = netip.MustParseAddr("127.0.0.4")
	feedAddress  = netip.MustParseAddr("127.0.0.9")
)

var routerOpen = pcep.Open{
	Keepalive: 30, DeadTimer: 120, Stateful: new(pcep.StatefulUpdate),
	AssociationTypes: []pcep.AssociationType{pcep.AssociationDisjoint},
	SetupTypes:       []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR}, SR: &pcep.SRCapability{MSD: msd},
}

// A router is a head-end that installs every update at once. It keeps a few
// dozen bytes for an LSP where a [pcc.Client] keeps the whole report.
type router struct {
	fleet     *fleet
	node      ted.NodeID
	source    netip.Addr
	segmented bool
	objective pcep.MetricType

	// Guarded by fleet.mu.
	lsps       []*lsp
	pair       *pair
	lastPLSPID uint32

	session *session.Session
	served  chan struct{} // closed when the session's goroutine has returned
}

// connect opens a session, and reports every LSP in a message of its own.
func (r *router) connect(ctx context.Context, pce netip.AddrPort) error {
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: r.source.AsSlice()}}
	conn, err := dialer.DialContext(ctx, "tcp", pce.String())
	if err == nil {
		r.session, err = session.Establish(ctx, conn, session.Config{Role: session.PCC, Open: routerOpen})
	}
	if err != nil {
		return fmt.Errorf("router %v got no session: %w", r.source, err)
	}
	r.served = make(chan struct{})
	go r.serve()

	r.fleet.mu.Lock()
	defer r.fleet.mu.Unlock()
	var reports []pcep.Report
	for _, l := range r.lsps {
		report := l.report(0)
		report.LSP.Sync = true
		reports = append(reports, report)
	}
	r.send(append(reports, pcep.Report{ERO: &pcep.Route{}})...)
	return nil
}

func (r *router) disconnect() {
	if r.session != nil {
		r.session.Close(pcep.CloseNoExplanation)
		<-r.served
		r.session = nil
	}
}

func (r *router) send(reports ...pcep.Report) {
	messages := make([]pcep.Message, len(reports))
	for i := range reports {
		messages[i] = &pcep.PCRpt{Reports: reports[i : i+1]}
	}
	_ = r.session.Send(messages...) // serve hears why the session has ended
}

func (r *router) serve() {
	defer close(r.served)
	for f := r.fleet; ; {
		message, err := r.session.Receive()
		if errors.Is(err, session.ErrClosed) {
			return
		}
		now := time.Now()
		f.mu.Lock()
		switch m := message.(type) {
		case nil:
			f.blame("router %v lost its session: %w", r.source, err)
		case *pcep.PCUpd:
			for i := range m.Updates {
				r.install(&m.Updates[i], now)
			}
		default:
			f.blame("router %v was sent %v", r.source, m)
		}
		f.mu.Unlock()
		if err != nil {
			return
		}
	}
}

// install moves an LSP. RSVP-TE makes before it breaks, so it reports the new
// instance and then the end of the old.
func (r *router) install(u *pcep.Update, now time.Time) {
	f := r.fleet
	if f.lastUpdate = now; f.firstUpdate.IsZero() {
		f.firstUpdate = now
	}
	i := slices.IndexFunc(r.lsps, func(l *lsp) bool { return l.plspID == u.LSP.PLSPID })
	if i < 0 || !r.lsps[i].delegated {
		f.blame("router %v got an update for PLSP-ID %d, which it has not delegated", r.source, u.LSP.PLSPID)
		return
	}
	l := r.lsps[i]
	next, err := routeOf(u.ERO, r.segmented)
	if err != nil || u.Fault != nil || !u.LSP.Delegate {
		f.blame("%s got a faulty update: %v", l.name(), &pcep.PCUpd{Updates: []pcep.Update{*u}})
		return
	}
	if l.pair != nil && len(next) > 0 {
		if len(u.Associations) != 1 || u.Associations[0].Status == nil {
			f.blame("%s got a path without a DISJOINTNESS-STATUS", l.name())
			return
		}
		l.pair.claimed = *u.Associations[0].Status
	}
	var retired []pcep.Report
	if !r.segmented && len(l.route) > 0 {
		retired = append(retired, l.removal())
		l.instance = max(1, l.instance+1)
	}
	if !slices.Equal(next, l.route) {
		l.route, l.moved, l.traced = next, now, false
	}
	r.send(append([]pcep.Report{l.report(u.SRP.ID)}, retired...)...)
}

// replacePair deletes the router's pair, and delegates one to another tail.
func (r *router) replacePair() {
	r.fleet.mu.Lock()
	defer r.fleet.mu.Unlock()
	old := r.pair
	r.lsps = slices.DeleteFunc(r.lsps, func(l *lsp) bool { return l.pair == old })
	r.fleet.addPair(r)
	r.send(old.members[0].removal(), old.members[1].removal(), r.pair.members[0].report(0), r.pair.members[1].report(0))
}

func (l *lsp) report(srpID uint32) pcep.Report {
	r, n := l.router, l.router.fleet.net
	report := pcc.Delegated(l.plspID, l.name(), setupOf(r.segmented), n.Node(r.node).RouterID, n.Node(l.tail).RouterID)
	report.SRP.ID, report.LSP.Delegate, report.LSP.Identifiers.LSPID = srpID, l.delegated, l.instance
	report.LSPA = &pcep.LSPA{SetupPriority: 7, HoldingPriority: 7}
	report.Metrics = []pcep.Metric{{Type: r.objective}}
	if l.mbps > 0 {
		report.Bandwidth = &pcep.Bandwidth{BytesPerSecond: float32(l.mbps) * 1e6 / 8}
	}
	if l.pair != nil {
		report.Associations = []pcep.Association{pcc.Disjoint(n.Node(r.node).RouterID, l.pair.id, diversity)}
	}
	if len(l.route) > 0 {
		report.ERO.Hops = l.route.hops(r.segmented)
		report.RRO, report.LSP.State = report.ERO, pcep.LSPUp
	}
	return report
}

func (l *lsp) removal() pcep.Report {
	report := l.report(0)
	report.LSP.Remove, report.LSP.State, report.RRO = true, pcep.LSPDown, nil
	return report
}

func setupOf(segmented bool) pcep.SetupType {
	if segmented {
		return pcep.SetupSR
	}
	return pcep.SetupRSVP
}

func (r route) hops(segmented bool) []pcep.Hop {
	hops := make([]pcep.Hop, len(r))
	for i, hop := range r {
		if segmented {
			hops[i] = &pcep.SRHop{SID: hop}
		} else {
			hops[i] = &pcep.PrefixHop{Prefix: netip.PrefixFrom(address(hop), 32)}
		}
	}
	return hops
}

func routeOf(ero pcep.Route, segmented bool) (route, error) {
	r := make(route, len(ero.Hops))
	for i, hop := range ero.Hops {
		label, isLabel := hop.(*pcep.SRHop)
		prefix, isPrefix := hop.(*pcep.PrefixHop)
		switch {
		case segmented && isLabel && label.Format == pcep.SIDLabel:
			r[i] = label.SID
		case !segmented && isPrefix && !prefix.Loose && prefix.Prefix.Addr().Is4():
			r[i] = number(prefix.Prefix.Addr())
		default:
			return nil, fmt.Errorf("hop %d, %v, is of the wrong kind", i+1, hop)
		}
	}
	return r, nil
}
