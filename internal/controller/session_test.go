package controller_test

import (
	"runtime"
	"slices"
	"testing"
	"time"
	"weak"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/ted"
)

func TestOldInstanceEndsWithItsRemovalOrTheStateTimeout(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	l := lab.Tunnel("s", "t")
	l.Delegated = false
	lab.Connect()
	report := func(lspID uint16, via string, removed bool) {
		r := l.State()
		r.LSPID, r.Route, r.Status, r.Removed = lspID, ted.Some(lab.Route(via)), lspdb.Up, removed
		lab.Send(r)
	}
	report(1, "s a t", false)
	first := weak.Make(l.Record().Reported)
	report(2, "s b t", false)
	report(1, "s a t", true)
	lab.Notices = nil // they have it on record
	if runtime.GC(); first.Value() != nil {
		t.Error("the path of a removed instance is still in memory")
	}

	lab.Wait(3 * time.Minute)
	report(3, "s c t", false)
	if lab.Wait(3 * time.Minute); l.Record().Other == nil {
		t.Error("the second instance ended on the timer of the first")
	}
	if lab.Wait(3 * time.Minute); l.Record().Other != nil {
		t.Error("the second instance outlives the state timeout")
	}
}

func TestMakeBeforeBreak(t *testing.T) {
	lab := newLab(t, "s-m:1 m-a:1 a-t:1 m-b:2 b-t:2", controller.Options{})
	l := lab.Tunnel("s", "t")
	l.Bandwidth = 60
	report := func(lspID uint16, via string, status lspdb.Status, removed bool) {
		r := l.State()
		r.LSPID, r.Route, r.Status, r.Removed = lspID, ted.Some(lab.Route(via)), status, removed
		lab.Send(r)
	}
	wantBooked := func(want uint64) {
		t.Helper()
		var sum uint64
		for a := range ted.ArcID(2 * lab.Snapshot.NumLinks()) {
			sum += lab.Network(true).DB.Booked(a)
		}
		if sum != want {
			t.Fatalf("%d booked in all, want %d", sum, want)
		}
	}
	l.Route = lab.Route("s m b t")
	lab.Connect()
	report(1, "s m b t", lspdb.Up, false)
	lab.Wait(time.Minute)
	lab.Send(controller.Reoptimize{})
	lab.Think()
	wantBooked(5 * 60)
	report(2, "s m a t", lspdb.GoingUp, false)
	if r := l.Record(); r.Reported.Route != l.Route || r.Pending == nil {
		t.Fatalf("an instance that is not up has taken over: %+v", r)
	}
	report(2, "s m a t", lspdb.Up, false)
	report(1, "s m b t", lspdb.GoingDown, false)
	wantBooked(5 * 60)
	report(1, "s m b t", lspdb.Down, true)
	wantBooked(3 * 60)
	if r := l.Record(); r.LSPID != 2 || r.Condition() != lspdb.Routed {
		t.Fatalf("record = %+v", r)
	}
	report(2, "s m a t", lspdb.Down, true)
	wantBooked(0)
}

func TestFailedOrdersAreRepeatedLater(t *testing.T) {
	for kind, answer := range map[controller.NoticeKind]func(*controltest.Lab, *controltest.Tunnel){
		controller.UpdateRefused:  func(_ *controltest.Lab, l *controltest.Tunnel) { l.Router.Refuse() },
		controller.UpdateTimedOut: func(_ *controltest.Lab, l *controltest.Tunnel) { l.Router.Next() },
		controller.UpdateDeviated: func(lab *controltest.Lab, l *controltest.Tunnel) {
			l.Route = lab.Route("s a") // cut short
			r := l.State()
			_, r.SRPID = l.Router.Next()
			lab.Send(r)
		},
	} {
		t.Run(string(kind), func(t *testing.T) {
			lab := newLab(t, threeWays, controller.Options{})
			l := lab.Tunnel("s", "t")
			l.Router.Connect()
			lab.Think()
			answer(lab, l)
			lab.Now.Wall = lab.Now.Wall.Add(48 * time.Hour) // timers must not care
			if lab.Wait(time.Second / 2); len(lab.Updates) != 1 {
				t.Fatal("it was repeated at once")
			}
			lab.Wait(time.Minute)
			wantCount(t, lab, kind, 1)
			wantVia(t, l, "s a t")
		})
	}
}

func TestRestartWaitsForPartners(t *testing.T) {
	lab := newLab(t, "s-a:1 p-a:1 a-t:1 s-t:9", controller.Options{})
	loser, holder := lab.Tunnel("p", "t", strictLinks), lab.Tunnel("s", "t", strictLinks)
	holder.Route = lab.Route("s a t")
	lab.Cut("s-t")
	loser.Router.Connect()
	lab.Wait(time.Minute)
	holder.Router.Connect()
	lab.Wait(time.Minute)
	wantVia(t, holder, "s a t")
	wantVia(t, loser, "none")
}

