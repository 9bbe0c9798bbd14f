package compute

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pced/pced/ted"
)

// A verifier checks an answer against the snapshot and the request, and derives
// each path's totals and what each group shares. It uses nothing of the
// searches, so that a fault in them cannot hide itself.
type verifier struct {
	// given is the caller's snapshot, and snap the view of it that is being judged.
	given, snap *ted.Snapshot
	req         *Request

	expander Expander

	nodes, links []usage // by index in the snapshot
	risks        []riskUse
	bookings     []booking
	serial       uint64 // numbers the paths that have been walked
	everyone     []int  // 0, 1, 2 and so on
}

func (v *verifier) check(snap *ted.Snapshot, req *Request, result *Result) error {
	v.given, v.req = snap, req
	if len(v.nodes) < snap.NumNodes() || len(v.links) < snap.NumLinks() {
		v.nodes, v.links = make([]usage, snap.NumNodes()), make([]usage, snap.NumLinks())
	}
	for i := range result.Paths {
		v.snap = req.Members[i].view(snap)
		err := v.checkPath(&req.Members[i], &result.Paths[i])
		if err == nil && (req.Members[i].Reverse != nil || result.Paths[i].Reverse != nil) {
			err = v.checkWayBack(&req.Members[i], &result.Paths[i])
		}
		if err != nil {
			return fmt.Errorf("member %d: %w", i+1, err)
		}
	}
	v.snap = req.view(snap)
	if err := v.checkBookings(result.Paths); err != nil {
		return err
	}
	return v.checkGroups(result)
}

func (v *verifier) checkPath(m *Member, p *Path) error {
	if m.Fixed != nil {
		if p.NoPath != nil || !slices.Equal(p.Arcs, m.Fixed) {
			return errors.New("a fixed path has moved")
		}
		v.addUp(p)
		p.Cost, _ = p.total(m.Objective)
		return nil
	}
	if p.NoPath != nil {
		return nil
	}
	err := v.checkArcs(m, p.Arcs)
	if err != nil {
		return err
	}
	if m.Setup == RSVPTE {
		v.addUp(p)
		if err = v.checkWalk(m, p.Arcs); err == nil {
			err = v.checkERO(m, p.Arcs)
		}
	} else {
		err = v.checkSegments(m, p)
	}
	if err != nil {
		return err
	}
	cost, stated := p.total(m.Objective)
	if m.flexible() {
		cost, stated = v.expander.walker.Cost, true
	}
	if !stated || cost != p.Cost {
		return fmt.Errorf("the path does not cost %d", p.Cost)
	}
	return checkBounds(m, p)
}

// Check says which of a member's constraints a path that it already has breaks,
// if any. The path's arcs and totals must be set. It ignores bandwidth, which the
// path holds itself, and for a SID list the hops to include.
func Check(snap *ted.Snapshot, m *Member, p *Path) error {
	v := verifier{snap: m.view(snap), req: &Request{}}
	if err := v.checkArcs(m, p.Arcs); err != nil {
		return err
	}
	if m.Setup == RSVPTE && len(m.Include) > 0 && (len(p.Arcs) == 0 || !visitsHops(snap, p.Arcs, m.Include)) {
		return errMissedHop
	}
	if m.Setup != RSVPTE && m.SRAlgorithm != 0 && !m.SRAlgorithmOptional {
		if err := checkAlgorithm(snap, m, p); err != nil {
			return err
		}
	}
	return checkBounds(m, p)
}

var errMissedHop = errors.New("the path misses a hop to include")

func (v *verifier) checkArcs(m *Member, arcs []ted.ArcID) error {
	for _, a := range arcs {
		if a < 0 || int(a.Link()) >= v.snap.NumLinks() {
			return fmt.Errorf("there is no arc %d", a)
		}
		if err := v.checkArc(m, a); err != nil {
			return fmt.Errorf("link %v: %w", v.snap.Link(a.Link()).Key(), err)
		}
	}
	return v.checkExclusions(m, arcs)
}

// checkWalk checks that arcs lead from head to tail through the member's hops,
// without a loop.
func (v *verifier) checkWalk(m *Member, arcs []ted.ArcID) error {
	v.serial++
	at := m.From
	v.nodes[at].last = v.serial
	for _, a := range arcs {
		if v.snap.From(a) != at {
			return errors.New("the path has a gap")
		}
		if at = v.snap.To(a); v.nodes[at].last == v.serial {
			return errors.New("the path has a loop")
		}
		v.nodes[at].last = v.serial
	}
	if at != m.To || len(arcs) == 0 {
		return errors.New("the path does not reach the tail")
	}
	if len(m.Include) > 0 && !visitsHops(v.snap, arcs, m.Include) {
		return errMissedHop
	}
	return nil
}

func (v *verifier) checkArc(m *Member, a ted.ArcID) error {
	from := v.snap.From(a)
	switch {
	case !slices.Contains(v.snap.Out(from), a):
		return errors.New("it does not run that way")
	case from != m.From && !v.snap.Transit(a, m.carriesIPv6()):
		return errors.New("it leaves an overloaded router")
	case v.snap.IsLAN(from), !m.readsLinks():
		return nil
	}
	switch d := v.snap.Arc(a); {
	case !meetsAffinities(&m.Constraints, d.Affinities):
		return errors.New("it breaks an affinity")
	case m.MaxUtilization.Valid && !atMostPercent(float64(d.Utilized.Value), d.Utilized.Valid, d.Bandwidth, m.MaxUtilization.Value):
		return errors.New("it is used above the bound")
	case m.MaxReservedUtilization.Valid:
		unreserved := float64(d.Residual.Value) - float64(d.Available.Value)
		stated := d.Utilized.Valid && d.Residual.Valid && d.Available.Valid
		if !atMostPercent(float64(d.Utilized.Value)-unreserved, stated, d.Capacity(), m.MaxReservedUtilization.Value) {
			return errors.New("its reservations are used above the bound")
		}
	}
	return nil
}

