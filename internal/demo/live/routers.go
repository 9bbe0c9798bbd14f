package live

import (
	"context"
	"fmt"
	"net/netip"

	"golang.org/x/sync/errgroup"

	"github.com/pced/pced/internal/demo"
	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// RunRouters gives every router a PCEP session, over which it delegates the LSPs
// of its services. It calls ready once all have reported, and returns when ctx ends.
func (d *Demo) RunRouters(ctx context.Context, ready func()) error {
	p, err := newPanel()
	if err != nil {
		return err
	}
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return d.Daemon.ServePCEP(ctx, p) })
	tasks.Go(func() error {
		for _, router := range d.network.Topology().Nodes {
			if err := d.startRouter(ctx, p, router); err != nil {
				return fmt.Errorf("starting the router %s: %w", router.Name, err)
			}
		}
		ready()
		return nil
	})
	return tasks.Wait()
}

// startRouter leaves a session running, which the daemon's side ends.
func (d *Demo) startRouter(ctx context.Context, p *panel, router *ted.Node) error {
	var lsps []pcep.Report
	for i, s := range d.services {
		if s.From != router.Name {
			continue
		}
		tail, err := routerID(d.network, s.To)
		if err != nil {
			return err
		}
		group := pcc.Disjoint(router.RouterID, associationID(i), s.Disjoint)
		for _, suffix := range [...]string{"-a", "-b"} {
			lsp := pcc.Delegated(uint32(len(lsps)+1), s.Name+suffix, s.Setup, router.RouterID, tail, group)
			if s.Gbps != 0 {
				lsp.Bandwidth = &pcep.Bandwidth{BytesPerSecond: float32(s.Gbps) * 1e9 / 8}
			}
			if s.FlexAlgo != 0 {
				lsp.LSPA = &pcep.LSPA{SRAlgorithm: &pcep.SRAlgorithm{Algorithm: s.FlexAlgo, Strict: true}}
			}
			lsps = append(lsps, lsp)
		}
	}
	conn, err := p.dial(ctx, router.RouterID)
	if err != nil {
		return err
	}
	client, err := pcc.New(context.WithoutCancel(ctx), conn, pcc.Config{Stateful: true, Color: true, SR: true, Algorithms: true})
	if err != nil {
		return err
	}
	return client.Sync(lsps...)
}

// groupsOf names the associations that the routers signal.
func groupsOf(network *ted.Snapshot, services []demo.Service) ([]intent.Group, error) {
	groups := make([]intent.Group, len(services))
	for i, s := range services {
		head, err := routerID(network, s.From)
		if err != nil {
			return nil, err
		}
		groups[i] = intent.Group{
			Name: s.Name, Disjoint: kindsOf(s.Disjoint), Strict: s.Disjoint&pcep.DisjointStrict != 0,
			Association: &intent.Association{ID: associationID(i), Source: head.String()},
		}
	}
	return groups, nil
}

func associationID(service int) uint16 { return uint16(service + 1) }

func kindsOf(flags pcep.DisjointFlags) (kinds []string) {
	for _, kind := range [...]struct {
		flag pcep.DisjointFlags
		word string
	}{{pcep.DisjointLink, "link"}, {pcep.DisjointNode, "node"}, {pcep.DisjointSRLG, "srlg"}} {
		if flags&kind.flag != 0 {
			kinds = append(kinds, kind.word)
		}
	}
	return kinds
}

func routerID(network *ted.Snapshot, name string) (netip.Addr, error) {
	n, err := spec.FindNode(network, name)
	if err != nil {
		return netip.Addr{}, err
	}
	return network.Node(n).RouterID, nil
}
