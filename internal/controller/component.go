package controller

import (
	"cmp"
	"hash/maphash"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

// A component is the LSPs that groups tie to one, as they are now.
type component struct {
	plan.Component
	tasks []*task // by member; the unreported ones, which come last, have none
	seed  *task
	// partial says that it was cut off at maxComponent. It then stands only for its seed.
	partial bool
	cut     bool // a failure has hit a member that can move
	effort  int  // how many times its job multiplies the budget by effortFactor
}

// maxComponent bounds a job. It holds all groups of any one LSP.
const maxComponent = lspdb.MaxMembers * lspdb.MaxGroupsPerLSP

// connected returns the LSPs and groups that are tied to an LSP. Only so many inner ones, which
// come first, have all their groups among those.
func (c *Controller) connected(seed lspdb.ID) (ids []lspdb.ID, inner int, groups []*lspdb.Group) {
	for ids = []lspdb.ID{seed}; inner < len(ids); inner++ {
		moreIDs, moreGroups := ids, groups
		for _, m := range c.db.LSP(ids[inner]).Groups {
			if g := c.db.Group(m.Group); !slices.Contains(moreGroups, g) {
				moreGroups = append(moreGroups, g)
				for _, l := range c.db.Members(g) {
					if !slices.Contains(moreIDs, l.ID) {
						moreIDs = append(moreIDs, l.ID)
					}
				}
			}
		}
		if len(moreIDs) > maxComponent || len(moreGroups) > maxComponent {
			break
		}
		ids, groups = moreIDs, moreGroups
	}
	return ids, inner, groups
}

// gather returns the component around an LSP, with every path up to date.
func (c *Controller) gather(seed *task) *component {
	ids, inner, groups := c.connected(seed.id)
	k := &component{seed: seed, partial: inner < len(ids)}
	outer := slices.Clone(ids[inner:]) // which cannot move
	slices.Sort(ids)
	for _, id := range ids {
		l, t := c.refresh(id), c.task(id)
		m := plan.Member{LSP: l, Path: l.Expected(), Need: c.need(l), Resend: t.resend, Refused: t.failures > 0}
		m.Evicted = m.Cause == lspdb.Preempted || t.evicted == outright && c.db.Overbooks(l)
		k.cut = k.cut || !m.Path.Empty() && m.Path.State == lspdb.Cut && c.movable(l)
		k.Members, k.tasks = append(k.Members, m), append(k.tasks, t)
	}
	slices.SortFunc(groups, func(g, h *lspdb.Group) int { return cmp.Compare(g.ID, h.ID) })
	for _, g := range groups {
		c.addToComponent(k, g)
	}
	k.Relate(c.db.Index())
	for i, t := range k.tasks {
		m := &k.Members[i]
		if c.applyHandling(k, i); m.Evicted && m.Cause == lspdb.Drained { // no drain takes a path away
			m.Need = plan.Need{Cause: lspdb.Unfit, Detail: cmp.Or(m.Path.Flaw, k.Mismatch(k.Paths(), i).String(), overbookedLink)}
		}
		if m.Pinned && m.Home == nil {
			continue
		}
		if until, _ := c.heldUntil(m, k.cut); until > c.now.Mono || !c.movable(m.LSP) || slices.Contains(outer, t.id) {
			continue
		}
		head := c.snapshot().Node(c.db.Index().Node(m.LSP.Source))
		m.Updates, m.Joined, m.MSD = max(1, c.updatesLeft(t)), t.joined, c.peers[m.LSP.Peer].Depth(head, m.LSP.Constraints)
		if t.reoptimize && !m.Pinned {
			k.Gain = ted.Some(min(float64(t.gain), k.Gain.Or(100)))
		}
	}
	return k
}

// applyHandling tells a member what the operator has said of when it moves. A pinned one is
// free to move if it has failed, or must keep with its other direction, or was changed.
func (c *Controller) applyHandling(k *component, i int) {
	m := &k.Members[i]
	if at, waits := c.homeAt(m.LSP); waits && at <= c.now.Mono {
		m.Home = m.LSP.Steering().Home.Open
	}
	h := c.db.Handling(m.LSP)
	if h == (intent.Handling{}) {
		return
	}
	violates := func(n int) bool {
		m := &k.Members[n]
		return h.DownOnViolation() && m.Path.Works() && (m.Path.State == lspdb.Violating || k.Mismatch(k.Paths(), n) != 0)
	}
	stays := func(n int) bool { return k.Members[n].Path.Works() && !k.Members[n].Resend && !violates(n) }
	m.Evicted = m.Evicted || violates(i)
	m.Pinned = h.Pinned && !m.Evicted && stays(i)
	if back, paired := k.Opposite(i); paired && m.Pinned {
		m.Pinned = stays(back) && k.Mismatch(k.Paths(), i) != lspdb.DirectionsApart
	}
}

// addToComponent adds a group whose LSPs are members already, with its unreported paths.
func (c *Controller) addToComponent(k *component, g *lspdb.Group) {
	group, reported := plan.Group{ID: g.ID, Key: g.Key, Terms: g.Terms, Intent: g.Intent}, c.db.Members(g)
	for _, l := range reported {
		m, _ := l.Membership(g.ID)
		group.Add(k.Find(l.ID), m.ShortestFirst)
	}
	for _, u := range g.Unreported {
		own := slices.ContainsFunc(reported, func(l *lspdb.LSP) bool { return l.Delegated && c.isFor(u, l) })
		if m, works := c.Unreported(u, &c.tracer); works && !own {
			m.Ambiguous = slices.ContainsFunc(reported, func(l *lspdb.LSP) bool {
				return u.Anonymous() && l.Peer == u.Peer && l.Source == u.Source && l.Destination == u.Destination
			})
			group.Add(len(k.Members), u.ShortestFirst)
			k.Members = append(k.Members, m)
		}
	}
	k.Groups = append(k.Groups, group)
}

var fingerprintSeed = maphash.MakeSeed()

// fingerprints returns a hash of all that a plan reads of a component but its Gain, and one
// that also leaves out where the members that can move happen to be.
func (k *component) fingerprints() (all, structure uint64) {
	type group struct {
		lspdb.Terms
		*intent.Group
	}
	type member struct {
		id              lspdb.ID
		constraints     *compute.Constraints
		from, to        [16]byte
		msd             ted.Optional[uint8]
		movable, orphan bool
		way             lspdb.Way
		holding         ted.Optional[uint8]
	}
	type position struct {
		state                                        lspdb.PathState
		cause                                        lspdb.Cause
		unsure, joined, evicted, resend, own, homing bool
	}
	mix := func(sum *uint64, value uint64) { *sum = maphash.Comparable(fingerprintSeed, [2]uint64{*sum, value}) }
	for _, m := range k.Members {
		l, p := m.LSP, cmp.Or(m.Path, new(lspdb.Path))
		is := member{l.ID, l.Constraints, l.Source.As16(), l.Destination.As16(), m.MSD, m.Updates > 0, l.Orphan, l.Pairing().Way, l.Holding}
		if m.Unreported {
			is.constraints = nil
		}
		where := maphash.Comparable(fingerprintSeed, position{p.State, m.Cause, m.Untraceable(), m.Joined, m.Evicted, m.Resend, m.Ambiguous, m.Home != nil})
		for _, a := range p.Arcs {
			mix(&where, uint64(a))
		}
		mix(&structure, maphash.Comparable(fingerprintSeed, is))
		mix(&all, where)
		if m.Updates == 0 {
			mix(&structure, where)
		}
	}
	for _, g := range k.Groups {
		mix(&structure, maphash.Comparable(fingerprintSeed, group{g.Terms, g.Intent}))
		for _, i := range slices.Concat(g.Members, []int{-1}, g.First) {
			mix(&structure, uint64(i))
		}
	}
	mix(&all, structure)
	return all, structure
}

// position is the first of the fingerprints.
func (k *component) position() uint64 {
	all, _ := k.fingerprints()
	return all
}

// fingerprint is a hash of all that a plan reads of a component.
func (k *component) fingerprint() uint64 {
	return k.position() ^ maphash.Comparable(fingerprintSeed, k.Gain)
}

// own yields the members, with their tasks, for which the component stands.
func (k *component) own(yield func(int, *task) bool) {
	for i, t := range k.tasks {
		if (!k.partial || t == k.seed) && !yield(i, t) {
			return
		}
	}
}

const overbookedLink = "a link is overbooked"

// need returns why an LSP should have another path, on its own account.
func (c *Controller) need(l *lspdb.LSP) plan.Need {
	p, t := l.Expected(), c.task(l.ID)
	switch {
	case p.Empty():
		return plan.Need{Cause: lspdb.Unplaced}
	case !p.Works():
		return plan.Need{Cause: lspdb.Broken, Detail: p.Flaw}
	}
	if winner := c.displacer(l); winner != nil {
		return plan.Need{Cause: lspdb.Preempted, Detail: winner.Name}
	}
	var unfit string
	switch drain := c.Live().DrainOf(l, p); {
	case drain != "":
		return plan.Need{Cause: lspdb.Drained, Detail: drain}
	case p.State == lspdb.Violating:
		unfit = p.Flaw
	case t.resend:
		unfit = "the operator changed the LSP"
	case t.evicted != 0 && c.db.Overbooks(l):
		unfit = overbookedLink
	case p.Approximate && len(l.Groups) > 0:
		unfit = "the topology does not tell where its path runs"
	default:
		return plan.Need{}
	}
	return plan.Need{Cause: lspdb.Unfit, Detail: unfit}
}

// movable reports whether a job could give the LSP a path, sooner or later.
func (c *Controller) movable(l *lspdb.LSP) bool {
	return c.leader && c.controlled(l) && c.db.Index().HasEnds(l)
}

// An LSP that works gets at most maxUpdates within any updatePeriod.
const (
	maxUpdates   = 6
	updatePeriod = time.Minute
)

func (c *Controller) updatesLeft(t *task) (left int) {
	for _, until := range t.sent {
		if time.Duration(until)*time.Second <= c.now.Mono {
			left++
		}
	}
	return left
}

// heldUntil returns the time before which a member takes no update, and what to tell
// the operator of that. Cut says that a path of its component has been cut.
func (c *Controller) heldUntil(m *plan.Member, cut bool) (until time.Duration, why string) {
	switch t := c.task(m.LSP.ID); {
	case m.Pinned && m.Home == nil:
		return 0, plan.Pinned.Detail
	case t.notBefore > c.now.Mono && t.failures == 0 && m.Path.Works() && m.Path.Marginal:
		return t.notBefore, "it is so little over its bound that it waits a minute, in case that is noise"
	case t.notBefore > c.now.Mono: // the failure is its obstacle
		return t.notBefore, ""
	case !m.Path.Works():
	case c.updatesLeft(t) == 0:
		return time.Duration(slices.Min(t.sent[:])) * time.Second, "it has had six updates within a minute, and waits for that to pass"
	case m.LSP.Inherited && !cut: // its partners may be about to reconnect
		return c.reconnectedAt, ""
	}
	return 0, ""
}
