package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pced/pced/internal/offline/survey"
	"github.com/pced/pced/internal/plant/corridor"
	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// Limits on the rows of the network's tables.
const (
	maxListed = 5000 // circuits, and risks
	maxRanked = 25
)

// A list is the first rows of a table.
type list[T any] struct {
	Rows []T
	More int
}

func firstOf[T any](rows []T, most int) list[T] {
	return list[T]{rows[:min(len(rows), most)], max(len(rows)-most, 0)}
}

type networkSection struct {
	Verdict
	Size     string
	Question string
	Culprits list[*survey.Culprit]
	Exposed  list[*survey.Finding]
	Worst    list[survey.PairDowntime]
	Circuits list[circuitFacts]
	Risks    list[riskFacts]
	Map      *drawing
}

type circuitFacts struct {
	ID, From, To, Carrier string
	LengthKm              float64
	Risks                 []string
	Data                  string // what is known of it
	Surveyed              bool
}

type riskFacts struct {
	srlg.Risk
	Where          string
	Circuits       []string
	MinutesPerYear float64
}

func (r *Report) describeCircuit(a ted.ArcID) circuitFacts {
	snap := r.Snapshot
	link := snap.Link(a.Link())
	plant := link.Plant()
	c := circuitFacts{
		ID: plant.ID, From: snap.Node(snap.From(a)).Name, To: snap.Node(snap.To(a)).Name, Carrier: plant.Carrier,
		LengthKm: plant.LengthKm, Surveyed: link.Surveyed(), Data: "unsurveyed",
	}
	for _, id := range link.SRLGs {
		c.Risks = append(c.Risks, snap.Risk(id).String())
	}
	if slices.Sort(c.Risks); !plant.Route.IsZero() {
		c.Data = "route"
	} else if c.Surveyed {
		c.Data = "risks, no route"
	}
	return c
}

func (r *Report) describeNetwork(ctx context.Context) (*networkSection, error) {
	snap := r.Snapshot
	var circuits []circuitFacts
	var ids []srlg.ID
	unsurveyed := 0
	for l := range ted.LinkID(snap.NumLinks()) {
		if circuits, ids = append(circuits, r.describeCircuit(l.Arc())), append(ids, snap.Link(l).SRLGs...); !snap.Link(l).Surveyed() {
			unsurveyed++
		}
	}
	slices.SortStableFunc(circuits, func(a, b circuitFacts) int { return cmp.Compare(a.ID, b.ID) })
	risks := r.describeRisks(srlg.NewSet(ids...))
	n := &networkSection{
		Size:     fmt.Sprintf("%s, %s and %s", count(snap.NumNodes(), "site"), count(len(circuits), "circuit"), count(len(risks), "risk")),
		Circuits: firstOf(circuits, maxListed), Risks: firstOf(risks, maxListed), Map: r.drawNetwork(risks),
	}
	if r.Audit != nil {
		n.addAudit(r.Audit)
	}
	if unsurveyed > 0 {
		n.add("doubt", "Not wholly surveyed", "There is no route or risk data for %d of the %s.", unsurveyed, count(len(circuits), "circuit"))
	}
	if pair, err := r.unlistedCorridor(ctx); err != nil {
		return nil, err
	} else if pair != "" {
		n.add("doubt", "Not shown to be diverse", "Some routes run together and have no risk in common, such as those of %s.", pair)
	}
	if snap.Topology().Stale {
		n.add("doubt", "Out of date", "The topology is out of date, since its source was lost.")
	}
	if r.Audit != nil && n.Grade == "" {
		n.add("good", "Diverse", "By the records, each of the %s has disjoint paths.", count(r.Audit.Protected, "pair"))
	}
	return n, nil
}

// unlistedCorridor names two links whose routes run together though they share no risk, or
// returns "". That is so where nobody has derived the risks since a route was added.
func (r *Report) unlistedCorridor(ctx context.Context) (string, error) {
	snap := r.Snapshot
	routes := make([][]geo.Line, snap.NumLinks())
	for l := range routes {
		routes[l] = r.route(ted.LinkID(l))
	}
	// Stored routes may each be a little closer than those from which the risks came.
	places, err := corridor.Find(ctx, routes, corridor.Options{Within: closeBy - 2*geo.Precision, MinLength: DefaultEndRadius})
	for _, place := range places {
		for i, a := range place.Routes {
			for _, b := range place.Routes[:i] {
				if !slices.ContainsFunc(snap.Link(ted.LinkID(a)).SRLGs, func(id srlg.ID) bool { return slices.Contains(snap.Link(ted.LinkID(b)).SRLGs, id) }) {
					return query.LinkName(snap, ted.LinkID(b)) + " and " + query.LinkName(snap, ted.LinkID(a)), nil
				}
			}
		}
	}
	return "", err
}

func (r *Report) describeRisks(ids srlg.Set) (risks []riskFacts) {
	var sites geo.Sites
	for _, node := range r.Snapshot.Topology().Nodes {
		if p, placed := geo.Position(node); placed {
			sites.Add(node.Name, p)
		}
	}
	for _, id := range ids {
		risk := riskFacts{Risk: r.Snapshot.Risk(id), MinutesPerYear: r.Snapshot.RiskUnavailability(id) * minutesPerYear}
		for _, l := range r.Snapshot.RiskLinks(id) {
			risk.Circuits = append(risk.Circuits, cmp.Or(r.Snapshot.Link(l).Plant().ID, query.LinkName(r.Snapshot, l)))
		}
		if lines := geo.Lines(risk.Route); len(lines) > 0 {
			risk.Where = sites.Describe(lines[0].Middle())
		}
		risks = append(risks, risk)
	}
	slices.SortStableFunc(risks, func(a, b riskFacts) int {
		return cmp.Or(cmp.Compare(b.LengthKm, a.LengthKm), cmp.Compare(a.String(), b.String()))
	})
	return risks
}

func (n *networkSection) addAudit(a *Audit) {
	n.Question, n.Culprits, n.Exposed = a.Question, firstOf(a.Culprits, maxRanked), firstOf(a.Findings, maxRanked)
	if a.Downtime != nil {
		n.Worst = firstOf(a.Downtime.Worst, maxRanked)
	}
	pairs := count(a.Protected+a.Exposed+a.Unreachable+a.Undecided, "pair")
	if a.Exposed > 0 {
		n.add("bad", "Not every pair is protected", "It is proved that no disjoint paths join %d of the %s.", a.Exposed, pairs)
	}
	if a.Unreachable > 0 {
		n.add("bad", "Not every pair is protected", "No path joins %d of the %s.", a.Unreachable, pairs)
	}
	if a.Undecided > 0 {
		n.add("doubt", "Not shown to be diverse", "The search left %d of the %s undecided.", a.Undecided, pairs)
	}
	if a.Unsurveyed > 0 {
		n.add("doubt", "Not shown to be diverse", "Unsurveyed circuits are on the paths of %d of the %s.", a.Unsurveyed, count(a.Protected, "protected pair"))
	}
}
