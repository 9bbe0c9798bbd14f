package topofile

import (
	"maps"
	"slices"

	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// version is that of pced's own file.
const version = 1

// A draft is what a reader found in a file of any format, before defaults and
// checks.
type draft struct {
	name      string
	verbatim  bool // a record of a live network: no defaults, and clashes pass
	stale     bool
	warnings  []string
	srgb      []ted.LabelRange // of every router that states none
	risks     []srlg.Risk
	cuts      srlg.Cuts
	flexAlgos []ted.FlexAlgo
	nodes     []*nodeEntry
	links     []*linkEntry

	incomplete    []string
	affinityNames map[string]uint32
}

var fileKeys = record(nil,
	field[draft]{
		key:   "version",
		read:  func(*value, *draft) error { return nil }, // see readNative
		write: func(o object, _ *draft) object { return o.with("version", uint64(version)) },
	},
	bind("name", remark, func(d *draft) *string { return &d.name }),
	bind("verbatim", flag, func(d *draft) *bool { return &d.verbatim }),
	bind("stale", flag, func(d *draft) *bool { return &d.stale }),
	bind("warnings", listOf(remark), func(d *draft) *[]string { return &d.warnings }),
	bind("incomplete", listOf(name), func(d *draft) *[]string { return &d.incomplete }),
	bind("srgb", srgb, func(d *draft) *[]ted.LabelRange { return &d.srgb }),
	bind("affinity_names", affinityNames, func(d *draft) *map[string]uint32 { return &d.affinityNames }),
	bind("flex_algos", flexAlgos, func(d *draft) *[]ted.FlexAlgo { return &d.flexAlgos }),
	bind("cuts", cutsKeys, func(d *draft) *srlg.Cuts { return &d.cuts }),
	bind("risks", listOf(codec[srlg.Risk]{readRisk, riskKeys.write}), func(d *draft) *[]srlg.Risk { return &d.risks }),
	bindAlways("nodes", listOf(codec[*nodeEntry]{readNode, func(n *nodeEntry) any { return nodeKeys.write(*n) }}),
		func(d *draft) *[]*nodeEntry { return &d.nodes }),
	bindAlways("links", listOf(codec[*linkEntry]{readLink, func(l *linkEntry) any { return linkKeys.write(*l) }}),
		func(d *draft) *[]*linkEntry { return &d.links }),
)

var riskKeys = record(nil,
	bindAlways("id", riskID, func(r *srlg.Risk) *srlg.ID { return &r.ID }),
	bind("name", name, func(r *srlg.Risk) *string { return &r.Name }),
	bind("kind", name, func(r *srlg.Risk) *string { return &r.Kind }),
	bind("length_km", kilometres, func(r *srlg.Risk) *float64 { return &r.LengthKm }),
	bind("tags", tags, func(r *srlg.Risk) *srlg.Tags { return &r.Tags }),
	bind("availability_percent", availability, func(r *srlg.Risk) *srlg.Availability { return &r.Availability }),
	bind("route", route, func(r *srlg.Risk) *srlg.Route { return &r.Route }),
)

func readNative(root *value) (*draft, error) {
	// A later version may have keys that this one lacks, so it is named first.
	if v := root.Get("version"); v != nil {
		if n, err := u32.read(v); err != nil || n != version {
			return nil, v.Want("1, the only version that this pced reads")
		}
	}
	if err := checkCounts(count(root.Get("nodes")), count(root.Get("links"))); err != nil {
		return nil, err
	}
	names, err := newAffinityResolver(root)
	if links := root.Get("links"); err == nil && links != nil {
		err = names.resolve(links)
	}
	if err != nil {
		return nil, err
	}
	d, err := fileKeys.read(root)
	if err != nil {
		return nil, err
	} else if len(d.srgb) > maxRanges {
		return nil, root.Get("srgb").Errorf("more than the limit of %d ranges", maxRanges)
	}
	if v := names.mask; v != nil {
		d.warn("line %d: the affinity %.20s was read as the number of one group; a mask is written {masks: [%.20[2]s]}", v.Line, v.Text)
	}
	if !d.verbatim {
		d.warnOfOpposites()
	}
	return &d, d.resolveRisks(root.Get("risks"))
}

func count(list *value) int {
	if list == nil {
		return 0
	}
	return len(list.Items)
}

func readNode(v *value) (*nodeEntry, error) {
	n := &nodeEntry{}
	var err error
	if v.Kind == textfile.Scalar {
		n.Name, err = name.read(v)
	} else if *n, err = nodeKeys.read(v); err == nil && n.lat.Valid != n.lon.Valid {
		err = v.Errorf("%q needs both lat and lon, or neither", n.Name)
	}
	n.line = int(v.Line)
	return n, err
}

func readLink(v *value) (*linkEntry, error) {
	l, err := linkKeys.read(v)
	if domains := v.Get("domains"); err == nil && domains != nil {
		err = readLinkDomains(domains, &l)
	}
	l.line = int(v.Line)
	return &l, err
}

func readRisk(v *value) (srlg.Risk, error) {
	risk, err := riskKeys.read(v)
	switch {
	case err != nil || v.Get("id") != nil:
	case risk.Name == "":
		err = v.Errorf("a risk needs a name or an id")
	default:
		risk.ID = srlg.NamedID(risk.Name)
	}
	return risk, err
}

// A name may stand for many SRLG numbers, so their total is limited.
const (
	freeRiskIDs = 1_000_000
	idsPerName  = 16 // on average, beyond those
)

// resolveRisks gives links their SRLGs. A name must be listed under risks: a
// slip would otherwise make a new risk, and two links in one duct look disjoint.
func (d *draft) resolveRisks(listed *value) error {
	byName, seen := map[string][]srlg.ID{}, map[srlg.ID]*value{}
	for i, v := range slices.Collect(listed.Each()) {
		risk := d.risks[i]
		if earlier := seen[risk.ID]; earlier != nil {
			return v.Errorf("%q is already listed on line %d", risk, earlier.Line)
		}
		seen[risk.ID] = v
		if folded := srlg.Fold(risk.Name); folded != "" {
			byName[folded] = append(byName[folded], risk.ID)
		}
	}
	spare := freeRiskIDs
	for _, l := range d.links {
		var ids []srlg.ID
		for v := range l.risks.Each() {
			v.Key = l.risks.Key
			id, err := riskID.read(v)
			switch {
			case err == nil:
				ids = append(ids, id)
			case v.Kind != textfile.Scalar:
				return v.Want("a number or the name of a risk")
			case len(byName[srlg.Fold(v.Text)]) == 0:
				return v.Errorf("%.60q is neither an SRLG number nor a name listed under risks%s",
					v.Text, suggest.Hint(v.Text, maps.Keys(byName)))
			default:
				named := byName[srlg.Fold(v.Text)]
				if spare += idsPerName - len(named); spare < 0 {
					return v.Errorf("names stand for more than the limit of %d SRLG numbers each", idsPerName)
				}
				ids = append(ids, named...)
			}
		}
		l.SRLGs, l.risks = srlg.NewSet(ids...), nil
		l.addFlexSRLGs()
	}
	return nil
}
