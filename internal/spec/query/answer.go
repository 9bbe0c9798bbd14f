package query

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// An Answer is a [compute.Result] that no longer needs its snapshot.
type Answer struct {
	Paths []Path `json:"paths"`
	// Shared is absent for a single path.
	Shared *Shared `json:"shared,omitempty"`
	// Availability is the chance that at least one path works.
	*Availability
	// Remedies tell what to ask for instead; see [Diagnose].
	Remedies []Remedy `json:"remedies,omitempty"`

	// Proved says that no better answer exists. Otherwise Gap says by how much
	// one could at most be better.
	Proved bool `json:"proved"`
	Gap    *Gap `json:"gap,omitempty"`
	// Limit is what ended a search without a proof: "time", "memory", "size" or "heuristic".
	Limit string `json:"limit,omitempty"`
	// Settled holds the kinds of sharing of which even such an answer is proved to have
	// the least, and SharingProved says that only its cost could still fall.
	Settled       []string `json:"settled,omitempty"`
	SharingProved bool     `json:"sharing_proved,omitempty"`

	Algorithm string `json:"algorithm"`
	// Fallback says why auto answered in place of the chosen algorithm.
	Fallback string `json:"fallback,omitempty"`
}

// A Path is one member's answer: either NoPath or a Route.
type Path struct {
	From   string  `json:"from"`
	To     string  `json:"to"`
	NoPath *NoPath `json:"no_path,omitempty"`
	*Route
	// Reverse is the way back of a co-routed path.
	Reverse *Route `json:"reverse,omitempty"`

	*Availability
	Unsurveyed *Unsurveyed `json:"unsurveyed,omitempty"`
	Untagged   []Untagged  `json:"untagged,omitempty"`
}

// NoPath says why a member has no path.
type NoPath struct {
	Cause  string `json:"cause"` // see [CauseName]
	Detail string `json:"detail"`
}

// A Route is where traffic goes. Its totals are those of its worst branch.
type Route struct {
	// Nodes runs from the head-end to the tail. It is absent if the route has
	// equal-cost branches, which Links then holds in no order.
	Nodes    []string  `json:"nodes,omitempty"`
	Links    []Hop     `json:"links"`
	Segments []Segment `json:"segments,omitempty"`
	// Containers are the entries of an SRv6 routing header: the SIDs, with micro-SIDs packed.
	Containers []string `json:"containers,omitempty"`
	// WithoutAlgorithm says that the optional SR algorithm had no path.
	WithoutAlgorithm bool `json:"without_algorithm,omitempty"`

	Metric      string   `json:"metric"` // what Cost adds up
	Cost        uint64   `json:"cost"`
	TE          uint64   `json:"te_metric"`
	IGP         uint64   `json:"igp_metric"`
	Hops        uint64   `json:"hops"`
	DelayUS     *uint64  `json:"delay_us,omitempty"`
	JitterUS    *uint64  `json:"jitter_us,omitempty"`
	LossPercent *float64 `json:"loss_percent,omitempty"`
	// LengthKm is absent if there are branches, or a link does not state its length.
	LengthKm float64 `json:"length_km,omitempty"`
}

// A Hop is one direction of a link.
type Hop struct {
	From    string `json:"from"`
	To      string `json:"to"`
	Address string `json:"address,omitempty"` // of To's interface
	Circuit string `json:"circuit,omitempty"`
	Carrier string `json:"carrier,omitempty"`
}

// A Segment is one entry of a SID list.
type Segment struct {
	Type  string  `json:"type"`           // "node", "adjacency" or "binding"
	From  string  `json:"from,omitempty"` // of an adjacency
	To    string  `json:"to"`
	Label *uint32 `json:"label,omitempty"` // SR-MPLS
	SID   string  `json:"sid,omitempty"`   // SRv6

	Algorithm uint8 `json:"algorithm,omitempty"`
}

// Shared tells what several paths use together, of every kind.
type Shared struct {
	// Asked holds the kinds of disjointness asked for, and Holds those that hold.
	Asked []string `json:"asked"`
	Holds []string `json:"holds"`

	Nodes []string `json:"nodes"`
	Links []string `json:"links"` // see [LinkName]
	SRLGs []Risk   `json:"srlgs"`
	// DifferIn holds the keys of the tags that must differ, and Tags those that do not.
	DifferIn []string `json:"differ_in,omitempty"`
	Tags     []string `json:"tags,omitempty"`
	// DelayDifferenceUS is given if it is bounded. It is the greatest, in either direction.
	DelayDifferenceUS *uint64 `json:"delay_difference_us,omitempty"`
	// MinutesPerYear is the summed downtime of what is shared, if that is minimised.
	MinutesPerYear *float64 `json:"downtime_minutes_per_year,omitempty"`

	// LocalRepair is given for one answer or group with SID lists, and not in lists.
	LocalRepair *LocalRepair `json:"local_repair,omitempty"`
}

