package api

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/offline/survey"
	"github.com/pced/pced/internal/plant/advise"
	"github.com/pced/pced/internal/plant/inventory"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// Limits on advice. Larger questions are for "pced advise", away from the daemon.
const (
	maxDemands    = 20_000
	adviceSearch  = 20 * time.Second // after which the best choice so far is the answer
	adviceTimeout = 3 * time.Minute
)

// An AdviceRequest asks which links to buy.
type AdviceRequest struct {
	Protect string   `json:"protect,omitempty" enum:"groups,pairs" doc:"The groups that the daemon has, which is the default, or every pair of routers against the failure of a node or an SRLG."`
	Add     *int     `json:"add,omitempty" minimum:"0" maximum:"5000" doc:"The most links to choose. The default is 1, or with a budget any number."`
	Budget  *float64 `json:"budget,omitempty" minimum:"0" doc:"The most to spend; without quotes, in kilometres."`
	Quotes  *Quotes  `json:"quotes,omitempty" doc:"Without them, links are proposed between routers that are near each other."`
}

// Quotes are a file of candidate links, as "pced advise" reads it.
type Quotes struct {
	Name string `json:"name" maxLength:"255" doc:"One that ends in .csv or .tsv holds a table, and any other links as in a topology file."`
	Data []byte `json:"data"`
}

// Advised answers an [AdviceRequest].
type Advised struct {
	*advise.Advice
	Demands    int      `json:"demands" doc:"The groups or pairs that count."`
	Candidates int      `json:"candidates"`
	Warnings   []string `json:"warnings,omitempty"`
}

func (s *Server) registerAdvice() {
	read(s, operation("advise", "POST /advise", "Choose the links to buy that protect the most groups or pairs; hang up to cancel"), s.advise)
}

func (s *Server) advise(ctx context.Context, in *struct{ Body AdviceRequest }) (*Advised, error) {
	ctx, cancel := context.WithTimeout(ctx, adviceTimeout)
	defer cancel()
	out := new(Advised)
	err := s.analyse(ctx, s.sweeps, func(a *whatif.Analyst) (err error) {
		// One core, so that repairs have the others.
		p := advise.Problem{Options: a.Options, TimeLimit: adviceSearch, Workers: 1}
		if out.Warnings, err = in.Body.pose(&p, a.Sandbox.Snapshot, a.Sandbox.DB); err == nil {
			out.Demands, out.Candidates = len(p.Demands), len(p.Candidates)
			out.Advice, err = p.Solve(ctx)
		}
		return err
	})
	if errors.Is(err, context.DeadlineExceeded) {
		err = access.Problemf(http.StatusServiceUnavailable, "there was no answer within %v; give the topology to pced advise", adviceTimeout)
	}
	return out, err
}

func (r *AdviceRequest) pose(p *advise.Problem, snap *ted.Snapshot, db *lspdb.Frozen) (warnings []string, err error) {
	if snap == nil {
		return nil, lspdb.ErrNoTopology
	}
	if r.Budget != nil {
		p.Budget = ted.Some(*r.Budget)
	} else {
		p.Count = ted.Some(1)
	}
	if r.Add != nil {
		p.Count = ted.Some(*r.Add)
	}
	if r.Protect == "pairs" {
		p.Demands, err = pairDemands(snap)
	} else {
		p.Demands, err = groupDemands(db)
	}
	if err != nil {
		return nil, err
	}
	if p.Network = new(*snap.Topology()); r.Quotes == nil {
		if p.Candidates = advise.Propose(snap); p.Candidates == nil {
			err = errors.New("the routers have no positions from which to propose links: give a file of quotes")
		}
		return nil, err
	}
	var risks []srlg.Risk
	if p.Candidates, risks, warnings, err = r.Quotes.read(p.Network); err != nil {
		return nil, fmt.Errorf("%s: %w", r.Quotes.Name, err)
	}
	p.Network.Risks = slices.Concat(p.Network.Risks, risks)
	for _, risk := range risks {
		warnings = append(warnings, fmt.Sprintf("the network has no risk %q, so none of its links is taken to share it", risk))
	}
	books := slices.ContainsFunc(p.Demands, func(d advise.Demand) bool {
		return slices.ContainsFunc(d.Request.Members, func(m compute.Member) bool { return m.Bandwidth > 0 })
	})
	if books && slices.ContainsFunc(p.Candidates, func(c topofile.Candidate) bool { return !c.Link.AB.Capacity().Valid }) {
		warnings = slices.Insert(warnings, 0, "not every quote states a capacity, and one without carries no LSP that books bandwidth")
	}
	return warnings, nil
}

