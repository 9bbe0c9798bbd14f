package lspdb_test

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

var addr = netip.MustParseAddr

// newDB has two parallel links from a to b, and a LAN between b and c.
func newDB(t *testing.T) (*lspdb.DB, lspdb.LSP) {
	topology, err := topofile.Parse([]byte(`
nodes: [{name: a, router_id: 10.0.0.1}, {name: b, router_id: 10.0.0.2}, {name: c, router_id: 10.0.0.3}, {name: lan, lan: true}]
links:
  - {a: a, b: b, a_addr: 10.1.0.1, b_addr: 10.1.0.2}
  - {a: a, b: b, a_addr: 10.2.0.1, b_addr: 10.2.0.2}
  - {a: b, b: lan, a_addr: 10.3.0.2}
  - {a: c, b: lan, a_addr: 10.3.0.3}`))
	if err != nil {
		t.Fatal(err)
	}
	snap, _ := ted.NewSnapshot(topology)
	db := new(lspdb.DB)
	db.SetSnapshot(snap, func(lspdb.Link) bool { return false })
	return db, lspdb.LSP{Source: addr("10.0.0.1"), Destination: addr("10.0.0.3"), Constraints: &compute.Constraints{Bandwidth: 10}}
}

func route(addrs ...string) lspdb.Route {
	var hops []lspdb.Hop
	for _, a := range addrs {
		hops = append(hops, lspdb.Hop{Addr: addr(a)})
	}
	return lspdb.NewRoute(hops...)
}

func TestRouteKeepsItsHops(t *testing.T) {
	hops := []lspdb.Hop{
		{Addr: addr("10.0.0.1"), Value: 7}, {Kind: lspdb.LabelHop, Value: 16001}, {Kind: lspdb.SRv6Hop, Addr: addr("2001:db8::1")}, {Kind: lspdb.OpaqueHop},
	}
	if got := slices.Collect(lspdb.NewRoute(hops...).Hops); !slices.Equal(got, hops) {
		t.Errorf("got %v", got)
	}
}

func TestSpellingsOfARoute(t *testing.T) {
	db, l := newDB(t)
	var tracer lspdb.Tracer
	want := tracer.Trace(db.Index(), &l, route("10.2.0.2", "10.3.0.3"), "")
	if want.State != lspdb.Sound || want.Approximate || len(want.Arcs) != 3 {
		t.Fatalf("far ends: %+v", want)
	}
	for name, r := range map[string][2]lspdb.Route{
		"both ends":                {route("10.2.0.1", "10.2.0.2", "10.3.0.2", "10.3.0.3")},
		"near ends, then the tail": {route("10.2.0.1", "10.3.0.2", "10.0.0.3")},
		"recorded by router IDs":   {want.Route, route("10.0.0.2", "10.0.0.3")},
		"recorded elsewhere":       {route("10.1.0.2", "10.3.0.3"), want.Route},
	} {
		if got := tracer.Trace(db.Index(), &l, r[0], r[1]); !slices.Equal(got.Arcs, want.Arcs) || got.Approximate {
			t.Errorf("%s: %+v", name, got)
		}
	}
	if got := tracer.Trace(db.Index(), &l, route("10.0.0.2", "10.0.0.3"), ""); !got.Approximate || len(got.Arcs) != 4 {
		t.Errorf("router IDs must stand for both parallel links: %+v", got)
	}
	if got := tracer.Trace(db.Index(), &l, route("10.2.0.2"), ""); got.Works() {
		t.Errorf("a route that stops short works: %+v", got)
	}
}

func TestRouterIDMayMeanAHiddenLink(t *testing.T) {
	db, l := newDB(t)
	topology := *db.Index().Snapshot.Topology()
	topology.Incomplete = []string{"b", "c"}
	snap, _ := ted.NewSnapshot(&topology)
	db.SetSnapshot(snap, func(lspdb.Link) bool { return false })
	for last, want := range map[string]bool{"10.3.0.3": false, "10.0.0.3": true} {
		if got := new(lspdb.Tracer).Trace(db.Index(), &l, route("10.2.0.2", last), ""); !got.Works() || got.Approximate != want {
			t.Errorf("to %s: %+v", last, got)
		}
	}
}

func TestCopiesAreIndependent(t *testing.T) {
	db, l := newDB(t)
	l.Reported = new(lspdb.Tracer).Trace(db.Index(), &l, route("10.2.0.2", "10.3.0.3"), "")
	id, arc, link := db.Add(l).ID, db.Index().Arcs(l.Reported)[0], l.Reported.Arcs[0].Link()
	frozen := db.Freeze()
	thawed := frozen.Thaw()
	thawed.Add(l)
	db.Delete(id)
	if got := [...]uint64{db.Booked(arc), frozen.Booked(arc), thawed.Booked(arc)}; got != [...]uint64{0, 10, 20} {
		t.Errorf("booked %v", got)
	}
	if len(db.Crossing(link)) != 0 || len(thawed.Crossing(link)) != 2 || frozen.LSP(id) == nil {
		t.Error("an edit reached another copy")
	}
	if db.Add(l); db.LSP(id) != nil {
		t.Error("an old ID finds the LSP that took its slot")
	}
}

func TestScarceHasEveryArcThatLacksRoom(t *testing.T) {
	db, l := newDB(t)
	l.Reported = new(lspdb.Tracer).Trace(db.Index(), &l, route("10.2.0.2", "10.3.0.3"), "")
	some := ted.Some[uint64]
	for _, d := range []ted.Direction{
		{}, {Bandwidth: some(25)}, {Bandwidth: some(80), Reservable: some(40)}, {Unreserved: &[8]uint64{70, 70, 70, 70, 55, 55, 55, 55}},
		{Bandwidth: some(60), Unreserved: &[8]uint64{80, 80, 80, 80, 80, 80, 80, 75}},
	} {
		topology := *db.Index().Snapshot.Topology()
		topology.Links = slices.Clone(topology.Links)
		for i, link := range topology.Links {
			topology.Links[i] = new(*link)
			for _, way := range []*ted.Direction{&topology.Links[i].AB, &topology.Links[i].BA} {
				way.Bandwidth, way.Reservable, way.Unreserved = d.Bandwidth, d.Reservable, d.Unreserved
			}
		}
		snap, _ := ted.NewSnapshot(&topology)
		db.SetSnapshot(snap, func(lspdb.Link) bool { return false })
		db.Add(l)
		for bandwidth := range uint64(90) {
			var want []ted.ArcID
			for a := range ted.ArcID(2 * snap.NumLinks()) {
				if db.Free(7, nil)(a) < bandwidth {
					want = append(want, a)
				}
			}
			if got := slices.Collect(db.Scarce(bandwidth)); !slices.Equal(got, want) {
				t.Fatalf("%+v, %d bit/s: got %v, want %v", d, bandwidth, got, want)
			}
		}
	}
}
