package spec

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// MaxResources is the most nodes, links, SRLGs and tags in one [Resources].
const MaxResources = 10_000

// Resources name parts of a network.
type Resources struct {
	Nodes []string `json:"nodes,omitempty" yaml:"nodes,omitempty,flow" flag:"node" arg:"ROUTER" label:"routers" doc:"routers, by name or address"`
	Links []Link   `json:"links,omitempty" yaml:"links,omitempty"      flag:"link" arg:"A,B"    label:"links"   doc:"links, by their ends or their circuit ID"`
	SRLGs []string `json:"srlgs,omitempty" yaml:"srlgs,omitempty,flow" flag:"srlg" arg:"RISK"   label:"risks"   doc:"SRLGs, by name or number"`
	Tags  []string `json:"tags,omitempty" yaml:"tags,omitempty,flow" flag:"" arg:"KEY=VALUE" label:"tags" doc:"all that has a tag, such as country=CH"`
}

// A Link names the links between two nodes, in either order, or those of a circuit.
type Link struct {
	A string `json:"a,omitempty" yaml:"a,omitempty"`
	B string `json:"b,omitempty" yaml:"b,omitempty"`
	// Interface picks one of several parallel links, by the address or the
	// interface ID of either end.
	Interface string `json:"interface,omitempty" yaml:"interface,omitempty"`
	// Circuit is a circuit ID. With A and B, it picks among their links.
	Circuit string `json:"circuit,omitempty" yaml:"circuit,omitempty"`
}

// LinkOf returns the name of the one link that has this key.
func LinkOf(key ted.LinkKey) Link {
	l := Link{A: key.A, B: key.B}
	if key.Addr.IsValid() {
		l.Interface = key.Addr.String()
	} else if key.ID != 0 {
		l.Interface = strconv.FormatUint(uint64(key.ID), 10)
	}
	return l
}

// ParseLink reads a link that is written "A,B", "A,B,INTERFACE" or "CIRCUIT".
func ParseLink(text string) (Link, error) {
	parts := strings.Split(text, ",")
	for i := range parts {
		parts[i] = strings.TrimSpace(parts[i])
	}
	switch {
	case len(parts) == 1 && parts[0] != "":
		return Link{Circuit: parts[0]}, nil
	case len(parts) == 2:
		return Link{A: parts[0], B: parts[1]}, nil
	case len(parts) == 3:
		return Link{A: parts[0], B: parts[1], Interface: parts[2]}, nil
	}
	return Link{}, errors.New("give the link's two ends, as in oslo,kiel, or its circuit ID")
}

// String returns the link as "kiel-oslo", "kiel-oslo (10.128.0.1)", "kiel-oslo [C-101]"
// or "[C-101]".
func (l Link) String() string {
	var words []string
	if l.A+l.B != "" {
		words = append(words, l.A+"-"+l.B)
	}
	if l.Interface != "" {
		words = append(words, "("+l.Interface+")")
	}
	if l.Circuit != "" {
		words = append(words, "["+l.Circuit+"]")
	}
	return strings.Join(words, " ")
}

// Validate reports what is wrong with the names themselves.
func (r Resources) Validate() error {
	if r.count() > MaxResources {
		return fmt.Errorf("more than %d nodes, links, SRLGs and tags", MaxResources)
	}
	errs := []error{checkNames("a node's name", r.Nodes...), checkNames("an SRLG's name", r.SRLGs...)}
	for _, text := range r.Tags {
		if _, err := srlg.ParseTag(text); err != nil {
			return errors.Join(append(errs, err)...)
		}
	}
	for _, l := range r.Links {
		if err := l.validate(); err != nil {
			return errors.Join(append(errs, err)...)
		}
	}
	return errors.Join(errs...)
}

func (l Link) validate() error {
	if l.Circuit != "" {
		if err := CheckName("a link's circuit", l.Circuit); err != nil || l.onlyCircuit() {
			return err
		}
	}
	if err := cmp.Or(CheckName("a link's end a", l.A), CheckName("a link's end b", l.B)); err != nil || l.Interface == "" {
		return err
	}
	_, notAddr := netip.ParseAddr(l.Interface)
	if id, isNumber := textfile.ParseUint(l.Interface); notAddr != nil && (!isNumber || id > math.MaxUint32) {
		return fmt.Errorf("interface: %.64q is neither an IP address nor an interface ID", l.Interface)
	}
	return nil
}

