package lspdb

import (
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// Limits on membership.
const (
	MaxMembers      = intent.MaxMembers // of one group
	MaxGroupsPerLSP = 8
)

// A Group relates LSPs of any routers.
type Group struct {
	ID  ID
	Key GroupKey // zero if no router can signal it
	Terms
	// Intent is the operator's definition. A group without one was brought
	// into being by Creator, and ends with its last member.
	Intent  *intent.Group
	Creator netip.Addr
	Members []ID
	// Unreported are its members that have a path from a PCRep. Requester is the
	// router that asked for the first.
	Unreported []*Unreported
	Requester  netip.Addr

	// State and Outage are those of the paths that the routers report. An outage
	// is to have members, and none that works.
	State  GroupState
	Outage bool
	// LowerBound is a proof of the least that its members can share, or nil.
	LowerBound *Proof
}

// An Unreported is a path that was given in a PCRep, and that no router has
// reported since. It never changes.
type Unreported struct {
	// Who asked, and for which LSP if it said so.
	Peer    netip.Addr
	Session uint64 // a PLSP-ID lasts no longer than this
	PLSPID  uint32
	Name    string

	Source, Destination netip.Addr
	Route               Route
	Setup               compute.Setup
	ShortestFirst       bool          // in this group
	Expires             time.Duration // on the controller's clock
}

// IsFor reports whether the request named the LSP of its router that has this
// PLSP-ID in this session, or this name.
func (u *Unreported) IsFor(session uint64, plspID uint32, name string) bool {
	if u.Session == session && u.PLSPID != 0 && plspID != 0 {
		return u.PLSPID == plspID
	}
	return name != "" && u.Name == name
}

// Anonymous reports whether the request named no LSP.
func (u *Unreported) Anonymous() bool { return u.PLSPID == 0 && u.Name == "" }

// listed reports whether operators see the group. They do not while only
// requests have named it.
func (g *Group) listed() bool { return g != nil && (g.Intent != nil || len(g.Members) > 0) }

// Name returns the operator's name for the group, or else its key.
func (g *Group) Name() string {
	if g.Intent != nil {
		return g.Intent.Name
	}
	return g.Key.String()
}

// A GroupState says how well a group protects its members.
type GroupState uint8

// The states of a group.
const (
	Incomplete GroupState = iota // it has fewer than two members
	Protected                    // all work, and share nothing that they should not
	Shared                       // some share a risk that they should not
	Degraded                     // a member has no working path
	Unverified                   // the topology does not tell where a member runs
	Paired                       // it is just the two directions of an LSP, and they are as they should be
	Apart                        // they should be co-routed, and are not

	NumGroupStates = iota
)

// String returns the state as a word that is fit for a metric's label.
func (s GroupState) String() string {
	return [...]string{"incomplete", "disjoint", "shared", "degraded", "unverified", "paired", "apart"}[s]
}

// Fixed returns an LSP on a path as a member that cannot move, with its arcs appended to
// some. A path that is cut touches nothing.
func (index *LinkIndex) Fixed(l *LSP, p *Path, arcs []ted.ArcID) compute.Member {
	m := compute.Member{From: index.Node(l.Source), To: index.Node(l.Destination), Fixed: arcs}
	m.Setup = l.Constraints.Setup
	if !p.Empty() && p.State != Cut {
		m.Fixed = index.appendArcs(arcs, p)
	}
	return m
}

var spareMembers = sync.Pool{New: func() any { return new([]compute.Member) }}

// Shared returns what n LSPs of a group use together, each on a path. The two directions
// of a co-routed pair count as one. The definition may be nil.
func (index *LinkIndex) Shared(terms Terms, def *intent.Group, n int, member func(int) (*LSP, *Path)) compute.Sharing {
	spare := spareMembers.Get().(*[]compute.Member)
	defer spareMembers.Put(spare)
	*spare = slices.Grow((*spare)[:0], n)[:n]
	opposite := func(l *LSP) (*LSP, *Path) {
		for k := 0; k < n && l.Pairing().Way != Unpaired; k++ {
			if other, p := member(k); l.PairsWith(other) {
				return other, p
			}
		}
		return nil, nil
	}
	members := (*spare)[:0]
	for i := range n {
		l, p := member(i)
		back, q := opposite(l)
		if back != nil && l.Pairing().Way == Back {
			continue
		}
		members = append(members, index.Fixed(l, p, (*spare)[len(members)].Fixed[:0]))
		if back != nil {
			index.Join(&members[len(members)-1], back, q)
		}
	}
	if def != nil && (len(def.DifferIn) > 0 || terms.Fewest == compute.Downtime) {
		g := terms.Asks(def)
		return g.Shared(index.Snapshot, members...)
	}
	return compute.Shared(index.Snapshot, members...)
}

// Asks returns the terms, and those of a definition that may be nil, as a search takes them.
func (t Terms) Asks(def *intent.Group) compute.Group {
	g := compute.Group{Disjoint: t.Disjoint, Strict: t.Strict, Fewest: t.Fewest}
	if def != nil && !def.IsZero() {
		asked := g
		_ = def.Apply(&asked) // intent is valid
		return asked
	}
	return g
}

// Breaks reports whether paths share any of some kinds of resource, or a tag in which they
// should differ.
func Breaks(shared *compute.Sharing, kinds compute.Disjointness) bool {
	return kinds&^compute.Downtime&^shared.Holds != 0 || kinds&compute.Downtime != 0 && shared.Downtime > 0 || len(shared.Tags) > 0
}

// Count returns those shared resources that the terms care about, by kind.
func (t Terms) Count(shared *compute.Sharing) (s compute.Score) {
	kinds := t.Disjoint | t.Fewest
	if kinds != 0 {
		s.Links = len(shared.Links)
	}
	if kinds&compute.NodeDisjoint != 0 {
		s.Nodes = len(shared.Nodes)
	}
	if kinds&compute.SRLGDisjoint != 0 {
		s.SRLGs = len(shared.SRLGs)
	}
	s.SRLGs += len(shared.Tags)
	return s
}

// OnlyPairs reports whether a group is just the two directions of an LSP.
func (t Terms) OnlyPairs(key GroupKey) bool {
	return key.Type.Bidirectional() || t.CoRouted && t.Disjoint == 0
}

// Members returns a group's LSPs. It leaves out an orphan whose router has
// come back from another address, since an LSP is no obstacle to itself.
func (f *Frozen) Members(g *Group) []*LSP {
	members := make([]*LSP, 0, len(g.Members))
	for _, id := range g.Members {
		l := f.LSP(id)
		if !l.Orphan || !slices.ContainsFunc(g.Members, func(other ID) bool { return f.LSP(other).succeeds(l) }) {
			members = append(members, l)
		}
	}
	return members
}

func (l *LSP) succeeds(orphan *LSP) bool {
	return !l.Orphan && l.Peer != orphan.Peer && l.Name == orphan.Name &&
		l.Source == orphan.Source && l.Destination == orphan.Destination
}

// Assess returns a group's state, whether it has an outage, and all that its
// reported paths share.
func (f *Frozen) Assess(g *Group) (state GroupState, outage bool, shared compute.Sharing) {
	return f.AssessOn(g, func(l *LSP) *Path { return l.Reported })
}

// AssessOn is [Frozen.Assess] with the members on other paths.
func (f *Frozen) AssessOn(g *Group, path func(*LSP) *Path) (state GroupState, outage bool, shared compute.Sharing) {
	members, pairs := f.Members(g), g.OnlyPairs(g.Key)
	down, unsure, apart, backs := 0, false, false, 0
	for _, l := range members {
		p := path(l)
		works := l.carriesOn(p)
		if other := f.Opposite(l); other != nil {
			works, apart = works && other.carriesOn(path(other)), apart || f.index.Apart(p, path(other))
			backs += one(l.Pairing().Way == Back && slices.Contains(members, other))
		}
		down, unsure = down+one(!works), unsure || p.Unsure()
	}
	outage = down > 0 && down == len(members) && !g.Key.Type.Bidirectional()
	switch {
	case pairs && (len(members) < 2 || g.CoRouted && backs == 0), !pairs && len(members)-backs < 2:
		return Incomplete, outage, shared
	case f.index == nil:
		return Unverified, outage, shared
	case !pairs:
		shared = f.index.Shared(g.Terms, g.Intent, len(members), func(i int) (*LSP, *Path) { return members[i], path(members[i]) })
	}
	switch {
	case !pairs && Breaks(&shared, g.Disjoint|compute.LinkDisjoint):
		state = Shared
	case down > 0:
		state = Degraded
	case unsure:
		state = Unverified
	case pairs && apart:
		state = Apart
	case pairs:
		state = Paired
	default:
		state = Protected
	}
	return state, outage, shared
}
