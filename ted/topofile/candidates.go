package topofile

import (
	"errors"
	"maps"
	"slices"
	"strconv"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// maxPrice keeps a sum of prices exact to a hundredth.
const maxPrice = 1e12

// A Candidate is a link that a network does not have yet.
type Candidate struct {
	ted.Link
	Price ted.Optional[float64] // in any one unit
}

// ParseCandidates reads links as in pced's own file, each of which may also have a price.
// They may name the routers, risks and affinities of a network, and the further risks
// that the file lists, which it returns.
func ParseCandidates(data []byte, network *ted.Topology) ([]Candidate, []srlg.Risk, error) {
	text, err := textfile.DecodeWithin(data, maxSize)
	if err != nil {
		return nil, nil, err
	}
	root, err := textfile.Parse(text)
	if err != nil {
		return nil, nil, err
	} else if root.Kind == textfile.List {
		root.Key = "links"
		root = &value{Kind: textfile.Map, Items: []value{*root}}
	}
	if root.Get("links") == nil {
		return nil, nil, errors.New(`expected candidates under "links", or a table of them`)
	}
	var r lenient
	var candidates []Candidate
	for link := range root.Get("links").Each() {
		candidates = append(candidates, Candidate{Price: take(&r, link.Get("price"), number(0, maxPrice))})
		link.Items = slices.DeleteFunc(link.Items, func(v value) bool { return v.Key == "price" })
	}
	own := take(&r, root.Get("risks"), listOf(codec[srlg.Risk]{read: readRisk})).Value
	if r.err != nil {
		return nil, nil, r.err
	}
	own = declare(root, network, own)
	d, err := readNative(root)
	if err == nil {
		err = d.checkShape()
	}
	if err != nil {
		return nil, nil, err
	}
	for i, l := range d.links {
		candidates[i].Link = l.Link
	}
	return candidates, own, nil
}

// declare makes a file list the names that a network has. It returns those of the file's
// own risks that are new: one with a name that the network has is the network's.
func declare(root *value, network *ted.Topology, own []srlg.Risk) (added []srlg.Risk) {
	scalar := func(key, text string) value { return value{Key: key, Kind: textfile.Scalar, Text: text} }
	nodes, risks := value{Key: "nodes", Kind: textfile.List}, value{Key: "risks", Kind: textfile.List}
	affinities := value{Key: "affinity_names", Kind: textfile.Map}
	for _, n := range network.Nodes {
		nodes.Items = append(nodes.Items, scalar("", n.Name))
	}
	for _, name := range slices.Sorted(maps.Keys(network.AffinityNames)) {
		affinities.Items = append(affinities.Items, scalar(name, strconv.FormatUint(uint64(network.AffinityNames[name]), 10)))
	}
	listed, named := map[srlg.ID]bool{}, map[string]bool{}
	for i, risk := range slices.Concat(network.Risks, own) {
		isOwn := i >= len(network.Risks)
		if listed[risk.ID] || isOwn && named[srlg.Fold(risk.Name)] && risk.ID == srlg.NamedID(risk.Name) {
			continue
		}
		entry := value{Kind: textfile.Map, Items: []value{scalar("id", strconv.FormatUint(uint64(risk.ID), 10))}}
		if risk.Name != "" {
			entry.Items, named[srlg.Fold(risk.Name)] = append(entry.Items, scalar("name", risk.Name)), true
		}
		if risks.Items, listed[risk.ID] = append(risks.Items, entry), true; isOwn {
			added = append(added, risk)
		}
	}
	root.Items = append(slices.DeleteFunc(root.Items, func(v value) bool {
		return v.Key == nodes.Key || v.Key == risks.Key || v.Key == affinities.Key
	}), nodes, risks, affinities)
	return added
}
