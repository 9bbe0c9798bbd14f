package view

import (
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// A Survey is what the records of the plant say about a path, and what they leave open. It is
// empty in lists, and for a path that does not work or that the topology cannot follow.
type Survey struct {
	Availability *query.Availability `json:"availability,omitempty"`
	Unsurveyed   *query.Unsurveyed   `json:"unsurveyed,omitempty"`
	Untagged     []query.Untagged    `json:"untagged,omitempty"`
}

// survey takes LSPs that are all needed, such as the two directions of a leg. It also returns
// one arc for each link that they use.
func (v *View) survey(differIn []string, lsps ...*lspdb.LSP) (s Survey, arcs []ted.ArcID) {
	for _, l := range lsps {
		if !carries(l) || l.Reported.Unsure() {
			return Survey{}, nil
		}
		for _, a := range v.index.Arcs(l.Reported) {
			if !slices.Contains(arcs, a) && !slices.Contains(arcs, a.Reverse()) {
				arcs = append(arcs, a)
			}
		}
	}
	snap, first := v.index.Snapshot, lsps[0]
	if len(arcs) == 0 {
		return Survey{}, nil
	}
	member := &compute.Member{From: v.index.Node(first.Source), To: v.index.Node(first.Destination), Constraints: *first.Constraints}
	return Survey{query.DescribeAvailability(snap, arcs), query.DescribeUnsurveyed(snap, arcs), query.DescribeUntagged(snap, member, differIn, arcs)}, arcs
}

// eitherWorks returns the availability of some legs together, of which nil ones are down.
func (v *View) eitherWorks(legs [][]ted.ArcID) *query.Availability {
	if legs = slices.DeleteFunc(legs, func(arcs []ted.ArcID) bool { return arcs == nil }); len(legs) == 0 {
		return nil
	}
	return query.DescribeAvailability(v.index.Snapshot, legs...)
}

// SurveyGroup adds the surveys to a group of this view. The two directions of an LSP count as one member.
func (v *View) SurveyGroup(d *Group) {
	g := v.db.Group(lspdb.ID(d.ID))
	var legs [][]ted.ArcID
	members := v.db.Members(g)
	for i, l := range members {
		d.Members[i].Survey, _ = v.survey(g.Asks(g.Intent).DifferIn, l)
		leg := []*lspdb.LSP{l}
		if back := v.db.Opposite(l); back != nil {
			leg = append(leg, back)
		} else if g.Key.Type.Bidirectional() {
			leg = members
		}
		if !slices.ContainsFunc(members[:i], func(earlier *lspdb.LSP) bool { return slices.Contains(leg, earlier) }) {
			_, arcs := v.survey(nil, leg...)
			legs = append(legs, arcs)
		}
	}
	d.Availability = v.eitherWorks(legs)
}

// SurveyService adds the surveys to a service of this view. A leg counts as working when both its
// directions do, which understates a service whose directions differ.
func (v *View) SurveyService(d *Service) {
	legs, apart := make([][]ted.ArcID, len(d.Legs)), false
	for i, lsps := range v.legs(&d.Definition) {
		d.Legs[i].Survey, legs[i] = v.survey(d.Definition.DifferIn, lsps[:]...)
		apart = apart || !d.Legs[i].Together
	}
	if d.Availability = v.eitherWorks(legs); d.Availability != nil && apart && len(d.Legs) > 1 {
		d.Availability.AtLeast = true
	}
}
