package lspdb

import (
	"iter"
	"math"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// maxBooking, in bits per second, keeps sums from overflowing whatever a
// router reports.
const maxBooking = 1 << 44

// A booking is what LSPs hold on one arc, in bits per second.
type booking struct {
	total uint64
	// signalled is the part that RSVP-TE has reserved, which the IGP reports too.
	signalled uint64
	// target is the part that stays once all that is planned is done.
	target uint64
}

// Bandwidth returns the bits per second that the LSP books.
func (l *LSP) Bandwidth() uint64 { return min(l.Constraints.Bandwidth, maxBooking) }

// Footprint appends the arcs of all the LSP's paths, in order and each once:
// an LSP that moves shares its reservation with itself.
func (l *LSP) Footprint(arcs []Arc) []Arc {
	if l == nil {
		return arcs
	}
	for p := range l.paths {
		arcs = append(arcs, p.Arcs...)
	}
	slices.Sort(arcs)
	return slices.Compact(arcs)
}

// occupiesAs reports whether two records of an LSP are sure to have the same
// footprint and bookings.
func (l *LSP) occupiesAs(m *LSP) bool {
	return l.Reported == m.Reported && l.Pending == m.Pending && l.Wanted == m.Wanted && l.Other == m.Other &&
		l.Status == m.Status && l.Reserved == m.Reserved && l.Constraints == m.Constraints && slices.Equal(l.Unacknowledged, m.Unacknowledged)
}

// holds returns what the LSP books on an arc of its footprint.
func (l *LSP) holds(a Arc) booking {
	b := booking{total: l.Bandwidth()}
	reserves := func(s Status, p *Path) bool { return s.Carries() && p != nil && slices.Contains(p.Arcs, a) }
	if l.Constraints.Setup == compute.RSVPTE &&
		(reserves(l.Status, l.Reported) || l.Other != nil && reserves(l.Other.Status, l.Other.Path)) {
		b.signalled = b.total
	}
	if p := l.Target(); p.Works() && slices.Contains(p.Arcs, a) {
		b.target = b.total
	}
	return b
}

// rebook replaces the bookings of an LSP on db.before with those on db.after. It
// writes only those that differ.
func (db *DB) rebook(old, l *LSP) {
	if (old == nil || old.Bandwidth() == 0) && (l == nil || l.Bandwidth() == 0) {
		return
	}
	for before, after := db.before, db.after; len(before)+len(after) > 0; {
		var was, is booking
		a := Arc(math.MaxUint32)
		if len(after) > 0 {
			a = after[0]
		}
		if len(before) > 0 && before[0] <= a {
			a, was, before = before[0], old.holds(before[0]), before[1:]
		}
		if len(after) > 0 && after[0] == a {
			is, after = l.holds(a), after[1:]
		}
		if was != is {
			db.book(a, was, is)
		}
	}
}

func (db *DB) book(a Arc, was, is booking) {
	old := db.bookings.get(int(a))
	sum := booking{old.total - was.total + is.total, old.signalled - was.signalled + is.signalled, old.target - was.target + is.target}
	db.counts.Overbooked -= one(db.Excess(a) > 0)
	db.bookings.set(db.era.Load(), int(a), sum)
	if db.Excess(a) > 0 {
		if db.counts.Overbooked++; is.target > was.target {
			db.overbooked = append(db.overbooked, a)
		}
	}
	if forward := db.index.forward[a.Link()]; forward != gone && is.total > was.total {
		if arc := forward ^ ted.ArcID(a&1); db.room(arc) < db.floors.get(int(arc/arcsPerFloor)) {
			db.floors.set(db.era.Load(), int(arc/arcsPerFloor), db.room(arc))
		}
	}
	db.Version.Room += uint64(one(is.total < was.total))
}

// Excess returns by how many bits per second an arc is overbooked, once all that is
// planned is done.
func (f *Frozen) Excess(a Arc) uint64 {
	if int(a.Link()) >= len(f.index.forward) || f.index.forward[a.Link()] == gone {
		return 0
	}
	if s := &f.index.supply[f.index.forward[a.Link()]^ted.ArcID(a&1)]; s.limited {
		return minus(f.bookings.get(int(a)).target, s.capacity)
	}
	return 0
}

// Overbooks reports whether an LSP has bandwidth, and is to have it on an arc
// that is overbooked.
func (f *Frozen) Overbooks(l *LSP) bool {
	return f.counts.Overbooked > 0 && l.Bandwidth() > 0 && l.Target().Works() &&
		slices.ContainsFunc(l.Target().Arcs, func(a Arc) bool { return f.Excess(a) > 0 })
}

// findOverbooked counts the overbooked arcs, and notes those that had less excess under
// an earlier index.
func (db *DB) findOverbooked(old *LinkIndex) {
	before := Frozen{index: old, bookings: db.bookings}
	db.counts.Overbooked = 0
	for a := Arc(0); db.Books() && int(a) < 2*db.index.NumLinks(); a++ {
		if excess := db.Excess(a); excess > 0 {
			if db.counts.Overbooked++; excess > before.Excess(a) {
				db.overbooked = append(db.overbooked, a)
			}
		}
	}
}

// NewlyOverbooked returns the arcs whose excess may have grown since the last call.
func (db *DB) NewlyOverbooked() (arcs []Arc) {
	arcs, db.overbooked = db.overbooked, nil
	return arcs
}

// Books reports whether any LSP has bandwidth.
func (f *Frozen) Books() bool { return f.counts.WithBandwidth > 0 }

// Booked returns the bits per second that LSPs hold on an arc of the snapshot.
func (f *Frozen) Booked(a ted.ArcID) uint64 { return f.bookings.get(int(f.index.Stable(a))).total }

// Load returns the bits per second that LSPs hold on an arc once all that is planned is
// done, and its capacity.
func (f *Frozen) Load(a ted.ArcID) (load uint64, capacity ted.Optional[uint64]) {
	s := &f.index.supply[a]
	return f.bookings.get(int(f.index.Stable(a))).target, ted.Optional[uint64]{Value: s.capacity, Valid: s.limited}
}

// arcsPerFloor is how many arcs of the snapshot in a row share a lower bound on their room.
const arcsPerFloor = 16

// room returns the least that [Frozen.Free] says of an arc, whoever asks.
func (f *Frozen) room(a ted.ArcID) uint64 {
	s := &f.index.supply[a]
	least := s.capacity
	if s.unreserved != nil {
		if least == 0 {
			least = f.index.Snapshot.Arc(a).Capacity().Or(math.MaxInt64)
		}
		least = min(least, slices.Min(s.unreserved[:]))
	}
	return minus(least, f.Booked(a))
}

// layFloors finds the bounds for a new snapshot. Until the next they only sink.
func (db *DB) layFloors() {
	floors := slices.Repeat([]uint64{math.MaxUint64}, len(db.index.supply)/arcsPerFloor+1)
	for a := range ted.ArcID(len(db.index.supply)) {
		floors[a/arcsPerFloor] = min(floors[a/arcsPerFloor], db.room(a))
	}
	db.floors = table[uint64]{}
	for i, floor := range slices.Backward(floors) {
		db.floors.set(db.era.Load(), i, floor)
	}
}

// Scarce yields in order the arcs that may have less than a bandwidth [Frozen.Free].
func (f *Frozen) Scarce(bandwidth uint64) iter.Seq[ted.ArcID] {
	return func(yield func(ted.ArcID) bool) {
		for first, end := ted.ArcID(0), ted.ArcID(len(f.index.supply)); first < end; first += arcsPerFloor {
			for a := first; f.floors.get(int(a/arcsPerFloor)) < bandwidth && a < min(first+arcsPerFloor, end); a++ {
				if f.room(a) < bandwidth && !yield(a) {
					return
				}
			}
		}
	}
}

// Free returns a function that says how much some LSPs may reserve on an arc,
// if they give up what they hold. No LSP that the database knows is pre-empted;
// the priority applies to reservations that only the IGP reports.
func (f *Frozen) Free(priority uint8, own []*LSP) func(ted.ArcID) uint64 {
	return f.FreeAfter(nil, priority, own)
}

// FreeAfter is [Frozen.Free] once LSPs of a lower priority have given way. What the IGP
// reports for a priority has that of lower ones as unreserved already.
func (f *Frozen) FreeAfter(y Yield, priority uint8, own []*LSP) func(ted.ArcID) uint64 {
	var holders []*LSP
	var maybeHeld *[64]uint64 // spares most arcs a look at their paths
	for _, l := range own {
		if l = f.LSP(l.ID); l == nil || l.Bandwidth() == 0 {
			continue
		}
		holders = append(holders, l)
		for p := range l.paths {
			for _, a := range p.Arcs {
				if maybeHeld == nil {
					maybeHeld = new([64]uint64)
				}
				maybeHeld[a/64%64] |= 1 << (a % 64)
			}
		}
	}
	return func(a ted.ArcID) uint64 {
		stable, s := f.index.Stable(a), f.index.supply[a]
		all, mine := f.bookings.get(int(stable)), booking{}
		if maybeHeld != nil && maybeHeld[stable/64%64]&(1<<(stable%64)) != 0 {
			mine = heldBy(holders, stable)
		}
		others := booking{total: all.total - mine.total, signalled: all.signalled - mine.signalled}
		if y != nil {
			others = booking{total: others.total - y[stable].total, signalled: others.signalled - y[stable].signalled}
		}
		free := minus(s.capacity, others.total)
		if s.unreserved == nil {
			return free
		}
		advertised := minus(min(s.unreserved[min(priority, 7)], math.MaxInt64)+mine.signalled, others.total-others.signalled)
		if s.capacity == 0 && !f.index.Snapshot.Arc(a).Capacity().Valid {
			return advertised
		}
		return min(free, advertised)
	}
}

// heldBy returns what some LSPs book on an arc.
func heldBy(lsps []*LSP, a Arc) (sum booking) {
	for _, l := range lsps {
		for p := range l.paths {
			if slices.Contains(p.Arcs, a) {
				held := l.holds(a)
				sum = booking{total: sum.total + held.total, signalled: sum.signalled + held.signalled}
				break
			}
		}
	}
	return sum
}

func minus(a, b uint64) uint64 { return a - min(a, b) }
