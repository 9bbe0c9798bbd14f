// Package plan decides where the LSPs that groups tie together should run, and in
// which order they get there. It reads only its arguments. Path requests use the same
// model of members and groups, so "disjoint" and "strict" mean one thing.
package plan

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// A Component is the LSPs that groups connect.
type Component struct {
	Members []Member // in their order of arrival
	Groups  []Group

	// Gain, if set, asks for cheaper paths that save this many percent.
	Gain ted.Optional[float64]
	// Backlog says that other broken paths wait, so that a repair is enough.
	Backlog bool
	// LowerBound is the least that the one group is known to share.
	LowerBound ted.Optional[compute.Score]

	related bool // see [Component.Related]
	index   *lspdb.LinkIndex
}

// A Member is one LSP of a component.
type Member struct {
	LSP  *lspdb.LSP
	Path *lspdb.Path // that it has, or has been sent
	Need
	Home *lspdb.Path // to which it should go back now
	// Updates is how many it may be sent now. With none, it cannot move.
	Updates int
	MSD     ted.Optional[uint8]

	Joined  bool // it is new to a group
	Resend  bool // it needs an update, even with the path that it has
	Evicted bool // it would rather have no path than stay
	Refused bool // its last update failed
	Pinned  bool // it moves only to go home
	// BothWays says that, until it has another direction, its links must do for the way back too.
	BothWays bool
	// OnlyMismatched says that its need is only a [lspdb.Mismatch], which another's move may end.
	OnlyMismatched bool
	opposite       int16 // see [Component.Opposite]; from 1
	// Unreported says that its path is only remembered from a PCRep. New paths go
	// around it, unless it is Ambiguous: it may then be another member's own.
	Unreported, Ambiguous bool
}

// Untraceable reports whether the member may carry traffic, and the topology does not
// tell where. A route that cannot be followed and that its router reports down carries none.
func (m *Member) Untraceable() bool {
	return m.Path.Unsure() && !m.Ambiguous && (m.Path.Works() || m.LSP.Status != lspdb.Down)
}

// A Need is why an LSP should have another path, on its own account.
type Need struct {
	Cause  lspdb.Cause
	Detail string
}

// A Group relates some members of a component.
type Group struct {
	ID  lspdb.ID
	Key lspdb.GroupKey
	lspdb.Terms
	Intent  *intent.Group // nil unless the operator defines it
	Members []int
	First   []int // those that have the P flag here
}

// Add puts a member in the group.
func (g *Group) Add(member int, shortestFirst bool) {
	g.Members = append(g.Members, member)
	if shortestFirst {
		g.First = append(g.First, member)
	}
}

func (g *Group) has(i int) bool  { return slices.Contains(g.Members, i) }
func (g *Group) hasP(i int) bool { return slices.Contains(g.First, i) }
func (g *Group) strict() bool    { return g.Strict && g.Disjoint != 0 }

// Paths returns the members' present paths.
func (c *Component) Paths() []*lspdb.Path {
	paths := make([]*lspdb.Path, len(c.Members))
	for i := range paths {
		paths[i] = c.Members[i].Path
	}
	return paths
}

// Find returns the index of an LSP.
func (c *Component) Find(id lspdb.ID) int {
	return slices.IndexFunc(c.Members, func(m Member) bool { return m.LSP.ID == id })
}

// Strict reports whether a member is in a strict group.
func (c *Component) Strict(i int) bool {
	return slices.ContainsFunc(c.Groups, func(g Group) bool { return g.strict() && g.has(i) })
}

// GoesFirst reports whether a search places a member as though it were alone. Any two
// such may then share, which a group allows only if both have the P flag there (RFC 8800
// §5.2). So in a strict group the one without the flag gives way. If both lack it, the
// later by router and name does, which a restart cannot change.
func (c *Component) GoesFirst(i int) bool {
	flagged := func(k int) bool { return slices.ContainsFunc(c.Groups, func(g Group) bool { return g.hasP(k) }) }
	earlier := func(k int) bool {
		l, other := c.Members[i].LSP, c.Members[k].LSP
		return flagged(k) && cmp.Or(other.Peer.Compare(l.Peer), cmp.Compare(other.Name, l.Name), k-i) < 0
	}
	return flagged(i) && !slices.ContainsFunc(c.Groups, func(g Group) bool {
		return g.strict() && g.has(i) && !g.hasP(i) && (len(g.First) > 0 || slices.ContainsFunc(g.Members, earlier))
	})
}

// shared returns what some members of a group use together on these paths.
func (c *Component) shared(net *Network, g *Group, paths []*lspdb.Path, members ...int) compute.Sharing {
	return net.DB.Index().Shared(g.Terms, g.Intent, len(members), func(k int) (*lspdb.LSP, *lspdb.Path) { return c.Members[members[k]].LSP, paths[members[k]] })
}

// Status returns the kinds of disjointness that a group asks for and that hold on
// these paths. None does while the topology does not tell where a member runs.
func (c *Component) Status(net *Network, g *Group, paths []*lspdb.Path) compute.Disjointness {
	if slices.ContainsFunc(g.Members, func(i int) bool { return paths[i].Unsure() }) {
		return 0
	}
	return g.Disjoint & c.shared(net, g, paths, g.Members...).Holds
}