// IsZero reports whether r names nothing.
func (r Resources) IsZero() bool { return r.count() == 0 }

func (r Resources) count() int { return len(r.Nodes) + len(r.Links) + len(r.SRLGs) + len(r.Tags) }

// String lists the resources in words.
func (r Resources) String() string {
	var words []string
	for _, n := range r.Nodes {
		words = append(words, "node "+n)
	}
	for _, l := range r.Links {
		words = append(words, "link "+l.String())
	}
	for _, s := range r.SRLGs {
		words = append(words, "SRLG "+s)
	}
	for _, t := range r.Tags {
		words = append(words, "tag "+t)
	}
	return strings.Join(words, ", ")
}

// Found holds resources as one snapshot knows them.
type Found struct {
	Nodes []ted.NodeID
	Links []ted.LinkID
	SRLGs []srlg.ID
}

// Find looks the resources up. It returns all that it found, with an error
// for the rest. A tag stands for the nodes and links that have it.
func (r Resources) Find(snap *ted.Snapshot) (Found, error) {
	var found Found
	var errs []error
	for _, name := range r.Nodes {
		n, err := FindNode(snap, name)
		if errs = append(errs, err); err == nil {
			found.Nodes = append(found.Nodes, n)
		}
	}
	for _, link := range r.Links {
		links, err := link.find(snap)
		found.Links, errs = append(found.Links, links...), append(errs, err)
	}
	for _, name := range r.SRLGs {
		ids, err := findRisks(snap, name)
		found.SRLGs, errs = append(found.SRLGs, ids...), append(errs, err)
	}
	for _, text := range r.Tags {
		tagged, err := findTag(snap, text)
		found.Nodes, found.Links, errs = append(found.Nodes, tagged.Nodes...), append(found.Links, tagged.Links...), append(errs, err)
	}
	return found, errors.Join(errs...)
}

// exclusions returns the resources as those that a path must avoid. A tag stays a tag, so
// that it holds for whatever comes to have it.
func (r Resources) exclusions(snap *ted.Snapshot) ([]compute.Exclusion, error) {
	found, err := Resources{Nodes: r.Nodes, Links: r.Links, SRLGs: r.SRLGs}.Find(snap)
	all, errs := found.Exclusions(snap), []error{err}
	for _, text := range r.Tags {
		tagged, err := findTag(snap, text)
		if errs = append(errs, err); tagged.Tag != (srlg.Tag{}) {
			all = append(all, compute.Exclusion{Element: compute.Element{Kind: compute.TagElement, Tag: tagged.Tag}})
		}
	}
	return all, errors.Join(errs...)
}

// findTag takes a tag that nothing has for a slip, since avoiding it would avoid nothing.
func findTag(snap *ted.Snapshot, text string) (ted.Tagged, error) {
	tag, err := srlg.ParseTag(text)
	if err != nil {
		return ted.Tagged{}, err
	}
	tagged := snap.Tagged(tag)
	if len(tagged.Nodes)+len(tagged.Links) == 0 {
		var known []string
		for _, t := range snap.Tags() {
			known = append(known, t.String())
		}
		err = fmt.Errorf("nothing has the tag %q%s", tag, suggest.Hint(tag.String(), slices.Values(known)))
	}
	return tagged, err
}

// Touched returns the links that fail with the resources. It may repeat some.
func (f Found) Touched(snap *ted.Snapshot) []ted.LinkID {
	links := slices.Clone(f.Links)
	for _, id := range f.SRLGs {
		links = append(links, snap.RiskLinks(id)...)
	}
	for _, n := range f.Nodes {
		for _, a := range slices.Concat(snap.Out(n), snap.In(n)) {
			links = append(links, a.Link())
		}
	}
	return links
}

// Exclusions returns the resources as those that a path must avoid.
func (f Found) Exclusions(snap *ted.Snapshot) (all []compute.Exclusion) {
	add := func(e compute.Element) { all = append(all, compute.Exclusion{Element: e}) }
	for _, n := range f.Nodes {
		add(compute.Element{Kind: compute.NodeElement, Node: snap.Node(n).Name})
	}
	for _, l := range f.Links {
		add(compute.Element{Kind: compute.LinkElement, Link: snap.Link(l).Key()})
	}
	for _, id := range f.SRLGs {
		add(compute.Element{Kind: compute.SRLGElement, SRLG: id})
	}
	return all
}

