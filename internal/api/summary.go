package api

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/ted"
)

// A Summary tells how the network is doing, and what needs attention.
type Summary struct {
	Attention []Concern `json:"attention" doc:"Empty if all is well; the worst first."`

	Topology    *TopologyStatus       `json:"topology,omitempty" doc:"Absent before the first."`
	Sessions    int                   `json:"sessions"`
	LSPs        map[string]int        `json:"lsps" doc:"By condition."`
	Groups      map[string]int        `json:"groups" doc:"By state."`
	Services    map[string]int        `json:"services" doc:"By state."`
	Proposals   int                   `json:"proposals" doc:"Those that are pending."`
	Approval    []config.ApprovalRule `json:"approval,omitempty" doc:"The policy in force."`
	Drains      int                   `json:"drains"`
	ObserveOnly bool                  `json:"observe_only"`
	Leadership  Leadership            `json:"leadership"`
	Caller      access.Caller         `json:"caller"`
	Instance    string                `json:"instance" doc:"Differs each time that a daemon starts."`
}

// A Concern is one kind of thing that needs attention.
type Concern struct {
	Kind     string   `json:"kind" enum:"no_topology,no_leader,store_lost_data,groups_outage,lsps_broken,lsps_no_path,lsps_violating,groups_degraded,groups_shared,links_overbooked,no_etcd,etcd_full,stale_topology,peers_down,lsps_stuck,groups_unverified,lsps_orphaned,lsps_proposed,topology_warnings,services_down,services_degraded,services_shared,services_unverified,groups_apart,proposals_pending,drain_conflicts,drains_unchecked,approval_unmatched"`
	Severity string   `json:"severity" enum:"critical,warning,info"`
	Count    int      `json:"count"`
	Text     string   `json:"text"`
	Examples []string `json:"examples,omitempty" doc:"The names of the first few."`
	List     string   `json:"list,omitempty" doc:"The path that lists them all."`
}

// The severities of a [Concern].
const (
	Critical = "critical"
	Warning  = "warning"
	Info     = "info"
)

const maxExamples = 5

func (s *Server) registerSummary() {
	read(s, operation("get-summary", "GET /summary", "What needs attention"), s.summary)
}

func (s *Server) summary(ctx context.Context, _ *struct{}) (*Summary, error) {
	state := s.state()
	counts := state.DB.Counts()
	summary := &Summary{
		Sessions: len(s.Sessions()), LSPs: map[string]int{}, Groups: map[string]int{}, Services: map[string]int{}, Approval: s.Approval(),
		Drains:      len(state.Drains),
		ObserveOnly: state.ObserveOnly, Leadership: s.Intent.Leadership(), Caller: access.CallerOf(ctx), Instance: s.instance,
	}
	for condition, n := range counts.LSPs {
		summary.LSPs[lspdb.Condition(condition).String()] = n
	}
	for groupState, n := range counts.Groups {
		summary.Groups[lspdb.GroupState(groupState).String()] = n
	}
	if state.Snapshot != nil {
		summary.Topology = statusOf(state.Snapshot)
	}
	v := view.Of(state)
	services := map[lspdb.ServiceState][]string{}
	for _, def := range s.Intent.Services() {
		is, _ := v.ServiceState(def.Name)
		services[is], summary.Services[is.String()] = append(services[is], def.Name), summary.Services[is.String()]+1
	}
	proposals := pendingProposals(v)
	summary.Proposals, summary.Attention = len(proposals), s.concerns(state, summary)
	if summary.Leadership.Leader { // to which alone routers report
		conflicts, unchecked := calendarConcerns(s.calendar.get(ctx, 0, time.Second))
		summary.Attention = slices.Concat(serviceConcerns(services), summary.Attention, []Concern{proposalConcern(v, proposals), s.policyConcern(state.Snapshot), conflicts, unchecked})
	}
	rank := func(c Concern) int { return slices.Index([]string{Critical, Warning, Info}, c.Severity) }
	summary.Attention = slices.DeleteFunc(summary.Attention, func(c Concern) bool { return c.Count == 0 })
	slices.SortStableFunc(summary.Attention, func(c, d Concern) int { return rank(c) - rank(d) })
	return summary, nil
}

