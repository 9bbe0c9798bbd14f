package whatif

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A Failure is the loss of one link, node or SRLG.
type Failure struct {
	Kind string `json:"kind"` // "link", "node" or "srlg"
	Name string `json:"name"`
	// Fail names it for a [Scenario].
	Fail spec.Resources `json:"fail"`

	// Broken and Outages are as in [Totals], but leave out the LSPs that start or
	// end at a failed node, which no path can save. Ending counts those.
	Broken  int `json:"broken"`
	Outages int `json:"outages"`
	Ending  int `json:"ending,omitempty"`
	// Disconnected counts those of Broken whose ends are left with no way between them.
	Disconnected int `json:"disconnected,omitempty"`
	// Repair is what playing the failure gave, if it was played.
	Repair *Totals `json:"repair,omitempty"`

	links []ted.LinkID
	node  ted.NodeID
}

// Lost returns how many LSPs stay without a path, those that end at a failed node aside.
// Until the failure is played, it knows only of those that are disconnected.
func (f *Failure) Lost() int {
	if f.Repair != nil {
		return max(0, f.Repair.Lost-f.Ending)
	}
	return f.Disconnected
}

func (f *Failure) linkSet(index *lspdb.LinkIndex) lspdb.LinkSet {
	failed := lspdb.LinkSet{}
	for _, l := range f.links {
		failed[index.Stable(l.Arc()).Link()] = true
	}
	return failed
}

func worstFirst(f, g Failure) int {
	return cmp.Or(g.Lost()-f.Lost(), g.Outages-f.Outages, g.Broken-f.Broken)
}

// A Sweep ranks single failures.
type Sweep struct {
	Tried int `json:"tried"`
	// Failures holds those that touch any LSP: most lasting losses first, then most
	// outages, then most broken LSPs.
	Failures []Failure `json:"failures"`
}

// Sweep finds what every single failure breaks, and then plays the worst few
// through the controller; a negative number plays them all. It tells progress,
// which may be nil, how many it has played.
func (a *Analyst) Sweep(ctx context.Context, worst int, progress func(done, total int)) (*Sweep, error) {
	db := a.Sandbox.DB
	index := db.Index()
	if index == nil {
		return nil, lspdb.ErrNoTopology
	}
	all, exposure := singleFailures(index.Snapshot), newExposure(a.Sandbox.Network)
	sweep := &Sweep{Tried: len(all), Failures: []Failure{}}
	for _, f := range all {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if exposure.count(&f); f.Broken+f.Ending > 0 {
			sweep.Failures = append(sweep.Failures, f)
		}
	}
	slices.SortStableFunc(sweep.Failures, worstFirst)
	if worst < 0 || worst > len(sweep.Failures) {
		worst = len(sweep.Failures)
	}
	for i := range worst {
		f, c := &sweep.Failures[i], comparison{}
		if f.node != lspdb.Nowhere {
			c.routers = []ted.NodeID{f.node}
		}
		outcome, err := a.play(ctx, controller.Trial{}, f.linkSet(index), 0, func(*controller.Sandbox) comparison { return c })
		if err != nil {
			return nil, err
		}
		if f.Repair = &outcome.Totals; progress != nil {
			progress(i+1, worst)
		}
	}
	slices.SortStableFunc(sweep.Failures[:worst], worstFirst)
	return sweep, nil
}

func singleFailures(snap *ted.Snapshot) []Failure {
	var failures []Failure
	var risks []srlg.ID
	for l := range ted.LinkID(snap.NumLinks()) {
		name := spec.LinkOf(snap.Link(l).Key())
		f := Failure{Kind: "link", Name: query.LinkName(snap, l), Fail: spec.Resources{Links: []spec.Link{name}}, links: []ted.LinkID{l}, node: lspdb.Nowhere}
		if snap.Node(snap.From(l.Arc())).LAN || snap.Node(snap.To(l.Arc())).LAN {
			f.Name = name.String() // one attachment; the whole LAN is a node
		}
		failures, risks = append(failures, f), append(risks, snap.Link(l).SRLGs...)
	}
	for n := range ted.NodeID(snap.NumNodes()) {
		name := snap.Node(n).Name
		links := spec.Found{Nodes: []ted.NodeID{n}}.Touched(snap)
		failures = append(failures, Failure{Kind: "node", Name: name, Fail: spec.Resources{Nodes: []string{name}}, links: links, node: n})
	}
	for _, id := range srlg.NewSet(risks...) {
		name := cmp.Or(snap.Risk(id).Name, strconv.FormatUint(uint64(id), 10))
		failures = append(failures, Failure{
			Kind: "srlg", Name: snap.Risk(id).String(), Fail: spec.Resources{SRLGs: []string{name}}, links: snap.RiskLinks(id), node: lspdb.Nowhere,
		})
	}
	return failures
}

