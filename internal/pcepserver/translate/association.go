package translate

import (
	"encoding/binary"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/pcep"
)

// kinds pairs each kind of disjointness with its flag and its objective function.
var kinds = [...]struct {
	kind   compute.Disjointness
	flag   pcep.DisjointFlags
	fewest pcep.ObjectiveCode
}{
	{compute.LinkDisjoint, pcep.DisjointLink, pcep.ObjectiveMSL},
	{compute.NodeDisjoint, pcep.DisjointNode, pcep.ObjectiveMSN},
	{compute.SRLGDisjoint, pcep.DisjointSRLG, pcep.ObjectiveMSS},
}

func disjointness(flags pcep.DisjointFlags) (d compute.Disjointness) {
	for _, k := range kinds {
		if flags&k.flag != 0 {
			d |= k.kind
		}
	}
	return d
}

func disjointFlags(d compute.Disjointness, shortestFirst, strict bool) (flags pcep.DisjointFlags) {
	for _, k := range kinds {
		if d&k.kind != 0 {
			flags |= k.flag
		}
	}
	if shortestFirst {
		flags |= pcep.DisjointShortestFirst
	}
	if strict {
		flags |= pcep.DisjointStrict
	}
	return flags
}

// fewest returns the kind of sharing that an objective function minimises, or 0.
func fewest(code pcep.ObjectiveCode) compute.Disjointness {
	for _, k := range kinds {
		if code == k.fewest {
			return k.kind
		}
	}
	return 0
}

// Reserved association IDs (RFC 8697 §6.1).
const (
	noAssociation   = 0
	allAssociations = 0xffff
)

// association reads an ASSOCIATION object. It is false for one that says
// nothing about paths.
func association(a *pcep.Association, d *dialect.Dialect) (controller.Association, bool, *Refusal) {
	switch {
	case a.Type == pcep.AssociationSRPolicy, a.Type == pcep.AssociationJunosPolicy,
		a.Type == dialect.CiscoPolicy && d.Name == dialect.CiscoLegacy:
		return controller.Association{}, false, nil
	case !d.Associates(a.Type):
		return controller.Association{}, false, refusef(pcep.ErrUnsupportedAssociation, "the Opens did not agree on %v associations", a.Type)
	case a.ID == noAssociation, a.ID == allAssociations && !a.Remove:
		return controller.Association{}, false, refusef(pcep.ErrMalformedObject, "association ID %d is reserved", a.ID)
	}
	if fault := a.Check(); fault != nil {
		return controller.Association{}, false, fault
	}
	out := controller.Association{Remove: a.Remove, Key: lspdb.GroupKey{
		Type: lspdb.AssociationType(a.Type), ID: a.ID, Source: a.Source, Extended: string(a.ExtendedID),
	}}
	if a.GlobalSource != nil {
		out.Key.Global = string(binary.BigEndian.AppendUint32(nil, *a.GlobalSource))
	}
	if p := a.Protection; p != nil && a.Type == pcep.AssociationProtection {
		out.Protection, out.Protecting, out.Secondary = p.Type, p.Protecting, p.Secondary
	}
	if b := a.Bidirectional; b != nil && out.Key.Type.Bidirectional() {
		out.Reverse, out.CoRouted = b.Reverse, b.CoRouted
	}
	if flags := a.Disjoint; flags != nil && a.Type == pcep.AssociationDisjoint {
		out.Disjoint, out.Strict = disjointness(*flags), *flags&pcep.DisjointStrict != 0
		out.ShortestFirst = *flags&pcep.DisjointShortestFirst != 0
		if len(a.Objectives) > 0 {
			out.Fewest = fewest(a.Objectives[0])
		}
	}
	return out, true, nil
}

// wireAssociation returns the object that tells a member how its group stands.
// A member without a path has no status.
func wireAssociation(g *controller.GroupStatus, hasPath bool, flags *[2]pcep.DisjointFlags) pcep.Association {
	out := pcep.Association{Type: pcep.AssociationType(g.Key.Type), ID: g.Key.ID, Source: g.Key.Source}
	if g.Key.Extended != "" {
		out.ExtendedID = []byte(g.Key.Extended)
	}
	if g.Key.Global != "" {
		out.GlobalSource = new(binary.BigEndian.Uint32([]byte(g.Key.Global)))
	}
	if g.Key.Type == lspdb.PathProtection {
		out.Protection = &pcep.Protection{Type: g.Protection, Protecting: g.Protecting, Secondary: g.Secondary}
		return out
	}
	if g.Key.Type.Bidirectional() {
		out.Bidirectional = &pcep.Bidirectional{Reverse: g.Reverse, CoRouted: g.CoRouted}
		return out
	}
	*flags = [2]pcep.DisjointFlags{
		disjointFlags(g.Disjoint, g.ShortestFirst, g.Strict),
		disjointFlags(g.Holds&g.Disjoint, g.Shortest && g.ShortestFirst, false),
	}
	if out.Disjoint = &flags[0]; hasPath {
		out.Status = &flags[1]
	}
	for _, k := range kinds {
		if g.Fewest == k.kind {
			out.Objectives = []pcep.ObjectiveCode{k.fewest}
		}
	}
	return out
}

// An associationBuffer is the memory of a message's associations.
type associationBuffer struct {
	objects []pcep.Association
	flags   [][2]pcep.DisjointFlags
}

func (b *associationBuffer) write(groups []controller.GroupStatus, hasPath bool) []pcep.Association {
	b.objects, b.flags = b.objects[:0], slices.Grow(b.flags[:0], len(groups))[:len(groups)]
	for i := range groups {
		b.objects = append(b.objects, wireAssociation(&groups[i], hasPath, &b.flags[i]))
	}
	return b.objects
}

func wireAssociations(groups []controller.GroupStatus, hasPath bool) []pcep.Association {
	return new(associationBuffer).write(groups, hasPath)
}
