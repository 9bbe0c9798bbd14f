package api

import (
	"context"
	"net/http"
	"net/netip"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"go.uber.org/zap"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls"
	"github.com/pced/pced/ted/topofile"
)

// TopologyStatus sums up the topology in use.
type TopologyStatus struct {
	Name     string   `json:"name"`
	Version  uint64   `json:"version" doc:"Grows with each change."`
	Nodes    int      `json:"nodes"`
	Links    int      `json:"links"`
	Stale    bool     `json:"stale" doc:"The source is lost, and this is the last that it said."`
	Warnings []string `json:"warnings"`
}

// A Router is a node of the topology.
type Router struct {
	Name       string `json:"name"`
	RouterID   string `json:"router_id,omitempty"`
	Links      int    `json:"links" doc:"That it can send over."`
	LAN        bool   `json:"lan,omitempty"`
	Overloaded bool   `json:"overloaded,omitempty"`
}

// A Risk is an SRLG with what depends on it.
type Risk struct {
	query.Risk
	Links    []intent.Link `json:"links"`
	SharedBy int           `json:"shared_by" doc:"Groups of which several members cross it, asked about or not."`
}

// A Peer is a source of BGP-LS.
type Peer struct {
	Address     string    `json:"address"`
	AS          uint32    `json:"as"`
	RouterID    string    `json:"router_id,omitempty"`
	Established bool      `json:"established"`
	Synced      bool      `json:"synced" doc:"It has sent a whole table."`
	Since       time.Time `json:"since"`
	NLRIs       int       `json:"nlris"`
	StaleNLRIs  int       `json:"stale_nlris" doc:"Kept from earlier sessions."`
	LastError   string    `json:"last_error,omitempty"`
}

func (s *Server) registerNetwork() {
	topology := operation("get-topology", "GET /topology", "The topology, as a topology file")
	topology.Responses = map[string]*huma.Response{"200": {
		Description: "A file that pced serve --topology reads back.",
		Content:     map[string]*huma.MediaType{"application/json": {Schema: &huma.Schema{Type: huma.TypeObject}}},
	}}
	huma.Register(s.api, topology, s.topology)
	read(s, operation("get-topology-status", "GET /topology/status", "The topology's size, age and warnings"), s.topologyStatus)
	read(s, operation("list-warnings", "GET /warnings", "Oddities of the topology and the risk catalogue"), s.warnings)
	read(s, operation("list-routers", "GET /routers", "Routers and LANs"), s.routers)
	read(s, operation("list-links", "GET /links", "The directions of links, with capacity, bookings and who holds them; the fullest first"), s.links)
	read(s, operation("list-risks", "GET /risks", "SRLGs and their links"), s.risks)
	read(s, operation("list-algorithms", "GET /algorithms", "SR algorithms, and why one is not used"), s.algorithms)
	read(s, operation("list-peers", "GET /peers", "BGP-LS peers"), s.peers)
}

func (s *Server) snapshot() (*ted.Snapshot, error) {
	if snap := s.state().Snapshot; snap != nil {
		return snap, nil
	}
	return nil, lspdb.ErrNoTopology
}

func (s *Server) topology(context.Context, *struct{}) (*huma.StreamResponse, error) {
	snap, err := s.snapshot()
	if err != nil {
		return nil, problemFor(err)
	}
	return &huma.StreamResponse{Body: func(ctx huma.Context) {
		ctx.SetHeader("Content-Type", "application/json")
		ctx.SetStatus(http.StatusOK)
		if err := topofile.WriteJSON(ctx.BodyWriter(), snap.Topology()); err != nil {
			s.Logger.Debug("the topology was not sent in full", zap.Error(err))
		}
	}}, nil
}

func (s *Server) topologyStatus(context.Context, *struct{}) (*TopologyStatus, error) {
	snap, err := s.snapshot()
	if err != nil {
		return nil, err
	}
	return statusOf(snap), nil
}

func statusOf(snap *ted.Snapshot) *TopologyStatus {
	t := snap.Topology()
	return &TopologyStatus{t.Name, snap.Version(), snap.NumNodes(), snap.NumLinks(), t.Stale, append([]string{}, t.Warnings...)}
}

func (s *Server) warnings(_ context.Context, in *struct {
	Text string `query:"text" doc:"Part of the warning, in any letter case."`
	Paging
}) (page view.Page[string], err error) {
	snap, err := s.snapshot()
	if err != nil {
		return page, err
	}
	return pageOf(in.Paging, snap.Topology().Warnings, Named{in.Text}.matches, itself), nil
}

func (s *Server) routers(_ context.Context, in *struct {
	Named
	Paging
}) (page view.Page[Router], err error) {
	snap, err := s.snapshot()
	if err != nil {
		return page, err
	}
	return pageOf(in.Paging, snap.Topology().Nodes, func(n *ted.Node) bool { return in.matches(n.Name) }, func(n *ted.Node) Router {
		id, _ := snap.NodeByName(n.Name)
		return Router{n.Name, addrText(n.RouterID, n.RouterID6), len(snap.Out(id)), n.LAN, n.Overloaded}
	}), nil
}

// addrText returns the first address that is valid, or "".
func addrText(addrs ...netip.Addr) string {
	if i := slices.IndexFunc(addrs, netip.Addr.IsValid); i >= 0 {
		return addrs[i].String()
	}
	return ""
}

// riskIDs holds the SRLGs that a snapshot's links have.
var riskIDs = ted.NewView(func(snap *ted.Snapshot) srlg.Set {
	var ids []srlg.ID
	for _, link := range snap.Topology().Links {
		ids = append(ids, link.SRLGs...)
	}
	return srlg.NewSet(ids...)
})

func (s *Server) risks(_ context.Context, in *struct {
	Named
	Shared bool `query:"shared" doc:"Only those that the members of some group share."`
	Paging
}) (page view.Page[Risk], err error) {
	state := s.state()
	snap := state.Snapshot
	if snap == nil {
		return page, lspdb.ErrNoTopology
	}
	sharedBy := map[srlg.ID]int{}
	for g := range state.DB.Groups(0) {
		if g.State == lspdb.Protected && g.Disjoint&compute.SRLGDisjoint != 0 {
			continue
		}
		_, _, overlap := state.DB.Assess(g)
		for _, id := range overlap.SRLGs {
			sharedBy[id]++
		}
	}
	keep := func(id srlg.ID) bool { return (!in.Shared || sharedBy[id] > 0) && in.matches(snap.Risk(id).String()) }
	return pageOf(in.Paging, riskIDs.Of(snap), keep, func(id srlg.ID) Risk {
		risk := Risk{Risk: query.DescribeRisk(snap, id), SharedBy: sharedBy[id]}
		for _, l := range snap.RiskLinks(id) {
			link := intent.LinkOf(snap.Link(l).Key())
			link.Circuit = snap.Link(l).Plant().ID
			risk.Links = append(risk.Links, link)
		}
		return risk
	}), nil
}

func (s *Server) peers(_ context.Context, in *struct {
	Established string `query:"established" enum:"true,false"`
	Paging
}) (view.Page[Peer], error) {
	wanted := either(in.Established)
	keep := func(p bgpls.PeerStatus) bool { return wanted == nil || *wanted == p.Established }
	return pageOf(in.Paging, s.Peers(), keep, func(p bgpls.PeerStatus) Peer {
		return Peer{p.Address.String(), p.AS, addrText(p.RouterID), p.Established, p.Synced, p.Since, p.NLRIs, p.StaleNLRIs, p.LastError}
	}), nil
}
