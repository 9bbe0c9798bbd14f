package demo

import (
	"context"
	"fmt"
	"net/netip"
	"time"

	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// A Router asks a PCE for paths over PCEP. All that it reports is read from the
// replies: the topology serves only to put addresses and labels into words.
type Router struct {
	client    *pcc.Client
	snap      *ted.Snapshot
	lastGroup uint16
}

// Connect opens a session with the PCE at address, which serves the same
// topology. The router can push msd labels, or any number if that is 0.
func Connect(ctx context.Context, address string, snap *ted.Snapshot, msd uint8) (*Router, error) {
	client, err := pcc.Dial(ctx, pcc.Config{Address: address, SR: true, MSD: msd})
	if err != nil {
		return nil, err
	}
	return &Router{client: client, snap: snap}, nil
}

// Close ends the session.
func (r *Router) Close() { r.client.Close() }

func (r *Router) request(from, to string, setup pcep.SetupType) (pcep.Request, error) {
	var ids [2]netip.Addr
	for i, name := range [...]string{from, to} {
		n, ok := r.snap.NodeByName(name)
		if !ok {
			return pcep.Request{}, fmt.Errorf("there is no router %q", name)
		}
		ids[i] = r.snap.Node(n).RouterID
	}
	request := pcc.Path(ids[0], ids[1])
	request.RP.SetupType = setup
	return request, nil
}

// ask returns a path for each member, nil where there is none.
func (r *Router) ask(ctx context.Context, q pcc.Query) ([]*Path, error) {
	answers, err := r.client.Ask(ctx, q)
	if err != nil {
		return nil, err
	}
	paths := make([]*Path, len(answers))
	for i := range answers {
		if err := answers[i].Err; err != nil {
			return nil, fmt.Errorf("the PCE refused: %w", err)
		}
		if path := answers[i].Path(); path != nil {
			head, _ := r.snap.NodeByAddr(q.Members[i].EndPoints.Source)
			if paths[i], err = trace(r.snap, head, path.ERO.Hops); err != nil {
				return nil, fmt.Errorf("the PCE's path: %w", err)
			}
		}
	}
	return paths, nil
}

// disjoint asks for a pair as a disjoint association (RFC 8800).
func (r *Router) disjoint(ctx context.Context, from, to string, setup pcep.SetupType, flags pcep.DisjointFlags) (*Pair, error) {
	request, err := r.request(from, to, setup)
	if err != nil {
		return nil, err
	}
	r.lastGroup++
	start := time.Now()
	paths, err := r.ask(ctx, pcc.Group(pcc.Disjoint(r.client.LocalAddr, r.lastGroup, flags), request, request))
	if err != nil {
		return nil, err
	}
	took := time.Since(start)
	// The members are alike, so either may get the shorter path.
	if paths[0] != nil && paths[1] != nil && paths[1].Km < paths[0].Km {
		paths[0], paths[1] = paths[1], paths[0]
	}
	pair := newPair(r.snap, paths[0], paths[1])
	pair.RoundTrip = took
	return pair, nil
}

func (r *Router) linkDisjoint(ctx context.Context, from, to string) (*Pair, error) {
	return r.disjoint(ctx, from, to, pcep.SetupRSVP, pcep.DisjointLink)
}

// removeAndRepeat asks for the shortest path, and then for one that excludes
// its links (RFC 5521).
func (r *Router) removeAndRepeat(ctx context.Context, from, to string) (*Pair, error) {
	request, err := r.request(from, to, pcep.SetupRSVP)
	if err != nil {
		return nil, err
	}
	first, err := r.ask(ctx, pcc.Query{Members: []pcep.Request{request}})
	if err != nil {
		return nil, err
	}
	if first[0] == nil {
		return &Pair{}, nil
	}
	request.XRO = &pcep.XRO{Handling: pcep.Handling{Mandatory: true}}
	for _, a := range first[0].arcs {
		addr := r.snap.Arc(a).Addr
		request.XRO.Exclusions = append(request.XRO.Exclusions, pcep.Exclusion{
			Type: pcep.ExcludePrefix, Attribute: pcep.AttributeInterface, Prefix: netip.PrefixFrom(addr, addr.BitLen()),
		})
	}
	second, err := r.ask(ctx, pcc.Query{Members: []pcep.Request{request}})
	if err != nil {
		return nil, err
	}
	return newPair(r.snap, first[0], second[0]), nil
}