// readsLinks reports whether checkArc needs a link's description, which is slow to reach.
func (c *Constraints) readsLinks() bool {
	a := &c.Affinities
	return c.ExcludeAny|c.IncludeAny|c.IncludeAll != 0 || len(a.ExcludeAny)+len(a.IncludeAny)+len(a.IncludeAll) > 0 ||
		c.MaxUtilization.Valid || c.MaxReservedUtilization.Valid
}

func meetsAffinities(c *Constraints, words []uint32) bool {
	var groups uint32
	if len(words) > 0 {
		groups = words[0]
	}
	has := func(group uint32) bool { return int(group>>5) < len(words) && words[group>>5]&(1<<(group&31)) != 0 }
	lacks := func(group uint32) bool { return !has(group) }
	switch a := &c.Affinities; {
	case groups&c.ExcludeAny != 0, slices.ContainsFunc(a.ExcludeAny, has):
		return false
	case groups&c.IncludeAll != c.IncludeAll, slices.ContainsFunc(a.IncludeAll, lacks):
		return false
	default:
		return c.IncludeAny == 0 && len(a.IncludeAny) == 0 || groups&c.IncludeAny != 0 || slices.ContainsFunc(a.IncludeAny, has)
	}
}

func atMostPercent(part float64, stated bool, whole ted.Optional[uint64], percent float64) bool {
	return stated && whole.Valid && part*100 <= float64(whole.Value)*percent
}

// addUp sets a path's totals to the sums over its arcs.
func (v *verifier) addUp(p *Path) {
	var te, igp, hops, delay, jitter uint64
	hasDelay, hasJitter, hasLoss, loss := true, true, true, 0.0
	for _, a := range p.Arcs {
		if v.snap.IsLAN(v.snap.From(a)) {
			continue
		}
		d := v.snap.Arc(a)
		metric := d.IGPMetric.Or(ted.DefaultIGPMetric)
		te, igp, hops = te+uint64(d.TEMetric.Or(metric)), igp+uint64(metric), hops+1
		delay, hasDelay = delay+uint64(d.Delay.Value), hasDelay && d.Delay.Valid
		jitter, hasJitter = jitter+uint64(d.Jitter.Value), hasJitter && d.Jitter.Valid
		if hasLoss = hasLoss && d.Loss.Valid; hasLoss {
			loss += (100 - loss) * d.Loss.Value / 100
		}
	}
	p.TE, p.IGP, p.Hops = te, igp, hops
	p.Delay, p.Jitter, p.Loss = known(delay, hasDelay), known(jitter, hasJitter), known(loss, hasLoss)
}

func known[T any](value T, stated bool) ted.Optional[T] {
	if !stated {
		return ted.Optional[T]{}
	}
	return ted.Some(value)
}

func (p *Path) total(m ted.Metric) (sum uint64, stated bool) {
	switch m {
	case ted.MetricIGP:
		return p.IGP, true
	case ted.MetricHops:
		return p.Hops, true
	case ted.MetricDelay:
		return p.Delay.Value, p.Delay.Valid
	case ted.MetricJitter:
		return p.Jitter.Value, p.Jitter.Valid
	default:
		return p.TE, true
	}
}

func checkBounds(m *Member, p *Path) error {
	for _, b := range m.Bounds {
		if sum, stated := p.total(b.Metric); !stated || sum > b.Max {
			return fmt.Errorf("the path breaks its bound on %v", b.Metric)
		}
	}
	// Twice the searches' tolerance leaves room for their rounding.
	if m.MaxLoss.Valid && (!p.Loss.Valid || p.Loss.Value > m.MaxLoss.Value+2*lossTolerance) {
		return errors.New("the path breaks its bound on loss")
	}
	return nil
}

// checkBookings checks that each member has room on each of its arcs, beside the
// members of its own and higher priorities.
func (v *verifier) checkBookings(paths []Path) error {
	v.bookings = v.bookings[:0]
	for i := range paths {
		m, p := &v.req.Members[i], &paths[i]
		if m.Fixed == nil && m.Bandwidth > 0 {
			v.bookings = append(v.bookings, booking{i, p.Arcs, m.Bandwidth, m.Priority})
		}
		if m.Fixed == nil && p.Reverse != nil && m.Reverse.Bandwidth > 0 {
			v.bookings = append(v.bookings, booking{i, p.Reverse.Arcs, m.Reverse.Bandwidth, m.Reverse.Priority})
		}
	}
	for _, b := range v.bookings {
		for _, a := range b.arcs {
			if !v.snap.IsLAN(v.snap.From(a)) && !v.hasRoom(a, b.priority) {
				return fmt.Errorf("member %d: link %v is overbooked", b.member+1, v.snap.Link(a.Link()).Key())
			}
		}
	}
	return nil
}

// A booking is the bandwidth of one direction of a member.
type booking struct {
	member    int
	arcs      []ted.ArcID
	bandwidth uint64
	priority  uint8
}

func (v *verifier) hasRoom(a ted.ArcID, priority uint8) bool {
	d := v.snap.Arc(a)
	room := d.Capacity().Or(0)
	if v.req.Free != nil {
		room = v.req.Free(a)
	} else if d.Unreserved != nil {
		room = d.Unreserved[priority]
	}
	for _, b := range v.bookings {
		if b.priority <= priority && slices.Contains(b.arcs, a) {
			if b.bandwidth > room {
				return false
			}
			room -= b.bandwidth
		}
	}
	return true
}