// A Risk is an SRLG, with the operator's words for it.
type Risk struct {
	ID   uint64 `json:"id"`
	Name string `json:"name,omitempty"`
	Kind string `json:"kind,omitempty"`
}

// String returns the risk as "Elbe crossing (duct)" or "SRLG 7".
func (r Risk) String() string {
	name := srlg.Risk{ID: srlg.ID(r.ID), Name: r.Name}.String()
	if r.Kind != "" {
		return fmt.Sprintf("%s (%s)", name, r.Kind)
	}
	return name
}

// A Gap is a difference between answers, in the order in which they are ranked.
type Gap struct {
	Nodes int    `json:"shared_nodes"`
	Links int    `json:"shared_links"`
	SRLGs int    `json:"shared_srlgs"`
	Cost  uint64 `json:"cost"`
	// MinutesPerYear is that of shared downtime, which ranks first if it is minimised.
	MinutesPerYear float64 `json:"shared_downtime_minutes_per_year,omitempty"`
}

// inMinutes turns parts per billion into minutes a year.
func inMinutes(downtime uint64) float64 { return float64(downtime) / 1e9 * minutesPerYear }

// Describe puts the result of a request with at most one group into words.
func Describe(snap *ted.Snapshot, req *compute.Request, res *compute.Result) *Answer {
	answer := &Answer{Proved: res.Proved, Algorithm: string(res.Algorithm), Fallback: res.Fallback}
	if !res.Proved {
		answer.Gap = &Gap{res.Gap.Nodes, res.Gap.Links, res.Gap.SRLGs, res.Gap.Cost, inMinutes(res.DowntimeGap)}
		answer.Limit, answer.Settled, answer.SharingProved = res.Limit.String(), intent.Words(res.Settled), res.SharingProved && len(res.Groups) > 0
		if res.Settled&compute.Downtime != 0 {
			answer.Settled = append(answer.Settled, spec.FewestName(compute.Downtime))
		}
	}
	var differIn []string
	if len(res.Groups) > 0 {
		group := &req.Groups[0]
		differIn, answer.Shared = group.DifferIn, DescribeGroup(snap, group, &res.Groups[0])
		answer.Shared.LocalRepair = DescribeLocalRepair(snap, res.Paths)
		if group.MaxDelayDifference.Valid {
			answer.Shared.DelayDifferenceUS = delayDifference(res.Paths)
		}
	}
	var all [][]ted.ArcID
	for i := range res.Paths {
		m, arcs := &req.Members[i], res.Paths[i].Arcs
		path := DescribePath(snap, m, &res.Paths[i])
		if path.NoPath == nil {
			path.Availability, path.Unsurveyed = DescribeAvailability(snap, arcs), DescribeUnsurveyed(snap, arcs)
			path.Untagged, all = DescribeUntagged(snap, m, differIn, arcs), append(all, arcs)
		}
		answer.Paths = append(answer.Paths, path)
	}
	answer.Availability = DescribeAvailability(snap, all...)
	return answer
}

// delayDifference returns the greatest between two paths, or between two ways back.
func delayDifference(paths []compute.Path) (greatest *uint64) {
	var delays [2][]uint64
	for i := range paths {
		for way, p := 0, &paths[i]; p != nil && p.Delay.Valid; way, p = way+1, p.Reverse {
			delays[way] = append(delays[way], p.Delay.Value)
		}
	}
	for _, d := range delays {
		if len(d) > 1 && (greatest == nil || slices.Max(d)-slices.Min(d) > *greatest) {
			greatest = new(slices.Max(d) - slices.Min(d))
		}
	}
	return greatest
}

