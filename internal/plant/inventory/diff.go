package inventory

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/plant/catalogue"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A Diff tells what only the records, or only the network, have.
type Diff struct {
	Matched int `json:"matched"` // links

	SitesOnlyInRecords []string `json:"sites_only_in_records"`
	RoutersOnlyLive    []string `json:"routers_only_in_network"`
	OnlyInRecords      []string `json:"circuits_only_in_records"`
	OnlyLive           []string `json:"links_only_in_network"`
	// Conflicts tell where both have a link and disagree, or its match is uncertain.
	Conflicts []string `json:"conflicts"`

	records, live *ted.Snapshot
	routers       []ted.NodeID                // by site; -1 for none
	links         map[ted.LinkID][]ted.LinkID // by circuit: its link, or those that it may be
	taken         []bool                      // by live link
}

// Same reports whether there is no difference.
func (d *Diff) Same() bool {
	return len(d.SitesOnlyInRecords)+len(d.RoutersOnlyLive)+len(d.OnlyInRecords)+len(d.OnlyLive)+len(d.Conflicts) == 0
}

// Compare matches sites to routers by name, and circuits to the links between those: by
// circuit ID, else by address, else by number.
func Compare(records, live *ted.Snapshot) *Diff {
	d := &Diff{
		SitesOnlyInRecords: []string{}, RoutersOnlyLive: []string{}, OnlyInRecords: []string{}, OnlyLive: []string{}, Conflicts: []string{},
		records: records, live: live, links: map[ted.LinkID][]ted.LinkID{}, taken: make([]bool, live.NumLinks()),
	}
	d.matchSites()
	var order [][2]ted.NodeID
	circuits, links := map[[2]ted.NodeID][]ted.LinkID{}, map[[2]ted.NodeID][]ted.LinkID{}
	for l := range ted.LinkID(live.NumLinks()) {
		a, b := live.From(l.Arc()), live.To(l.Arc())
		links[[2]ted.NodeID{min(a, b), max(a, b)}] = append(links[[2]ted.NodeID{min(a, b), max(a, b)}], l)
	}
	for c := range ted.LinkID(records.NumLinks()) {
		a, b := d.routers[records.From(c.Arc())], d.routers[records.To(c.Arc())]
		ends := [2]ted.NodeID{min(a, b), max(a, b)}
		if circuits[ends] = append(circuits[ends], c); len(circuits[ends]) == 1 {
			order = append(order, ends)
		}
	}
	for _, ends := range order {
		d.matchLinks(circuits[ends], links[ends])
	}
	for l, taken := range d.taken {
		if !taken {
			d.OnlyLive = append(d.OnlyLive, query.LinkName(live, ted.LinkID(l)))
		}
	}
	slices.Sort(d.OnlyLive)
	d.OnlyLive = slices.Compact(d.OnlyLive) // a LAN is one link
	return d
}

func (d *Diff) matchSites() {
	byName, matched := map[string]ted.NodeID{}, map[ted.NodeID]bool{}
	for n := range ted.NodeID(d.live.NumNodes()) {
		byName[srlg.Fold(d.live.Node(n).Name)] = n
	}
	for _, site := range d.records.Topology().Nodes {
		n, known := d.live.NodeByName(site.Name)
		if !known {
			n, known = byName[srlg.Fold(site.Name)]
		}
		if addr, err := netip.ParseAddr(site.Name); err == nil && !known {
			n, known = d.live.NodeByAddr(addr)
		}
		if !known {
			n, d.SitesOnlyInRecords = -1, append(d.SitesOnlyInRecords, site.Name)
		}
		d.routers, matched[n] = append(d.routers, n), true
	}
	for n := range ted.NodeID(d.live.NumNodes()) {
		if node := d.live.Node(n); !matched[n] && !node.LAN {
			d.RoutersOnlyLive = append(d.RoutersOnlyLive, node.Name)
		}
	}
	for _, site := range d.SitesOnlyInRecords[:min(len(d.SitesOnlyInRecords), maxHints)] {
		if router, near := suggest.Nearest(site, slices.Values(d.RoutersOnlyLive)); near {
			d.conflict("the site %q may be the router %q", site, router)
		}
	}
}

func (d *Diff) conflict(format string, args ...any) {
	d.Conflicts = append(d.Conflicts, fmt.Sprintf(format, args...))
}

func idOf(l *ted.Link) string { return srlg.Fold(l.Plant().ID) }

