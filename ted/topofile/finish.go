package topofile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/ted"
)

// finish fills in defaults and checks the draft, while lines are still known.
func (d *draft) finish() (*ted.Topology, error) {
	if err := d.checkShape(); err != nil {
		return nil, err
	}
	if !d.verbatim {
		d.fillDefaults()
	}
	if err := d.checkParallelLinks(); err != nil {
		return nil, err
	}
	t := &ted.Topology{Name: d.name, Risks: d.risks, Cuts: d.cuts, FlexAlgos: d.flexAlgos, AffinityNames: d.affinityNames, Incomplete: d.incomplete, Stale: d.stale, Warnings: d.warnings}
	for _, n := range d.nodes {
		if err := n.expand(d.srgb); err != nil {
			return nil, err
		}
		t.Nodes = append(t.Nodes, &n.Node)
	}
	for _, l := range d.links {
		t.Links = append(t.Links, &l.Link)
	}
	if !d.verbatim {
		if err := d.checkClashes(); err != nil {
			return nil, fmt.Errorf("%w; if the network really is so, add \"verbatim: true\"", err)
		}
	}
	return t, nil
}

// expand spells out the file's short forms.
func (n *nodeEntry) expand(commonSRGB []ted.LabelRange) error {
	if n.lat.Valid && n.lon.Valid {
		n.Position = ted.Some(ted.Position{Lat: n.lat.Value, Lon: n.lon.Value})
	}
	if n.SRGB = n.srgb.Value; !n.srgb.Valid && !n.LAN {
		n.SRGB = commonSRGB
	}
	if n.sidIndex.Valid {
		sid, ok := nodeSID(&n.Node, n.sidIndex.Value)
		if !ok {
			return textfile.Errorf(n.line, "%q has a sid_index but no router ID", n.Name)
		}
		n.PrefixSIDs = slices.Insert(n.PrefixSIDs, 0, sid)
	}
	return n.expandDomains()
}

// checkShape checks that the nodes and links form a graph.
func (d *draft) checkShape() error {
	if len(d.nodes) == 0 && !d.verbatim {
		return errors.New("the file has no nodes")
	} else if err := checkCounts(len(d.nodes), len(d.links)); err != nil {
		return err
	}
	nodes := anyCase[nodeEntry](len(d.nodes))
	for _, n := range d.nodes {
		if earlier := nodes.exact[n.Name]; earlier != nil {
			return textfile.Errorf(n.line, "the node on line %d is already named %q", earlier.line, n.Name)
		} else if err := n.checkName(); err != nil {
			return err
		}
		nodes.exact[n.Name] = n
	}
	d.respell(nodes)
	for _, l := range d.links {
		a, b := nodes.exact[l.A], nodes.exact[l.B]
		if end := l.A; a == nil || b == nil {
			if a != nil {
				end = l.B
			}
			return textfile.Errorf(l.line, "there is no node %.60q%s", end, suggest.Hint(end, maps.Keys(nodes.exact)))
		}
		switch {
		case l.A == l.B:
			return textfile.Errorf(l.line, "both ends of the link are %q", l.A)
		case a.LAN && b.LAN:
			return textfile.Errorf(l.line, "both ends of the link are LANs")
		}
	}
	return nil
}

func (n *nodeEntry) checkName() error {
	if len(n.Name) > maxNameLength {
		return textfile.Errorf(n.line, "a name is longer than the limit of %d bytes", maxNameLength)
	}
	return nil
}

// respell writes the names of nodes as the nodes themselves do.
func (d *draft) respell(nodes *nameIndex[nodeEntry]) {
	respell := func(name *string) {
		if *name == "" {
			return
		} else if n := nodes.find(*name); n != nil {
			*name = n.Name
		}
	}
	for i := range d.incomplete {
		respell(&d.incomplete[i])
	}
	for _, l := range d.links {
		respell(&l.A)
		respell(&l.B)
		for _, dir := range [...]*direction{&l.AB, &l.BA} {
			for i := range dir.AdjSIDs {
				respell(&dir.AdjSIDs[i].Neighbor)
			}
			for i := range dir.SRv6SIDs {
				respell(&dir.SRv6SIDs[i].Neighbor)
			}
		}
	}
}

func (d *draft) checkParallelLinks() error {
	lines := make(map[ted.LinkKey]int, len(d.links))
	for _, l := range d.links {
		key := l.Key()
		if earlier, taken := lines[key]; taken {
			return textfile.Errorf(l.line, "link %q is already on line %d; parallel links need different addresses or interface IDs", key, earlier)
		}
		lines[key] = l.line
	}
	return nil
}

// checkClashes finds what a live network can hold but a typed file only by
// mistake: an address or a SID with two owners, and a SID without a label.
func (d *draft) checkClashes() error {
	if err := cmp.Or(d.checkAddresses(), d.checkDomains()); err != nil {
		return err
	}
	type use struct {
		prefix netip.Prefix
		line   int
	}
	indices := make(map[uint32]use, len(d.nodes))
	for _, n := range d.nodes {
		var labels uint64
		for _, r := range n.SRGB {
			if labels += uint64(r.Size); uint64(r.Start)+uint64(r.Size) > maxLabel+1 {
				return textfile.Errorf(n.line, "the SRGB of %q runs past the last label, %d", n.Name, maxLabel)
			}
		}
		for _, sid := range n.PrefixSIDs {
			if earlier, taken := indices[sid.Index]; taken && earlier.prefix != sid.Prefix {
				return textfile.Errorf(n.line, "SID index %d is already used on line %d", sid.Index, earlier.line)
			}
			if uint64(sid.Index) >= labels {
				return textfile.Errorf(n.line, "SID index %d lies outside the SRGB of %d labels", sid.Index, labels)
			}
			indices[sid.Index] = use{sid.Prefix, n.line}
		}
	}
	return nil
}

func (d *draft) checkAddresses() (err error) {
	type use struct {
		node string
		line int
	}
	owners := make(map[netip.Addr]use, len(d.nodes)+2*len(d.links))
	claim := func(u use, addrs ...netip.Addr) {
		for _, addr := range addrs {
			if !addr.IsValid() || addr.IsLinkLocalUnicast() || err != nil {
				continue
			}
			if earlier, taken := owners[addr]; taken && earlier.node != u.node {
				err = textfile.Errorf(u.line, "%v already belongs to %q on line %d", addr, earlier.node, earlier.line)
			}
			owners[addr] = u
		}
	}
	for _, n := range d.nodes {
		claim(use{n.Name, n.line}, n.RouterID, n.RouterID6)
	}
	for _, l := range d.links {
		claim(use{l.A, l.line}, l.AB.Addr, l.AB.Addr6)
		claim(use{l.B, l.line}, l.BA.Addr, l.BA.Addr6)
	}
	return err
}