// FindNode looks a node up by name or address. A name in another letter case counts
// if only one node has it.
func FindNode(snap *ted.Snapshot, name string) (ted.NodeID, error) {
	if n, ok := snap.NodeByName(name); ok {
		return n, nil
	}
	if addr, err := netip.ParseAddr(name); err == nil {
		if n, ok := snap.NodeByAddr(addr); ok {
			return n, nil
		}
	}
	if n, ok := snap.NodeByAnyCase(strings.TrimSpace(name)); ok {
		return n, nil
	}
	return 0, unknownNode{snap, name}
}

// FindRouter is [FindNode] for what must not be a LAN.
func FindRouter(snap *ted.Snapshot, name string) (ted.NodeID, error) {
	n, err := FindNode(snap, name)
	if err == nil && snap.Node(n).LAN {
		return 0, fmt.Errorf("%q is a LAN, not a router", name)
	}
	return n, err
}

// unknownNode searches for a near miss only if somebody reads the error.
type unknownNode struct {
	snap *ted.Snapshot
	name string
}

func (e unknownNode) Error() string {
	return fmt.Sprintf("there is no router %q%s", e.name, suggest.Hint(e.name, func(yield func(string) bool) {
		for _, node := range e.snap.Topology().Nodes {
			if !yield(node.Name) {
				return
			}
		}
	}))
}

func (l Link) onlyCircuit() bool { return l.Circuit != "" && l == Link{Circuit: l.Circuit} }

func findCircuit(snap *ted.Snapshot, id string) ([]ted.LinkID, error) {
	if links := snap.CircuitLinks(id); len(links) > 0 {
		return links, nil
	}
	hint := suggest.Hint(id, func(yield func(string) bool) {
		for _, link := range snap.Topology().Links {
			if own := link.Plant().ID; own != "" && !yield(own) {
				return
			}
		}
	})
	return nil, fmt.Errorf("no link has the circuit ID %q%s", id, cmp.Or(hint, "; a link may also go by its two ends, as in oslo,kiel"))
}

func (l Link) find(snap *ted.Snapshot) ([]ted.LinkID, error) {
	if l.onlyCircuit() {
		return findCircuit(snap, l.Circuit)
	}
	a, errA := FindNode(snap, l.A)
	b, errB := FindNode(snap, l.B)
	if errA != nil || errB != nil {
		return nil, errors.Join(errA, errB)
	}
	var links []ted.LinkID
	for _, arc := range slices.Concat(snap.Out(a), snap.In(a)) {
		joins := a != b && (snap.To(arc) == b || snap.From(arc) == b)
		picked := l.Interface == "" || l.names(snap.Arc(arc)) || l.names(snap.Arc(arc.Reverse()))
		picked = picked && (l.Circuit == "" || slices.Contains(snap.CircuitLinks(l.Circuit), arc.Link()))
		if joins && picked && !slices.Contains(links, arc.Link()) {
			links = append(links, arc.Link())
		}
	}
	if len(links) == 0 {
		return nil, fmt.Errorf("there is no link %q", l)
	}
	return links, nil
}

func (l Link) names(d *ted.Direction) bool {
	if addr, err := netip.ParseAddr(l.Interface); err == nil {
		return addr == d.Addr || addr == d.Addr6
	}
	id, isNumber := textfile.ParseUint(l.Interface)
	return isNumber && id != 0 && id == uint64(d.InterfaceID)
}

func findRisks(snap *ted.Snapshot, name string) ([]srlg.ID, error) {
	var ids []srlg.ID
	var names []string
	for _, risk := range snap.Topology().Risks {
		if names = append(names, risk.Name); risk.Name == name {
			ids = append(ids, risk.ID)
		}
	}
	if len(ids) > 0 {
		return ids, nil
	}
	id, isNumber := textfile.ParseUint(strings.TrimPrefix(srlg.Fold(name), "srlg "))
	if isNumber && len(snap.RiskLinks(srlg.ID(id))) > 0 {
		return []srlg.ID{srlg.ID(id)}, nil
	}
	if spelt, ok := spelling(name, slices.Values(names)); ok {
		return findRisks(snap, spelt)
	}
	return nil, fmt.Errorf("there is no SRLG %q%s", name, suggest.Hint(name, slices.Values(names)))
}