func sameID(c, l *ted.Link) bool { return idOf(c) != "" && idOf(c) == idOf(l) }

func sameAddress(c, l *ted.Link) bool {
	return slices.ContainsFunc([]netip.Addr{c.AB.Addr, c.BA.Addr}, func(a netip.Addr) bool { return a.IsValid() && (a == l.AB.Addr || a == l.BA.Addr) })
}

// matchLinks matches the circuits and links between two routers.
func (d *Diff) matchLinks(circuits, links []ted.LinkID) {
	for _, same := range []func(c, l *ted.Link) bool{sameID, sameAddress} {
		circuits = slices.DeleteFunc(circuits, func(c ted.LinkID) bool {
			i := slices.IndexFunc(links, func(l ted.LinkID) bool { return same(d.records.Link(c), d.live.Link(l)) })
			if i >= 0 {
				d.pair(c, links[i])
				links = slices.Delete(links, i, i+1)
			}
			return i >= 0
		})
	}
	switch {
	case len(circuits) == 0:
	case len(links) == 0:
		for _, c := range circuits {
			d.OnlyInRecords = append(d.OnlyInRecords, query.LinkName(d.records, c))
		}
	case len(circuits) == 1 && len(links) == 1:
		d.pair(circuits[0], links[0])
	default:
		for _, c := range circuits {
			d.links[c] = links
		}
		for _, l := range links {
			d.taken[l] = true
		}
		key := d.live.Link(links[0]).Key()
		d.Matched += min(len(circuits), len(links))
		d.conflict("between %s and %s the records have %d and the network %d that nothing tells apart: give each circuit an interface address",
			key.A, key.B, len(circuits), len(links))
	}
}

func (d *Diff) pair(c, l ted.LinkID) {
	d.Matched, d.links[c], d.taken[l] = d.Matched+1, []ted.LinkID{l}, true
	circuit, link, name := d.records.Link(c), d.live.Link(l), query.LinkName(d.records, c)
	if idOf(circuit) != "" && idOf(link) != "" && !sameID(circuit, link) {
		d.conflict("%s is the circuit %q in the network", name, link.Plant().ID)
	}
	// A rate is advertised as a float, and may be that of the payload.
	const tolerance = 0.05
	recorded, advertised := float64(circuit.AB.Bandwidth.Value), float64(cmp.Or(link.AB.Bandwidth.Value, link.BA.Bandwidth.Value))
	if least := min(recorded, advertised); least > 0 && least < (1-tolerance)*max(recorded, advertised) {
		d.conflict("%s has %.4g Gbit/s in the records and %.4g Gbit/s in the network", name, recorded/1e9, advertised/1e9)
	}
}

// Catalogue returns what the records add to the network. Where a circuit may be any of
// several links, all of them get its risks and tags, and none its ID.
func (d *Diff) Catalogue() *catalogue.File {
	records := d.records.Topology()
	file, entries := &catalogue.File{Cuts: catalogue.Cuts(records.Cuts)}, map[srlg.ID]int{}
	owners := map[ted.LinkID]int{}
	for _, links := range d.links {
		owners[links[0]]++
	}
	for c, link := range records.Links {
		links, facts := d.links[ted.LinkID(c)], link.Plant()
		if len(links) > 1 || len(links) == 1 && owners[links[0]] > 1 {
			if facts = (srlg.Circuit{Tags: facts.Tags}); link.Plant().Carrier != "" {
				facts.Tags = facts.Tags.Union(srlg.NewTags(srlg.Tag{Key: srlg.CarrierKey, Value: link.Plant().Carrier}))
			}
		}
		for _, l := range links {
			ref := catalogue.RefByEnds(d.live, l)
			for _, id := range link.SRLGs {
				if _, listed := entries[id]; !listed {
					entries[id], file.Risks = len(file.Risks), append(file.Risks, catalogue.RiskOf(d.records.Risk(id)))
				}
				file.Risks[entries[id]].Links = append(file.Risks[entries[id]].Links, ref)
			}
			if ref.Circuit = facts.ID; facts != (srlg.Circuit{}) {
				file.Circuits = append(file.Circuits, catalogue.CircuitOf(ref, facts))
			}
		}
	}
	for site, node := range records.Nodes {
		if n := d.routers[site]; n >= 0 && (node.Tags != srlg.Tags{} || node.Availability.Stated) {
			file.Routers = append(file.Routers, catalogue.RouterOf(d.live.Node(n).Name, node.Tags, node.Availability))
		}
	}
	return file
}
