package view

import (
	"cmp"
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// A Load is the bandwidth that LSPs book on one direction of a link.
type Load struct {
	Name string `json:"name"` // see [query.LinkName]
	query.Hop
	CapacityBPS *uint64 `json:"capacity_bps,omitempty"`
	BookedBPS   uint64  `json:"booked_bps"`
	// Percent is absent without a capacity.
	Percent *float64 `json:"percent,omitempty"`
}

// DescribeLoad puts so many bits per second on an arc into words.
func (v *View) DescribeLoad(a ted.ArcID, booked uint64) Load {
	snap := v.index.Snapshot
	_, capacity := v.db.Load(a)
	far, circuit := snap.Arc(a.Reverse()), snap.Link(a.Link()).Plant()
	load := Load{
		Name: query.LinkName(snap, a.Link()), CapacityBPS: spec.Pointer(capacity), BookedBPS: booked,
		Hop: query.Hop{From: snap.Node(snap.From(a)).Name, To: snap.Node(snap.To(a)).Name, Circuit: circuit.ID, Carrier: circuit.Carrier},
	}
	if addr := cmp.Or(far.Addr, far.Addr6); addr.IsValid() {
		load.Address = addr.String()
	}
	if capacity.Value > 0 && capacity.Valid {
		load.Percent = new(100 * v.Share(a, booked))
	}
	return load
}

// Share returns the part of an arc's capacity that so many bits per second are, or 0 without one.
func (v *View) Share(a ted.ArcID, booked uint64) float64 {
	if _, capacity := v.db.Load(a); capacity.Valid {
		return float64(booked) / float64(max(1, capacity.Value))
	}
	return 0
}

// SortByLoad puts the fullest arcs first, and then those with the most bits per second.
func (v *View) SortByLoad(arcs []ted.ArcID, booked func(ted.ArcID) uint64) {
	slices.SortStableFunc(arcs, func(a, b ted.ArcID) int {
		return cmp.Or(cmp.Compare(v.Share(b, booked(b)), v.Share(a, booked(a))), cmp.Compare(booked(b), booked(a)))
	})
}

// A Link is one direction of a link, with who books it. An LSP that moves books both its paths.
type Link struct {
	Load
	// Bookers counts the LSPs that book it, and Bookings lists the largest of them.
	Bookers  int       `json:"bookers"`
	Bookings []Booking `json:"bookings"`
	Drain    string    `json:"drain,omitempty"` // that closes it
}

// A Booking is what one LSP holds.
type Booking struct {
	ID           uint64 `json:"id"`
	Name         string `json:"name"`
	From         string `json:"from"`
	Service      string `json:"service,omitempty"`
	BandwidthBPS uint64 `json:"bandwidth_bps"`
	// Priority is absent for one that takes no part in pre-emption.
	Priority *uint8 `json:"priority,omitempty"`
}

// DescribeBooking puts what an LSP holds into words.
func (v *View) DescribeBooking(l *lspdb.LSP) Booking {
	return Booking{uint64(l.ID), l.Name, v.index.Name(l.Source), l.Steering().Service, l.Bandwidth(), spec.Pointer(l.Holding)}
}

// A LinkFilter keeps the directions that pass all of its fields that are set.
type LinkFilter struct {
	Name        string         // part of it
	Of          spec.Resources // it belongs to any of them
	Booked      bool
	OverPercent float64
}

// Links lists the directions of links, the fullest first, each with up to so many bookings.
// The cursor is a position.
func (v *View) Links(f LinkFilter, w Window, bookings int) (Page[Link], error) {
	of, err := v.index.LinksOf(f.Of)
	if err != nil {
		return Page[Link]{}, err
	}
	snap, pattern := v.index.Snapshot, suggest.NewPattern(f.Name)
	var arcs []ted.ArcID
	for a := range ted.ArcID(2 * snap.NumLinks()) {
		booked := v.db.Booked(a)
		if !snap.Arc(a).Absent && (f.Of.IsZero() || of[v.index.Stable(a).Link()]) && (!f.Booked || booked > 0) &&
			(f.OverPercent == 0 || 100*v.Share(a, booked) > f.OverPercent) && (f.Name == "" || pattern.Matches(query.LinkName(snap, a.Link()))) {
			arcs = append(arcs, a)
		}
	}
	v.SortByLoad(arcs, v.db.Booked)
	p := Page[Link]{Items: []Link{}}
	if arcs = arcs[min(w.Cursor, len(arcs)):]; len(arcs) > w.size() {
		arcs, p.Next = arcs[:w.size()], w.Cursor+w.size()
	}
	bookers := v.bookers(arcs)
	for _, a := range arcs {
		lsps := bookers[v.index.Stable(a)]
		slices.SortStableFunc(lsps, func(l, m *lspdb.LSP) int { return cmp.Compare(m.Bandwidth(), l.Bandwidth()) })
		link := Link{Load: v.DescribeLoad(a, v.db.Booked(a)), Bookers: len(lsps), Bookings: []Booking{}, Drain: v.state.Links[v.index.Stable(a).Link()]}
		for _, l := range lsps[:min(len(lsps), bookings)] {
			link.Bookings = append(link.Bookings, v.DescribeBooking(l))
		}
		p.Items = append(p.Items, link)
	}
	return p, nil
}

// bookers returns the LSPs that book each of some arcs.
func (v *View) bookers(arcs []ted.ArcID) map[lspdb.Arc][]*lspdb.LSP {
	bookers := map[lspdb.Arc][]*lspdb.LSP{}
	for _, a := range arcs {
		bookers[v.index.Stable(a)] = nil
	}
	var footprint []lspdb.Arc
	for l := range v.db.LSPs(0) {
		if l.Bandwidth() == 0 {
			continue
		}
		footprint = l.Footprint(footprint[:0])
		for _, a := range footprint {
			if lsps, listed := bookers[a]; listed {
				bookers[a] = append(lsps, l)
			}
		}
	}
	return bookers
}
