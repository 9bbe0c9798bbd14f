package exact

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

// A booking is that of one way of a member.
type booking struct {
	Booking
	member int
	back   bool
}

// turn maps an arc of the member's route to the one that is booked, and the other way round.
func (b booking) turn(a ted.ArcID) ted.ArcID {
	if b.back {
		return a.Reverse()
	}
	return a
}

func (s *Solver) listBookings() {
	s.bookings = s.bookings[:0]
	for i := range s.Members {
		for way, b := range s.Members[i].Bookings {
			if b.Bandwidth > 0 {
				s.bookings = append(s.bookings, booking{b, i, way == 1})
			}
		}
	}
	slices.SortStableFunc(s.bookings, func(a, b booking) int { return cmp.Compare(a.Priority, b.Priority) })
}

// overbooked finds an arc that cannot carry all that is booked on it, and
// lists in s.crowd some bookings that do not fit on it together.
func (s *Solver) overbooked(plans []planID) (ted.ArcID, bool) {
	if len(s.bookings) < 2 {
		return 0, false
	}
	taken, checked := s.stamp(), s.stamp()
	for _, b := range s.bookings {
		for _, a := range s.arcsOf(plans[b.member]) {
			a = b.turn(a)
			switch m := &s.marks[s.Graph.ArcResource(a)]; m.used {
			case checked:
			case taken:
				if m.used = checked; !s.fits(plans, a, booking{member: none}) {
					return a, true
				}
			default:
				m.used = taken
			}
		}
	}
	return 0, false
}

// fits reports whether an arc can carry what is booked on it, with a guest in place of its
// member's bookings. Each needs room beside those of its own and higher priorities. If they
// do not fit, s.crowd holds the bookings that prove it.
func (s *Solver) fits(plans []planID, a ted.ArcID, guest booking) bool {
	s.crowd = s.crowd[:0]
	var load, carry uint64
	for _, b := range s.bookings {
		if b != guest && (b.member == guest.member || !slices.Contains(s.arcsOf(plans[b.member]), b.turn(a))) {
			continue
		}
		s.crowd = append(s.crowd, b)
		if load, carry = bits.Add64(load, b.Bandwidth, 0); carry != 0 || load > s.Free(a, b.Priority) {
			return false
		}
	}
	return true
}

// closeFullArcs closes the arcs on which the others in the trial leave a member no room.
func (s *Solver) closeFullArcs(member int, open *graph.Mask) {
	for _, own := range s.bookings {
		for _, other := range s.bookings {
			if own.member != member || other.member == member {
				continue
			}
			for _, a := range s.arcsOf(s.trial[other.member]) {
				if a = other.turn(a); !open.Closed[own.turn(a)] && !s.fits(s.trial, a, own) {
					open.Close(own.turn(a))
				}
			}
		}
	}
}
