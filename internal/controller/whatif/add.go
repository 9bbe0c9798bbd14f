package whatif

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A NewLink is one that the network might have. It runs both ways, and is in the routing
// domains that its ends have in common.
type NewLink struct {
	A            string   `json:"a"`
	B            string   `json:"b"`
	IGPMetric    uint32   `json:"igp_metric,omitempty" doc:"The default is the median of the links at its ends, like that of te_metric."`
	TEMetric     uint32   `json:"te_metric,omitempty"`
	DelayUS      *uint32  `json:"delay_us,omitempty"`
	BandwidthBPS *uint64  `json:"bandwidth_bps,omitempty"`
	SRLGs        []string `json:"srlgs,omitempty" doc:"Those of the network that it shares, by name or number."`
}

// with returns a snapshot that has some more links, or nil for none.
func with(snap *ted.Snapshot, links []NewLink) (*ted.Snapshot, error) {
	if len(links) == 0 {
		return nil, nil
	}
	t := *snap.Topology()
	t.Links = slices.Clone(t.Links)
	for i := range links {
		link, err := links[i].build(snap, uint32(i))
		if err != nil {
			return nil, fmt.Errorf("add: %w", err)
		}
		t.Links = append(t.Links, link)
	}
	return ted.NewSnapshot(&t)
}

// build gives the nth new link an interface ID and a label from the very top of their ranges.
func (n *NewLink) build(snap *ted.Snapshot, nth uint32) (*ted.Link, error) {
	const topLabel = 1<<20 - 1
	a, errA := spec.FindRouter(snap, n.A)
	b, errB := spec.FindRouter(snap, n.B)
	risks, errRisks := spec.Resources{SRLGs: n.SRLGs}.Find(snap)
	if err := errors.Join(errA, errB, errRisks); err != nil {
		return nil, err
	} else if a == b {
		return nil, fmt.Errorf("a link needs two routers, but %q is both its ends", n.A)
	}
	nearby := slices.Concat(snap.Out(a), snap.Out(b))
	igp := cmp.Or(n.IGPMetric, median(snap, nearby, func(d *ted.Direction) uint32 { return d.IGPMetric.Value }))
	te := cmp.Or(n.TEMetric, median(snap, nearby, func(d *ted.Direction) uint32 { return d.TEMetric.Or(d.IGPMetric.Value) }))
	way := ted.Direction{InterfaceID: math.MaxUint32 - nth, IGPMetric: ted.Some(igp), TEMetric: ted.Some(te), AdjSIDs: []ted.AdjSID{{Label: topLabel - nth}}}
	if n.DelayUS != nil {
		way.Delay = ted.Some(*n.DelayUS)
	}
	if n.BandwidthBPS != nil {
		way.Bandwidth = ted.Some(*n.BandwidthBPS)
	}
	link := &ted.Link{A: snap.Node(a).Name, B: snap.Node(b).Name, AB: way, BA: way, SRLGs: srlg.NewSet(risks.SRLGs...)}
	for _, out := range snap.Out(a) {
		for _, back := range snap.Out(b) {
			join(link, snap.Link(out.Link()), snap.Link(back.Link()))
		}
	}
	return link, nil
}

// join puts a link in the areas and domains that two others have in common.
func join(link, near, far *ted.Link) {
	for _, area := range near.Areas {
		if slices.Contains(far.Areas, area) && !slices.Contains(link.Areas, area) {
			link.Areas = append(link.Areas, area)
		}
	}
	for _, d := range near.Domains {
		if same := func(e ted.LinkDomain) bool { return e.Domain == d.Domain }; slices.ContainsFunc(far.Domains, same) && !slices.ContainsFunc(link.Domains, same) {
			link.Domains = append(link.Domains, ted.LinkDomain{Domain: d.Domain, AB: link.AB.IGPMetric.Value, BA: link.BA.IGPMetric.Value})
		}
	}
}

func median(snap *ted.Snapshot, arcs []ted.ArcID, metric func(*ted.Direction) uint32) uint32 {
	values := make([]uint32, len(arcs))
	for i, a := range arcs {
		values[i] = metric(snap.Arc(a))
	}
	if slices.Sort(values); len(values) == 0 {
		return 1
	}
	return max(1, values[len(values)/2])
}