func TestStateOutlivesItsSessionForAWhile(t *testing.T) {
	lab := newLab(t, "s-a:1 p-a:1 a-t:1", controller.Options{})
	holder := lab.Tunnel("s", "t", strictLinks)
	lab.Connect()
	loser := lab.Tunnel("p", "t", strictLinks)
	lab.Connect()
	id := holder.Record().ID
	holder.PLSPID = 77
	holder.Router.Connect()
	if holder.Record().ID != id {
		t.Error("a new PLSP-ID made a new LSP of the same name")
	}
	holder.Router.Disconnect()
	lab.Wait(4 * time.Minute)
	wantVia(t, loser, "none")
	lab.Wait(2 * time.Minute)
	wantVia(t, loser, "p a t")
}

func TestRouterThatChangesItsAddressIsNoObstacleToItself(t *testing.T) {
	lab, one, _ := placedPair(t, strictLinks, controller.Options{})
	one.Router.Disconnect()
	one.Router.Peer.Addr = lab.Addr("a")
	lab.Connect()
	if lab.Wait(time.Hour); len(lab.Updates) > 0 {
		t.Errorf("updates = %+v", lab.Updates)
	}
}

func TestRouterCannotChangeAnothersLSP(t *testing.T) {
	lab, one, _ := placedPair(t, strictLinks, controller.Options{})
	other := lab.Router("a")
	other.Connect()
	r := one.State()
	r.Session, r.Removed = other.Session, true
	if lab.Send(r); one.Record() == nil {
		t.Error("another router removed it")
	}
}

func TestReturnedDelegation(t *testing.T) {
	lab, one, _ := placedPair(t, strictLinks, controller.Options{})
	lab.Send(controller.ReturnDelegation{LSP: one.Record().ID})
	lab.Settle()
	lab.Cut("s-a")
	lab.Wait(time.Minute)
	wantVia(t, one, "broken")
}

func TestTooManyLSPsEndTheSession(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{MaxLSPsPerPeer: 2})
	for range 3 {
		lab.Tunnel("s", "t")
	}
	if lab.Router("s").Open(); lab.Router("s").Session != 0 || lab.Counts().Total != 2 {
		t.Errorf("counts = %+v", lab.Counts())
	}
}

func TestAssociationFaults(t *testing.T) {
	type list = []controller.Association
	with := func(a controller.Association, change func(*controller.Association)) controller.Association {
		change(&a)
		return a
	}
	working := with(strictLinks, func(a *controller.Association) { a.Key.Type, a.Protection = lspdb.PathProtection, 0x08 })
	protecting := with(working, func(a *controller.Association) { a.Protecting = true })
	defined := func(id uint16, peers ...string) intent.Group {
		return intent.Group{Name: string(rune('a' + id)), Disjoint: []string{"link"}, Association: &intent.Association{ID: id, Source: "192.0.2.1"}, Peers: peers}
	}
	for _, c := range []struct {
		opts          controller.Options
		first, second list
		to            string
		want          controller.Fault
	}{
		{first: list{strictLinks}, second: list{with(strictLinks, func(a *controller.Association) { a.Strict = false })}, want: controller.DiffersFromGroup},
		{second: list{with(strictLinks, func(a *controller.Association) { a.Remove = true })}, want: controller.UnknownGroup},
		{opts: controller.Options{DefinedGroupsOnly: true}, second: list{strictLinks}, want: controller.UnknownGroup},
		{opts: controller.Options{MaxGroupsPerPeer: 1}, first: list{strictLinks}, second: list{relaxedAll}, want: controller.TooManyGroups},
		{second: list{controltest.Disjoint(8, compute.NodeDisjoint, false)}, want: controller.DiffersFromConfigured},
		{second: list{controltest.Disjoint(9, compute.LinkDisjoint, false)}, want: controller.CannotJoin},
		{first: list{working}, second: list{working}, want: controller.RoleTaken},
		{first: list{working}, second: list{protecting}, to: "a", want: controller.TunnelMismatch},
		{second: list{with(working, func(a *controller.Association) { a.Protection = 0x3f })}, want: controller.UnsupportedProtection},
	} {
		t.Run(c.want.Text, func(t *testing.T) {
			lab := newLab(t, threeWays, c.opts)
			lab.Intend(intent.Set{Groups: []intent.Group{defined(8), defined(9, "192.0.2.0/24")}})
			lab.Tunnel("s", "t", c.first...)
			l := lab.Tunnel("s", "t", c.second...)
			if c.to != "" {
				l.To = c.to
			}
			if lab.Connect(); len(lab.Errors) != 1 || lab.Errors[0].Fault != c.want || len(l.Record().Groups) > 0 {
				t.Errorf("errors %+v, groups %+v", lab.Errors, l.Record().Groups)
			}
		})
	}
	t.Run("the working LSP is kept before its protection", func(t *testing.T) {
		lab := newLab(t, "s-t:1", controller.Options{})
		spare, main := lab.Tunnel("s", "t", protecting, strictLinks), lab.Tunnel("s", "t", working, strictLinks)
		lab.Connect()
		wantVia(t, main, "s t")
		wantVia(t, spare, "none")
	})
}

