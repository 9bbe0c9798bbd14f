package spec

import (
	"strconv"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// Describe puts constraints into the operator's words. It leaves out defaults,
// except for the setup type, and exclusions that are optional. It also leaves out the
// priority, since k does not tell whether one was stated. What a router named by
// address keeps that name.
func Describe(k *compute.Constraints) Constraints {
	c := Constraints{
		Setup: SetupName(k.Setup), BandwidthBPS: k.Bandwidth, MaxLossPercent: Pointer(k.MaxLoss),
		MaxUtilizationPercent: Pointer(k.MaxUtilization), MaxReservedUtilizationPercent: Pointer(k.MaxReservedUtilization),
		ExcludeAny: k.ExcludeAny, IncludeAny: k.IncludeAny, IncludeAll: k.IncludeAll,
		Affinities: Affinities{decimals(k.Affinities.ExcludeAny), decimals(k.Affinities.IncludeAny), decimals(k.Affinities.IncludeAll)},
		MSD:        Pointer(k.MSD), FewestSIDs: k.FewestSIDs, FullSIDs: k.FullSIDs, FlexAlgoOptional: k.SRAlgorithmOptional,
	}
	if k.SRAlgorithm != 0 {
		c.FlexAlgo = new(k.SRAlgorithm)
	}
	if k.Objective != ted.MetricTE {
		c.Metric = metrics[k.Objective]
	}
	if k.Protection != compute.UnprotectedPreferred {
		c.Protection = protections[k.Protection]
	}
	for _, b := range k.Bounds {
		if limit := c.bounds()[b.Metric]; *limit == nil || b.Max < **limit {
			*limit = new(b.Max)
		}
	}
	for _, hop := range k.Include {
		c.Via = append(c.Via, nodeName(hop.Element))
	}
	for _, x := range k.Exclude {
		if !x.Optional {
			c.Avoid.add(x.Element)
		}
	}
	return c
}

func decimals(groups []uint32) (texts []string) {
	for _, g := range groups {
		if g != unknownAffinity {
			texts = append(texts, strconv.FormatUint(uint64(g), 10))
		}
	}
	return texts
}

// nodeName returns the name, address or prefix by which an element knows a node.
func nodeName(e compute.Element) string {
	switch {
	case e.Prefix.IsSingleIP():
		return e.Prefix.Addr().String()
	case e.Prefix.IsValid():
		return e.Prefix.String()
	}
	return e.Node
}

func (r *Resources) add(e compute.Element) {
	switch byAddress := e.Prefix.IsValid(); {
	case e.Kind == compute.TagElement:
		r.Tags = append(r.Tags, e.Tag.String())
	case e.Kind == compute.NodeElement:
		r.Nodes = append(r.Nodes, nodeName(e))
	case e.Kind == compute.LinkElement && e.InterfaceID != 0:
		r.Links = append(r.Links, LinkOf(ted.LinkKey{A: nodeName(e), ID: e.InterfaceID}))
	case e.Kind == compute.LinkElement && byAddress:
		r.Links = append(r.Links, Link{Interface: nodeName(e)})
	case e.Kind == compute.LinkElement:
		r.Links = append(r.Links, LinkOf(e.Link))
	case byAddress:
		r.SRLGs = append(r.SRLGs, "those of "+nodeName(e))
	default:
		r.SRLGs = append(r.SRLGs, strconv.FormatUint(uint64(e.SRLG), 10))
	}
}