func (s *Server) concerns(state *controller.State, summary *Summary) []Concern {
	db, counts := state.DB, state.DB.Counts()
	fact := func(kind, severity string, holds bool, text string) (c Concern) {
		if holds {
			c = Concern{Kind: kind, Severity: severity, Count: 1, Text: text}
		}
		return c
	}
	lsps := func(kind, severity string, count int, what, filter string, is func(*lspdb.LSP) bool) Concern {
		names := examples(db.LSPs(0), count, is, func(l *lspdb.LSP) string { return l.Name })
		return Concern{kind, severity, count, counted(count, "LSP", what), names, filter}
	}
	inCondition := func(kind, severity string, c lspdb.Condition, what string) Concern {
		return lsps(kind, severity, counts.LSPs[c], what, Prefix+"/lsps?condition="+c.String(), func(l *lspdb.LSP) bool { return l.Condition() == c })
	}
	groups := func(kind, severity string, count int, what, filter string, is func(*lspdb.Group) bool) Concern {
		return Concern{kind, severity, count, counted(count, "group", what), examples(db.Groups(0), count, is, (*lspdb.Group).Name), Prefix + filter}
	}
	inState := func(kind, severity string, st lspdb.GroupState, what string) Concern {
		return groups(kind, severity, counts.Groups[st], what, "/groups?state="+st.String(), func(g *lspdb.Group) bool { return g.State == st })
	}
	observed := 0
	if state.ObserveOnly {
		observed = counts.Proposals
	}
	var down, warnings []string
	for _, p := range s.Peers() {
		if !p.Established {
			down = append(down, p.Address.String())
		}
	}
	t, leadership := summary.Topology, summary.Leadership
	if t != nil {
		warnings = t.Warnings
	}
	return []Concern{
		fact("no_topology", Critical, t == nil, "no topology has arrived yet"),
		fact("no_leader", Critical, !leadership.Leader && leadership.URL == "", "no daemon is known to lead, so nothing is repaired"),
		lossConcern(s.Intent.Loss()),
		groups("groups_outage", Critical, counts.Outages, "with no member that works", "/groups?outage=true", func(g *lspdb.Group) bool { return g.Outage }),
		inCondition("lsps_broken", Critical, lspdb.Severed, "on a broken path"),
		inCondition("lsps_no_path", Critical, lspdb.Pathless, "without a path"),
		lsps("lsps_violating", Critical, counts.Violating, "against a hard constraint", Prefix+"/lsps?violating=true", func(l *lspdb.LSP) bool { return l.Violation() != "" }),
		groups("groups_degraded", Critical, survivors(db), "with a member down", "/groups?state=degraded&working=true", survives),
		inState("groups_shared", Warning, lspdb.Shared, "sharing a risk"),
		inState("groups_apart", Warning, lspdb.Apart, "with its two directions apart"),
		overbookingConcern(db),
		fact("no_etcd", Warning, leadership.NoEtcd, "this daemon cannot reach etcd"),
		fact("etcd_full", Warning, leadership.EtcdFull, "etcd is at its quota, so intent cannot be changed"),
		fact("stale_topology", Warning, t != nil && t.Stale, "the topology is stale: its feed is lost"),
		listed("peers_down", Warning, down, "BGP-LS peer", "down", "/peers?established=false"),
		inCondition("lsps_stuck", Warning, lspdb.Stuck, "unable to move"),
		inState("groups_unverified", Warning, lspdb.Unverified, "on paths that the topology cannot follow"),
		lsps("lsps_orphaned", Warning, counts.Orphans, "of routers that are not connected", "", func(l *lspdb.LSP) bool { return l.Orphan }),
		lsps("lsps_proposed", Info, observed, "that pced would move", Prefix+"/lsps?proposed=true", func(l *lspdb.LSP) bool { return l.Proposed != nil }),
		listed("topology_warnings", Info, warnings, "warning", "about the topology", "/warnings"),
	}
}

func listed(kind, severity string, all []string, thing, what, list string) Concern {
	return Concern{kind, severity, len(all), counted(len(all), thing, what), all[:min(len(all), maxExamples)], Prefix + list}
}

func serviceConcerns(names map[lspdb.ServiceState][]string) []Concern {
	in := func(state lspdb.ServiceState, severity, what string) Concern {
		return listed("services_"+state.String(), severity, names[state], "service", what, "/services?state="+state.String())
	}
	return []Concern{
		in(lspdb.ServiceDown, Critical, "down"), in(lspdb.ServiceDegraded, Critical, "with a leg down"),
		in(lspdb.ServiceShared, Warning, "sharing a risk"), in(lspdb.ServiceUnverified, Warning, "that cannot be verified"),
	}
}

func proposalConcern(v *view.View, pending []*lspdb.Proposal) Concern {
	c := listed("proposals_pending", Warning, make([]string, len(pending)), "proposal", "waiting for approval", "/proposals?state="+view.Pending)
	for i := range c.Examples {
		if lsps := v.Moved(pending[i]); len(lsps) > 0 {
			c.Examples[i] = lsps[0].Name
		}
	}
	return c
}

// survives reports whether a group has lost a member, but not all.
func survives(g *lspdb.Group) bool { return g.State == lspdb.Degraded && !g.Outage }

func survivors(db *lspdb.Frozen) (count int) {
	if counts := db.Counts(); counts.Outages == 0 {
		return counts.Groups[lspdb.Degraded]
	}
	for g := range db.Groups(0) {
		if survives(g) {
			count++
		}
	}
	return count
}

func overbookingConcern(db *lspdb.Frozen) Concern {
	count := db.Counts().Overbooked
	c := Concern{Kind: "links_overbooked", Severity: Warning, Count: count, Text: counted(count, "link direction", "overbooked"), List: Prefix + "/lsps?overbooked=true"}
	for a := ted.ArcID(0); len(c.Examples) < min(count, maxExamples); a++ {
		if index := db.Index(); db.Excess(index.Stable(a)) > 0 {
			c.Examples = append(c.Examples, index.Snapshot.Node(index.Snapshot.From(a)).Name+" to "+index.Snapshot.Node(index.Snapshot.To(a)).Name)
		}
	}
	return c
}

func lossConcern(loss *store.Loss) Concern {
	if loss == nil {
		return Concern{}
	}
	text := fmt.Sprintf("the store has lost data: %v; what ran stays in force until an import or pced intent confirm", loss)
	return Concern{Kind: "store_lost_data", Severity: Critical, Count: 1, Text: text, Examples: loss.Examples}
}

// examples names the first of the count records that pass a test.
func examples[R any](records iter.Seq[R], count int, is func(R) bool, name func(R) string) (names []string) {
	for r := range records {
		if len(names) == min(count, maxExamples) {
			break
		}
		if is(r) {
			names = append(names, name(r))
		}
	}
	return names
}

func counted(n int, thing, what string) string {
	if n != 1 {
		thing += "s"
	}
	return fmt.Sprintf("%d %s %s", n, thing, what)
}