func TestOperatorGroupPicksByNameAndColour(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	named, red, blue := lab.Tunnel("s", "t"), lab.Tunnel("s", "t"), lab.Tunnel("s", "t")
	red.Color, blue.Color = ted.Some[uint32](1), ted.Some[uint32](2)
	lab.Connect()
	lab.Intend(intent.Set{Groups: []intent.Group{{Name: "g", Disjoint: []string{"node"}, Members: []intent.Member{
		{From: "s", LSP: named.Name}, {From: lab.Addr("s").String(), To: "t", Color: new(uint32(1))},
	}}}})
	lab.Settle()
	wantVia(t, named, "s a t")
	wantVia(t, red, "s b t")
	wantVia(t, blue, "s a t")
	if lab.Intend(intent.Set{}); len(red.Record().Groups) > 0 {
		t.Error("the group outlives its definition")
	}
}

func TestInitiatedLSPsAreCreatedAdoptedAndRemoved(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	own := lab.Tunnel("s", "t")
	r := own.Router
	want := func(step string, names ...string) {
		t.Helper()
		lab.Wait(time.Minute)
		var got []string
		for _, l := range r.Tunnels[1:] {
			got = append(got, l.Name)
		}
		if slices.Sort(got); !slices.Equal(got, names) || lab.Counts().Total-lab.Counts().LSPs[lspdb.Pathless] != 1+len(names) {
			t.Fatalf("%s: the router has %v, counts %+v", step, got, lab.Counts())
		}
	}
	lab.Connect()
	clash := intent.LSP{Name: own.Name, From: "s", To: "t"}
	if lab.CheckLSP(clash) == nil {
		t.Error("the name of the router's own LSP passes")
	}
	own.Initiated = true // some routers set the C flag on their own LSPs
	own.Report()
	own.Initiated = false
	lab.Intend(intent.Set{LSPs: []intent.LSP{clash}})
	want("clash")
	lab.Intend(intent.Set{LSPs: []intent.LSP{
		{Name: "lone", From: "s", To: "t"}, {Name: "p", From: "s", To: "t", Pair: &intent.Pair{Disjoint: []string{"node"}}},
	}})
	want("created", "lone", "p-a", "p-b")
	before := slices.Clone(r.Tunnels)
	r.Tunnels[1].Delegated = false // an orphan
	lab.Restart()
	lab.Connect()
	want("restart", "lone", "p-a", "p-b")
	if !slices.Equal(before, r.Tunnels) || !r.Tunnels[1].Delegated || lab.Counts().Groups[lspdb.Protected] != 1 {
		t.Fatalf("they were not adopted: %+v", lab.Counts())
	}
	r.Tunnels[2].Delete()
	want("deleted by the router", "lone", "p-a", "p-b")
	r.Disconnect()
	lab.Intend(intent.Set{})
	lab.Connect()
	want("no longer wanted")
}

func TestNewOperatorGroupIsOptimisedAsAWhole(t *testing.T) {
	lab := newLab(t, controltest.Figure4, controller.Options{})
	a, b := lab.Tunnel("PE1", "PE2"), lab.Tunnel("PE3", "PE4")
	lab.Connect()
	lab.Intend(intent.Set{Groups: []intent.Group{{
		Name: "g", Disjoint: []string{"link"}, Members: []intent.Member{{From: "PE1", LSP: a.Name}, {From: "PE3", LSP: b.Name}},
	}}})
	lab.Settle()
	wantVia(t, a, "PE1 R1 R2 PE2")
	wantVia(t, b, "PE3 R3 R4 PE4")
}

func TestOlderPathThatIsNotDelegatedTakesItsBandwidthBack(t *testing.T) {
	lab := newLab(t, threeWays, controller.Options{})
	placed, older := lab.Tunnel("s", "t"), lab.Tunnel("a", "t")
	placed.Bandwidth = 60
	older.Bandwidth, older.Route, older.Delegated = 60, lab.Route("a t"), false
	placed.Router.Connect()
	lab.Wait(time.Minute)
	wantVia(t, placed, "s a t")
	older.Router.Connect()
	lab.Wait(time.Minute)
	wantVia(t, placed, "s b t")
}