// conflicts returns the pairs of a group's members that break some disjointness on
// these paths, and of which one could move. An unreported path displaces nobody.
func (c *Component) conflicts(net *Network, g *Group, paths []*lspdb.Path, kinds compute.Disjointness) (pairs [][2]int) {
	breaks := func(members ...int) bool {
		shared := c.shared(net, g, paths, members...)
		return lspdb.Breaks(&shared, kinds)
	}
	if kinds == 0 || len(g.Members) > 2 && !breaks(g.Members...) {
		return nil
	}
	counts := func(i, k int) bool {
		m, other := &c.Members[i], &c.Members[k]
		return m.Updates > 0 && !other.Ambiguous && (!other.Unreported || paths[i] != m.Path)
	}
	for n, i := range g.Members {
		for _, k := range g.Members[:n] {
			if (counts(i, k) || counts(k, i)) && (!g.hasP(i) || !g.hasP(k)) && breaks(i, k) {
				pairs = append(pairs, [2]int{k, i})
			}
		}
	}
	return pairs
}

// Offenders returns the members that share what a group would rather they did not, where
// one of the two could move. It lists one for each such partner.
func (c *Component) Offenders(net *Network, paths []*lspdb.Path) (members []int) {
	for _, g := range c.Groups {
		for _, pair := range c.conflicts(net, &g, paths, g.Disjoint|g.Fewest) {
			members = append(members, pair[:]...)
		}
	}
	return members
}

// A Searcher answers a request in the network's snapshot. It must not keep the request.
type Searcher func(*compute.Request) (*compute.Result, error)

// Search finds paths for the free members, given in their order of precedence, while
// the others stay on these paths. The result has one path for each member.
func (c *Component) Search(net *Network, search Searcher, paths []*lspdb.Path, free []int) (found []compute.Path, proved bool, err error) {
	found, free = make([]compute.Path, len(c.Members)), slices.Clone(free)
	for k := 0; k < len(free); k++ {
		if i := free[k]; c.unverifiable(paths, free, i) {
			found[i].NoPath = unverifiable
			free, k = slices.Delete(free, k, k+1), -1 // its own path may now hold up others
		}
	}
	all := len(free)
	if c.related {
		if free, paths, err = c.follow(net, search, paths, free, found); err != nil {
			return nil, false, err
		}
	}
	if len(free) == 0 {
		return found, false, nil
	}
	spare := spareRequests.Get().(*request)
	defer spareRequests.Put(spare)
	req := c.request(spare, net, paths, free)
	if req.Free != nil {
		req.Scarce = func(bandwidth uint64) iter.Seq[ted.ArcID] {
			for _, m := range c.Members { // each may be about to take its share
				bandwidth += min(m.LSP.Bandwidth(), math.MaxUint64-bandwidth)
			}
			return net.DB.Scarce(bandwidth)
		}
	}
	result, err := search(req)
	if err != nil {
		return nil, false, err
	}
	for _, i := range free {
		if found[i] = result.Paths[spare.indices[i]-1]; c.there(i) != i && found[i].NoPath == nil {
			found[i] = *found[i].Reverse
		}
	}
	return found, result.Proved && len(free) == all, nil
}

var unverifiable = &compute.NoPath{Cause: compute.NotDisjoint, Detail: "the topology does not tell where another member of its strict group runs"}

// unverifiable reports whether no path of a member could be shown to satisfy its
// strict groups.
func (c *Component) unverifiable(paths []*lspdb.Path, free []int, i int) bool {
	unknown := func(k int) bool {
		return paths[k] == c.Members[k].Path && c.Members[k].Untraceable() && !slices.Contains(free, k)
	}
	return slices.ContainsFunc(c.Groups, func(g Group) bool {
		return g.strict() && g.has(i) && (!g.hasP(i) || !c.GoesFirst(i)) && slices.ContainsFunc(g.Members, unknown)
	})
}

// query returns a member as one to find a path for.
func (c *Component) query(net *Network, i int) compute.Member {
	m, index := &c.Members[i], net.DB.Index()
	q := compute.Member{
		From: index.Node(m.LSP.Source), To: index.Node(m.LSP.Destination), Constraints: *m.LSP.Constraints,
		ShortestFirst: c.GoesFirst(i), Placed: m.Path.Works(),
	}
	// The topology may have lacked an interface when the LSP was reported.
	q.MSD, q.Include = m.MSD, slices.Clone(q.Include)
	lspdb.PinInterfaces(net.Snapshot, q.Include)
	return q
}

// A request is the memory of a search.
type request struct {
	compute.Request
	indices []int // first each member's place in the request, from 1
}

var spareRequests = sync.Pool{New: func() any { return new(request) }}

