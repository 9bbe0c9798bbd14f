package report

import (
	"context"
	"slices"
	"strings"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/srlg"
)

// A sharedPart is something that several legs use.
type sharedPart struct {
	Kind, Name     string
	LengthKm       float64
	MinutesPerYear float64
	Avoidable      string // in words

	element compute.Element
}

func (p sharedPart) isIn(parts []sharedPart) bool {
	return slices.ContainsFunc(parts, func(o sharedPart) bool { return o.element == p.element })
}

const minutesPerYear = 60 * srlg.HoursPerYear

// partsOf lists what legs share of every kind, whether or not the service asks about it.
func (r *Report) partsOf(shared *compute.Sharing) (parts []sharedPart) {
	snap := r.Snapshot
	for _, n := range shared.Nodes {
		parts = append(parts, sharedPart{
			Kind: "site", Name: snap.Node(n).Name, MinutesPerYear: snap.NodeUnavailability(n) * minutesPerYear,
			element: compute.Element{Kind: compute.NodeElement, Node: snap.Node(n).Name},
		})
	}
	for _, l := range shared.Links {
		part := sharedPart{
			Kind: "circuit", Name: query.LinkName(snap, l), LengthKm: snap.Link(l).Plant().LengthKm, MinutesPerYear: snap.LinkUnavailability(l) * minutesPerYear,
			element: compute.Element{Kind: compute.LinkElement, Link: snap.Link(l).Key()},
		}
		parts = append(parts, part)
	}
	for _, id := range shared.SRLGs {
		parts = append(parts, sharedPart{
			Kind: "risk", Name: snap.Risk(id).String(), LengthKm: snap.Risk(id).LengthKm, MinutesPerYear: snap.RiskUnavailability(id) * minutesPerYear,
			element: compute.Element{Kind: compute.SRLGElement, SRLG: id},
		})
	}
	for _, tag := range shared.Tags {
		parts = append(parts, sharedPart{Kind: tag.Key, Name: tag.Value, element: compute.Element{Kind: compute.TagElement, Tag: tag}})
	}
	return parts
}

// describeSharing holds what some legs share against the best that they could do under the
// same constraints.
func (r *Report) describeSharing(ctx context.Context, s *Service, legs []compute.Member) ([]sharedPart, error) {
	group := s.Group
	group.Members, group.Strict, group.Disjoint = nil, false, compute.NodeDisjoint|compute.SRLGDisjoint
	now := group.Shared(r.Snapshot, legs...)
	parts := r.partsOf(&now)
	if len(parts) == 0 {
		return nil, nil
	}
	free := slices.Clone(legs)
	for i := range free {
		free[i].Fixed, free[i].ShortestFirst = nil, false
	}
	res, err := s.Search(ctx, &compute.Request{Members: free, Groups: []compute.Group{group}})
	if err != nil {
		return nil, err
	}
	whole := !slices.ContainsFunc(res.Paths, func(p compute.Path) bool { return p.NoPath != nil })
	best := r.partsOf(&res.Groups[0])
	var added []string
	for _, part := range best {
		if !part.isIn(parts) {
			added = append(added, part.Name)
		}
	}
	for i, part := range parts {
		forced, err := s.isForced(ctx, free, part.element)
		switch {
		case err != nil:
			return nil, err
		case whole && !part.isIn(best) && added == nil:
			parts[i].Avoidable = "Yes. Other paths avoid it, and share nothing new."
		case whole && !part.isIn(best):
			parts[i].Avoidable = "Yes, by paths that share " + strings.Join(added, ", ") + " instead."
		case forced:
			parts[i].Avoidable = "No. Every path within the service's constraints uses it."
		case !whole || !res.Proved:
			parts[i].Avoidable = "Not known. The search found no better paths, and no proof."
		default:
			parts[i].Avoidable = "Not without a loss. It is proved that no paths share less than some that share it."
		}
	}
	return parts, nil
}

// isForced reports whether two legs are proved to have no path without an element.
func (s *Service) isForced(ctx context.Context, legs []compute.Member, e compute.Element) (bool, error) {
	forced := 0
	for _, leg := range legs {
		res, err := s.Search(ctx, &compute.Request{Members: []compute.Member{leg}, Avoid: []compute.Element{e}})
		if err != nil {
			return false, err
		} else if why := res.Paths[0].NoPath; why != nil && why.Cause != compute.NotFound {
			forced++
		}
	}
	return forced > 1, nil
}