// read also returns the risks that the network does not have yet.
func (q *Quotes) read(network *ted.Topology) (candidates []topofile.Candidate, risks []srlg.Risk, warnings []string, err error) {
	switch {
	case bytes.HasPrefix(q.Data, []byte("PK\x03\x04")): // it could unpack to far more than a daemon should hold
		return nil, nil, nil, errors.New("the daemon reads no workbook: save it as CSV, or give it to pced advise")
	case !inventory.IsRecords(q.Name):
		candidates, risks, err = topofile.ParseCandidates(q.Data, network)
		return candidates, risks, nil, err
	}
	table, err := inventory.Parse(inventory.Options{Quotes: true}, inventory.File{Name: q.Name, Data: q.Data})
	if err != nil {
		return nil, nil, nil, err
	}
	candidates, risks, err = table.Candidates(network)
	return candidates, risks, table.Warnings, err
}

func pairDemands(snap *ted.Snapshot) (demands []advise.Demand, err error) {
	everyone := survey.Everyone(snap)
	if n := everyone.Size(); n > maxDemands {
		return nil, tooManyDemands(n, "pairs")
	}
	pairs, err := everyone.Sample(maxDemands, 0)
	for _, pair := range pairs {
		m := compute.Member{From: pair.From, To: pair.To}
		demands = append(demands, demand(snap.Node(m.From).Name+" to "+snap.Node(m.To).Name, compute.Group{Disjoint: compute.NodeDisjoint | compute.SRLGDisjoint}, m, m))
	}
	return demands, err
}

// groupDemands leaves out the groups that have fewer than two members with both ends in the topology.
func groupDemands(db *lspdb.Frozen) (demands []advise.Demand, err error) {
	for g := range db.Groups(0) {
		var members []compute.Member
		lsps := db.Members(g)
		for _, l := range lsps {
			m := compute.Member{From: db.Index().Node(l.Source), To: db.Index().Node(l.Destination), Constraints: *l.Constraints}
			if other := db.Opposite(l); other != nil && l.Pairing().Way == lspdb.Back && slices.Contains(lsps, other) {
				continue
			} else if other != nil {
				m.Reverse = other.Constraints
			}
			if m.From != lspdb.Nowhere && m.To != lspdb.Nowhere && m.From != m.To {
				members = append(members, m)
			}
		}
		if g.Disjoint != 0 && len(members) > 1 {
			demands = append(demands, demand(g.Name(), g.Asks(g.Intent), members...))
		}
	}
	if len(demands) > maxDemands {
		return nil, tooManyDemands(len(demands), "groups")
	} else if len(demands) == 0 {
		return nil, errors.New("no group asks for disjoint paths: protect pairs of routers instead")
	}
	return demands, nil
}

func demand(name string, group compute.Group, members ...compute.Member) advise.Demand {
	for i := range members {
		group.Members = append(group.Members, i)
	}
	return advise.Demand{Name: name, Request: compute.Request{Members: members, Groups: []compute.Group{group}}}
}

func tooManyDemands(n int, things string) error {
	return fmt.Errorf("%d %s are more than the daemon's limit of %d: give the topology to pced advise", n, things, maxDemands)
}
