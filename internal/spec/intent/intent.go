// Package intent describes what the operator wants: disjoint groups, LSPs that
// pced initiates, services and drains. The same structs serve the settings file, the
// store and the API. Routers, links and risks go by name, so intent outlives
// any topology.
package intent

import (
	"fmt"
	"slices"

	"github.com/pced/pced/internal/spec"
)

// A Set is a body of intent. Names are unique within each kind.
type Set struct {
	Groups []Group `json:"groups,omitempty" yaml:"groups,omitempty"`
	LSPs   []LSP   `json:"lsps,omitempty"   yaml:"lsps,omitempty"`
	Drains []Drain `json:"drains,omitempty" yaml:"drains,omitempty"`
	// Services stand for LSPs and groups: see [Set.Expanded].
	Services []Service `json:"services,omitempty" yaml:"services,omitempty"`
}

// Merge returns the intent of both sets. [Set.Validate] finds names that clash.
func (s Set) Merge(other Set) Set {
	return Set{
		Groups:   slices.Concat(s.Groups, other.Groups),
		LSPs:     slices.Concat(s.LSPs, other.LSPs),
		Drains:   slices.Concat(s.Drains, other.Drains),
		Services: slices.Concat(s.Services, other.Services),
	}
}

// A Group asks for LSPs to be disjoint, whether or not their routers can say so.
type Group struct {
	Name string `json:"name" yaml:"name"`
	// Disjoint holds "link", "node" or "srlg", or several of them. A group that is
	// just one co-routed pair needs none.
	Disjoint []string `json:"disjoint" yaml:"disjoint,flow" required:"false"`
	// Strict withholds a member's path rather than share.
	Strict bool `json:"strict,omitempty" yaml:"strict,omitempty"`
	// Fewest is the kind of sharing to minimise first, if any.
	Fewest          string `json:"fewest,omitempty" yaml:"fewest,omitempty"`
	spec.GroupTerms `yaml:",inline"`

	Members []Member `json:"members,omitempty" yaml:"members,omitempty"`
	// Association also admits the LSPs that signal it (RFC 8697 §3.4).
	Association *Association `json:"association,omitempty" yaml:"association,omitempty"`
	// Peers, if not empty, holds the addresses or prefixes of the only PCEP
	// sessions whose LSPs may join.
	Peers []string `json:"peers,omitempty" yaml:"peers,omitempty,flow"`

	// Handling is that of the members.
	Handling `yaml:",inline"`
	// Owner, like that of any item, is whoever maintains it. An import for one owner
	// leaves the items of others alone.
	Owner string `json:"owner,omitempty" yaml:"owner,omitempty"`
	// Service names the one that the group is a part of, if any.
	Service string `json:"-" yaml:"-"`
}

// A Member picks LSPs of one head-end: by name, or by end point and colour.
type Member struct {
	From  string  `json:"from"            yaml:"from"` // a router's name or address, like To
	LSP   string  `json:"lsp,omitempty"   yaml:"lsp,omitempty"`
	To    string  `json:"to,omitempty"    yaml:"to,omitempty"`
	Color *uint32 `json:"color,omitempty" yaml:"color,omitempty"` // nil matches any

	// ShortestFirst places the member as though it were alone.
	ShortestFirst bool `json:"shortest_first,omitempty" yaml:"shortest_first,omitempty"`
	// Back picks the LSP that runs the other way over the same links. The two are
	// then one member.
	Back *Member `json:"back,omitempty" yaml:"back,omitempty"`
}

// String says which LSPs the member stands for.
func (m Member) String() string {
	text := m.From
	if m.LSP != "" {
		text = fmt.Sprintf("LSP %q from %s", m.LSP, m.From)
	}
	if m.To != "" {
		text += " to " + m.To
	}
	if m.Color != nil {
		text += fmt.Sprintf(", colour %d", *m.Color)
	}
	if m.Back != nil {
		text += ", co-routed with " + m.Back.String()
	}
	return text
}

// An Association is the key under which routers signal a disjoint group.
type Association struct {
	ID     uint16 `json:"id"     yaml:"id"`
	Source string `json:"source" yaml:"source"` // an IP address
}

// An LSP is one that pced creates on a router (RFC 8281), or a pair of them.
type LSP struct {
	Name string `json:"name" yaml:"name"`
	From string `json:"from" yaml:"from"` // a router's name or address, like To
	To   string `json:"to"   yaml:"to"`
	// Peer is the address of the head-end's PCEP session, where the topology
	// does not tell.
	Peer string `json:"peer,omitempty" yaml:"peer,omitempty"`

	Color      uint32 `json:"color,omitempty"      yaml:"color,omitempty"`
	Preference uint32 `json:"preference,omitempty" yaml:"preference,omitempty"`
	// BindingSID is a label, an SRv6 SID or [AnyBinding].
	BindingSID string `json:"binding_sid,omitempty" yaml:"binding_sid,omitempty"`

	// The default setup type is sr-mpls, and a whole number of 0 is no bound.
	spec.Constraints `yaml:",inline"`

	Pair *Pair `json:"pair,omitempty" yaml:"pair,omitempty"`

	Handling `yaml:",inline"`
	Owner    string `json:"owner,omitempty" yaml:"owner,omitempty"`
	// Service names the one that the LSP is a part of, if any.
	Service string `json:"-" yaml:"-"`
}

// A Pair makes two disjoint LSPs of one, NAME-a and NAME-b, in a group NAME.
type Pair struct {
	Disjoint []string `json:"disjoint"         yaml:"disjoint,flow"`
	Strict   bool     `json:"strict,omitempty" yaml:"strict,omitempty"`
	// ShortestFirst places the first LSP as though it were alone.
	ShortestFirst bool `json:"shortest_first,omitempty" yaml:"shortest_first,omitempty"`
	// Color is that of the second LSP. Without it, both are candidate paths of
	// one SR policy, and the second has the next lower preference.
	Color uint32 `json:"color,omitempty" yaml:"color,omitempty"`
}

// DefaultPreference is that of a candidate path that states none (RFC 9256 §2.7).
const DefaultPreference = 100

// Expand returns the single LSPs that l stands for, and their group if l is a pair.
func (l LSP) Expand() ([]LSP, *Group) {
	if l.Preference == 0 {
		l.Preference = DefaultPreference
	}
	pair := l.Pair
	if pair == nil {
		return []LSP{l}, nil
	}
	l.Pair = nil
	a, b := l, l.second(pair.Color)
	a.Name, b.Name = l.Name+"-a", l.Name+"-b"
	return []LSP{a, b}, &Group{
		Name: l.Name, Disjoint: pair.Disjoint, Strict: pair.Strict,
		Members: []Member{{From: l.From, LSP: a.Name, ShortestFirst: pair.ShortestFirst}, {From: l.From, LSP: b.Name}},
	}
}

// second returns the LSP that protects l: of another colour, or else the next
// candidate path of the same policy.
func (l LSP) second(color uint32) LSP {
	if color != 0 && color != l.Color {
		l.Color = color
	} else {
		l.Preference--
	}
	return l
}