// request returns a search whose first members are the free ones.
func (c *Component) request(into *request, net *Network, paths []*lspdb.Path, free []int) *compute.Request {
	into.Request = compute.Request{Members: into.Members[:0], Groups: into.Groups[:0]}
	into.indices = append(into.indices[:0], make([]int, len(c.Members))...)
	req, places := &into.Request, into.indices // from 1
	booking := free
	for _, i := range free {
		if places[i] > 0 {
			continue
		}
		i = c.there(i)
		m := c.query(net, i)
		if k, paired := c.Opposite(i); paired {
			back := c.query(net, k)
			m.Reverse, m.Placed, places[k] = &back.Constraints, m.Placed || back.Placed, len(req.Members)+1
			booking = append(slices.DeleteFunc(slices.Clone(booking), func(n int) bool { return n == i || n == k }), i, k)
		} else if c.Members[i].BothWays {
			m.Reverse = new(m.Constraints)
			m.Reverse.Include, m.Reverse.MSD = nil, ted.Optional[uint8]{} // these are of the way there
		}
		req.Members = append(req.Members, m)
		places[i] = len(req.Members)
	}
	for i := range c.Members {
		if places[i] == 0 && !c.Members[i].Ambiguous && c.there(i) == i {
			c.addFixed(req, places, net, paths, i)
		}
	}
	for _, g := range c.Groups {
		start := len(into.indices)
		for _, i := range g.Members {
			if places[i] > 0 && !slices.Contains(into.indices[start:], places[i]-1) {
				into.indices = append(into.indices, places[i]-1)
			}
		}
		if members := into.indices[start:]; len(members) > 1 && !c.implied(&g) && !g.OnlyPairs(g.Key) {
			req.Groups = append(req.Groups, g.Asks(g.Intent))
			req.Groups[len(req.Groups)-1].Members = members
		}
	}
	net.exclude(req)
	if net.DB.Books() { // otherwise the snapshot says, at each member's own priority
		req.Free = c.free(net, paths, booking...)
	}
	return req
}

// addFixed adds a member that stays, or a co-routed pair, if it has a path.
func (c *Component) addFixed(req *compute.Request, places []int, net *Network, paths []*lspdb.Path, i int) {
	m := net.DB.Index().Fixed(c.Members[i].LSP, paths[i], nil)
	k, paired := c.Opposite(i)
	if paired {
		net.DB.Index().Join(&m, c.Members[k].LSP, paths[k])
	}
	if m.From == lspdb.Nowhere || len(m.Fixed) == 0 {
		return
	}
	if m.ShortestFirst = c.GoesFirst(i); m.To == lspdb.Nowhere {
		m.To = m.From
	}
	req.Members = append(req.Members, m)
	if places[i] = len(req.Members); paired {
		places[k] = places[i]
	}
}

// implied reports whether g is a protection group within a disjoint one.
func (c *Component) implied(g *Group) bool {
	return g.Key.Type == lspdb.PathProtection && slices.ContainsFunc(c.Groups, func(other Group) bool {
		outside := func(i int) bool { return !other.has(i) }
		return other.Key.Type != lspdb.PathProtection && other.Disjoint != 0 && !slices.ContainsFunc(g.Members, outside)
	})
}

// free returns how much some members may reserve on an arc between them, once the
// others have come to these paths. It is nil if they need none.
func (c *Component) free(net *Network, paths []*lspdb.Path, members ...int) func(ted.ArcID) uint64 {
	own, demand, priority := c.demand(members)
	if demand == 0 {
		return nil
	}
	taken := map[lspdb.Arc]uint64{}
	for k := range c.Members {
		m, moved := &c.Members[k], paths[k] != c.Members[k].Path
		if m.LSP.Bandwidth() == 0 || m.Updates == 0 || slices.Contains(members, k) || !moved && m.LSP.Wanted == nil {
			continue
		}
		l := *m.LSP // as it is at that point of the rollout
		l.Wanted = nil
		if moved {
			l.Reported, l.Pending, l.Other, l.Unacknowledged = paths[k], nil, nil, nil
		}
		own = append(own, m.LSP)
		for _, a := range l.Footprint(nil) {
			taken[a] += l.Bandwidth()
		}
	}
	free := net.DB.FreeAfter(net.yield, priority, own)
	if len(taken) == 0 {
		return free
	}
	return func(a ted.ArcID) uint64 {
		room := free(a)
		return room - min(room, taken[net.DB.Index().Stable(a)])
	}
}

// demand returns those of some members that book bandwidth, with its sum in bits per
// second, and their lowest priority.
func (c *Component) demand(members []int) (lsps []*lspdb.LSP, demand uint64, priority uint8) {
	for _, i := range members {
		if l := c.Members[i].LSP; l.Bandwidth() > 0 {
			lsps, demand, priority = append(lsps, l), demand+l.Bandwidth(), max(priority, l.Constraints.Priority)
		}
	}
	return lsps, demand, priority
}

// Fits reports whether a member has room on a path, while the others are on theirs.
func (c *Component) Fits(net *Network, paths []*lspdb.Path, i int, p *lspdb.Path) bool {
	free := c.free(net, paths, i)
	return free == nil || !slices.ContainsFunc(net.DB.Index().Arcs(p), func(a ted.ArcID) bool {
		return !net.Snapshot.IsLAN(net.Snapshot.From(a)) && free(a) < c.Members[i].LSP.Bandwidth()
	})
}
