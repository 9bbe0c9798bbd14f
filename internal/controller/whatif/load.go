package whatif

import (
	"cmp"
	"context"
	"slices"

	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/ted"
)

// A WorstLoad is the most that one direction of a link books after any single failure, once
// the controller is done.
type WorstLoad struct {
	view.Load
	NowBPS uint64 `json:"now_bps"`
	// Kind and Failure name the first failure that brings it about. They are absent if none
	// adds to the load.
	Kind    string `json:"kind,omitempty"`
	Failure string `json:"failure,omitempty"`
}

// Loads are the directions that book anything, now or after a failure, the fullest first.
type Loads struct {
	Links []WorstLoad `json:"links,omitempty"`
	// Unplayed counts the failures that were left out. Each hits less bandwidth than those played.
	Unplayed int `json:"links_unplayed,omitempty"`
}

// WorstLoads plays up to so many of the single failures that can move bandwidth, or with a
// negative number all. It tells progress as [Analyst.Sweep] does.
func (a *Analyst) WorstLoads(ctx context.Context, most int, progress func(done, total int)) (loads Loads, err error) {
	db := a.Sandbox.DB
	if db.Index() == nil || !db.Books() {
		return loads, nil
	}
	failures := a.shifting()
	if most >= 0 && most < len(failures) {
		failures, loads.Unplayed = failures[:most], len(failures)-most
	}
	index, arcs := db.Index(), 2*a.Sandbox.Snapshot.NumLinks()
	worst, under := make([]uint64, arcs), make([]*Failure, arcs)
	for arc := range worst {
		worst[arc], _ = db.Load(ted.ArcID(arc))
	}
	for i, f := range failures {
		after, err := a.without(ctx, controller.Trial{}, f.linkSet(index))
		if err != nil {
			return loads, err
		}
		for arc := range worst {
			if there, stays := after.Sandbox.DB.Index().Arc(index.Stable(ted.ArcID(arc))); stays {
				if load, _ := after.Sandbox.DB.Load(there); load > worst[arc] {
					worst[arc], under[arc] = load, f
				}
			}
		}
		if progress != nil {
			progress(i+1, len(failures))
		}
	}
	loads.Links = a.describeLoads(worst, under)
	return loads, nil
}

// shifting returns the failures that hit an LSP with bandwidth or with partners, the one that
// hits most bandwidth first.
func (a *Analyst) shifting() (failures []*Failure) {
	users, bandwidth := newExposure(a.Sandbox.Network).users, map[*Failure]uint64{}
	for _, f := range singleFailures(a.Sandbox.Snapshot) {
		hit := map[*lspdb.LSP]bool{}
		for _, link := range f.links {
			for _, l := range users[link] {
				if !hit[l] && (l.Bandwidth() > 0 || len(l.Groups) > 0) {
					hit[l], bandwidth[&f] = true, bandwidth[&f]+l.Bandwidth()
				}
			}
		}
		if len(hit) > 0 {
			failures = append(failures, &f)
		}
	}
	slices.SortStableFunc(failures, func(f, g *Failure) int { return cmp.Compare(bandwidth[g], bandwidth[f]) })
	return failures
}

func (a *Analyst) describeLoads(worst []uint64, under []*Failure) (loads []WorstLoad) {
	var arcs []ted.ArcID
	for arc, load := range worst {
		if load > 0 {
			arcs = append(arcs, ted.ArcID(arc))
		}
	}
	v := view.Of(a.Sandbox.State)
	v.SortByLoad(arcs, func(arc ted.ArcID) uint64 { return worst[arc] })
	for _, arc := range arcs {
		load := WorstLoad{Load: v.DescribeLoad(arc, worst[arc])}
		if load.NowBPS, _ = a.Sandbox.DB.Load(arc); under[arc] != nil {
			load.Kind, load.Failure = under[arc].Kind, under[arc].Name
		}
		loads = append(loads, load)
	}
	return loads
}