// DescribePath puts one member's path into words, without what the plant's records add to
// it in an [Answer].
func DescribePath(snap *ted.Snapshot, m *compute.Member, p *compute.Path) Path {
	name := func(n ted.NodeID) string { return snap.Node(n).Name }
	path := Path{From: name(m.From), To: name(m.To)}
	if p.NoPath != nil {
		path.NoPath = &NoPath{CauseName(p.NoPath.Cause), p.NoPath.Detail}
		return path
	}
	path.Route = &Route{
		Nodes: []string{path.From}, Metric: m.Objective.String(), Cost: p.Cost, TE: p.TE, IGP: p.IGP, Hops: p.Hops,
		DelayUS: spec.Pointer(p.Delay), JitterUS: spec.Pointer(p.Jitter), LossPercent: spec.Pointer(p.Loss),
	}
	if flex := spec.FlexAlgoOf(snap, &m.Constraints, p); flex != nil {
		path.Metric = spec.FlexMetricName(flex)
	}
	path.WithoutAlgorithm = p.WithoutAlgorithm
	for _, entry := range p.Containers() {
		path.Containers = append(path.Containers, entry.String())
	}
	branches := false
	for i, a := range p.Arcs {
		far := snap.Arc(a.Reverse())
		addr := far.Addr
		if !addr.IsValid() || m.IPv6 && far.Addr6.IsValid() {
			addr = far.Addr6
		}
		circuit := snap.Link(a.Link()).Plant()
		hop := Hop{name(snap.From(a)), name(snap.To(a)), addrText(addr), circuit.ID, circuit.Carrier}
		branches = branches || hop.From != path.Nodes[i]
		path.Links, path.Nodes = append(path.Links, hop), append(path.Nodes, hop.To)
	}
	if branches {
		path.Nodes = nil
	} else {
		path.LengthKm = lengthKm(snap, p.Arcs)
	}
	if p.Reverse != nil {
		path.Reverse = DescribePath(snap, &compute.Member{From: m.To, To: m.From, Constraints: *m.Reverse}, p.Reverse).Route
	}
	for _, s := range p.Segments {
		segment := Segment{Type: "node", To: name(s.Node), SID: addrText(s.SID), Algorithm: s.Algorithm}
		if s.Adjacency {
			segment.Type, segment.From = "adjacency", name(snap.From(s.Out))
		} else if s.Binding {
			segment.Type = "binding"
		}
		if !s.SID.IsValid() {
			segment.Label = &s.Label
		}
		path.Segments = append(path.Segments, segment)
	}
	return path
}

// DescribeSharing puts what a group shares into words.
func DescribeSharing(snap *ted.Snapshot, asked compute.Disjointness, s *compute.Sharing) *Shared {
	shared := &Shared{
		Asked: intent.Words(asked), Holds: intent.Words(s.Holds),
		Nodes: []string{}, Links: []string{}, SRLGs: []Risk{},
	}
	for _, n := range s.Nodes {
		shared.Nodes = append(shared.Nodes, snap.Node(n).Name)
	}
	for _, l := range s.Links {
		shared.Links = append(shared.Links, LinkName(snap, l))
	}
	for _, id := range s.SRLGs {
		shared.SRLGs = append(shared.SRLGs, DescribeRisk(snap, id))
	}
	for _, tag := range s.Tags {
		shared.Tags = append(shared.Tags, tag.String())
	}
	return shared
}

// DescribeGroup is [DescribeSharing] with the tags and the downtime that a group asks about.
func DescribeGroup(snap *ted.Snapshot, g *compute.Group, s *compute.Sharing) *Shared {
	shared := DescribeSharing(snap, g.Disjoint, s)
	if shared.DifferIn = g.DifferIn; g.Fewest == compute.Downtime {
		shared.MinutesPerYear = new(inMinutes(s.Downtime))
	}
	return shared
}

// DescribeRisk returns an SRLG with its name and kind.
func DescribeRisk(snap *ted.Snapshot, id srlg.ID) Risk {
	risk := snap.Risk(id)
	return Risk{uint64(id), risk.Name, risk.Kind}
}

// LinkName returns a link as "kiel-oslo", with its circuit ID, and with an interface if it
// has parallel links that this does not tell apart. The attachments of a LAN are one link, "LAN name".
func LinkName(snap *ted.Snapshot, l ted.LinkID) string {
	a, b := snap.From(l.Arc()), snap.To(l.Arc())
	for _, n := range [...]ted.NodeID{a, b} {
		if snap.Node(n).LAN {
			return "LAN " + snap.Node(n).Name
		}
	}
	name := spec.LinkOf(snap.Link(l).Key())
	name.Circuit = snap.Link(l).Plant().ID
	if !slices.ContainsFunc(slices.Concat(snap.Out(a), snap.In(a)), func(arc ted.ArcID) bool {
		parallel := arc.Link() != l && (snap.From(arc) == b || snap.To(arc) == b)
		return parallel && (name.Circuit == "" || slices.Contains(snap.CircuitLinks(name.Circuit), arc.Link()))
	}) {
		name.Interface = ""
	}
	return name.String()
}

var causeNames = map[compute.Cause]string{
	compute.Unreachable:   "unreachable",
	compute.NoBandwidth:   "no-bandwidth",
	compute.NoAffinity:    "no-affinity",
	compute.Excluded:      "excluded",
	compute.NoIncludedHop: "no-included-hop",
	compute.OverBound:     "over-bound",
	compute.NoSegments:    "no-segments",
	compute.TooDeep:       "too-deep",
	compute.NotDisjoint:   "not-disjoint",
	compute.NotFound:      "not-found",
}

// CauseName returns the word by which scripts know a cause.
func CauseName(cause compute.Cause) string { return causeNames[cause] }

func addrText(addr netip.Addr) string {
	if !addr.IsValid() {
		return ""
	}
	return addr.String()
}