// An exposure knows which LSPs each link carries.
type exposure struct {
	*plan.Network
	users [][]*lspdb.LSP // by ted.LinkID
	// The last failure that hit each LSP, and that was counted for each group, by slot.
	hitBy, countedFor []int
	failure           int
	// parts numbers, by node, the latest walk that reached it.
	parts []int
	walks int
}

func newExposure(net *plan.Network) *exposure {
	db, index := net.DB, net.DB.Index()
	e := &exposure{Network: net, parts: make([]int, net.Snapshot.NumNodes()), users: make([][]*lspdb.LSP, index.Snapshot.NumLinks())}
	lsps, groups := 0, 0
	for l := range db.LSPs(0) {
		if lsps = l.ID.Slot() + 1; l.Target().Works() {
			for _, a := range index.Arcs(l.Target()) {
				e.users[a.Link()] = append(e.users[a.Link()], l)
			}
		}
	}
	for g := range db.Groups(0) {
		groups = g.ID.Slot() + 1
	}
	e.hitBy, e.countedFor = make([]int, lsps), make([]int, groups)
	return e
}

func (e *exposure) count(f *Failure) {
	e.failure++
	index := e.DB.Index()
	var broken []*lspdb.LSP
	for _, link := range f.links {
		for _, l := range e.users[link] {
			if e.hitBy[l.ID.Slot()] == e.failure {
				continue
			}
			e.hitBy[l.ID.Slot()] = e.failure
			if f.node != lspdb.Nowhere && (index.Node(l.Source) == f.node || index.Node(l.Destination) == f.node) {
				f.Ending++
			} else {
				broken = append(broken, l)
			}
		}
	}
	f.Broken = len(broken)
	hit := func(l *lspdb.LSP) bool {
		return e.hitBy[l.ID.Slot()] == e.failure || l.Target().Works() && e.DrainOf(l, l.Target()) != ""
	}
	if len(broken) > 0 && e.splits(f) {
		f.Disconnected = e.disconnected(broken, f.links)
	}
	for _, l := range broken {
		for _, m := range l.Groups {
			if counted := &e.countedFor[m.Group.Slot()]; *counted != e.failure {
				if *counted = e.failure; outage(e.DB, e.DB.Group(m.Group), hit) {
					f.Outages++
				}
			}
		}
	}
}

// splits reports whether a failure parts the ends of its links. Few do, and the way
// around the others is found soon.
func (e *exposure) splits(f *Failure) bool {
	var ends []ted.NodeID
	for _, l := range f.links {
		ends = append(ends, e.Snapshot.From(l.Arc()), e.Snapshot.To(l.Arc()))
	}
	ends = slices.DeleteFunc(ends, func(n ted.NodeID) bool { return n == f.node })
	return !e.walk(ends[0], f.links, ends)
}

func (e *exposure) disconnected(lsps []*lspdb.LSP, failed []ted.LinkID) (n int) {
	before := e.walks
	for _, l := range lsps {
		head, tail := e.DB.Index().Node(l.Source), e.DB.Index().Node(l.Destination)
		if head != lspdb.Nowhere && e.parts[head] <= before {
			e.walk(head, failed, nil)
		}
		if head != lspdb.Nowhere && tail != lspdb.Nowhere && e.parts[tail] != e.parts[head] {
			n++
		}
	}
	return n
}

// walk numbers the nodes that one is still joined to without some links. It stops early
// if it reaches all of some goals, and reports that.
func (e *exposure) walk(from ted.NodeID, failed []ted.LinkID, goals []ted.NodeID) bool {
	e.walks++
	e.parts[from] = e.walks
	for open := []ted.NodeID{from}; len(open) > 0; open = open[1:] {
		if goals != nil && !slices.ContainsFunc(goals, func(n ted.NodeID) bool { return e.parts[n] != e.walks }) {
			return true
		}
		for _, a := range e.Snapshot.Out(open[0]) {
			if next := e.Snapshot.To(a); e.parts[next] != e.walks && !slices.Contains(failed, a.Link()) {
				e.parts[next], open = e.walks, append(open, next)
			}
		}
	}
	return false
}
