// Package spec is the operator's vocabulary for what a path must be like. Queries,
// intent and views embed its [Constraints], in which routers, links, risks and
// affinities go by name.
package spec

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
)

// Constraints say what a path must be like. The zero value asks for the least TE
// metric. The tags make a field a key, a flag and an input of the page; see [Field].
type Constraints struct {
	Setup        string `json:"setup,omitempty"         yaml:"setup,omitempty"         flag:"setup"     arg:"SETUP"  label:"Setup"     doc:"how the path is set up: rsvp-te, sr-mpls or srv6"`
	Metric       string `json:"metric,omitempty"        yaml:"metric,omitempty"        flag:"metric"    arg:"METRIC" label:"Minimise"  doc:"what to minimise: te (the default), igp, hops, delay or jitter"`
	BandwidthBPS uint64 `json:"bandwidth_bps,omitempty" yaml:"bandwidth_bps,omitempty" flag:"bandwidth" arg:"RATE"   label:"Bandwidth" doc:"bandwidth that the path needs"`
	Priority     *uint8 `json:"priority,omitempty" yaml:"priority,omitempty" flag:"priority" arg:"PRIORITY" label:"Priority" doc:"setup and holding priority, from 0 (the highest) to 7"`

	MaxDelayUS     *uint64  `json:"max_delay_us,omitempty"     yaml:"max_delay_us,omitempty"     flag:"max-delay"  arg:"TIME"    label:"Most delay"      doc:"most delay end to end"`
	MaxJitterUS    *uint64  `json:"max_jitter_us,omitempty"    yaml:"max_jitter_us,omitempty"    flag:"max-jitter" arg:"TIME"    label:"Most jitter"     doc:"most delay variation end to end"`
	MaxLossPercent *float64 `json:"max_loss_percent,omitempty" yaml:"max_loss_percent,omitempty" flag:"max-loss"   arg:"PERCENT" label:"Most loss"       doc:"most loss end to end"`
	MaxHops        *uint64  `json:"max_hops,omitempty"         yaml:"max_hops,omitempty"         flag:"max-hops"   arg:"N"       label:"Most hops"       doc:"most hops"`
	MaxTE          *uint64  `json:"max_te,omitempty"           yaml:"max_te,omitempty"           flag:"max-te"     arg:"N"       label:"Most TE metric"  doc:"highest sum of TE metrics"`
	MaxIGP         *uint64  `json:"max_igp,omitempty"          yaml:"max_igp,omitempty"          flag:"max-igp"    arg:"N"       label:"Most IGP metric" doc:"highest sum of IGP metrics"`

	MaxUtilizationPercent         *float64 `json:"max_utilization_percent,omitempty"          yaml:"max_utilization_percent,omitempty"          flag:"max-utilization"          arg:"PERCENT" label:"Most link load"     doc:"highest utilisation of each link"`
	MaxReservedUtilizationPercent *float64 `json:"max_reserved_utilization_percent,omitempty" yaml:"max_reserved_utilization_percent,omitempty" flag:"max-reserved-utilization" arg:"PERCENT" label:"Most reserved load" doc:"highest utilisation of each link's reservable bandwidth"`

	// Masks over the administrative groups 0 to 31, to which Affinities add.
	ExcludeAny uint32     `json:"exclude_any,omitempty" yaml:"exclude_any,omitempty" flag:"exclude-any" arg:"MASK" label:"Exclude-any mask" doc:"use no link with an affinity in this mask"`
	IncludeAny uint32     `json:"include_any,omitempty" yaml:"include_any,omitempty" flag:"include-any" arg:"MASK" label:"Include-any mask" doc:"use only links with some affinity in this mask"`
	IncludeAll uint32     `json:"include_all,omitempty" yaml:"include_all,omitempty" flag:"include-all" arg:"MASK" label:"Include-all mask" doc:"use only links with every affinity in this mask"`
	Affinities Affinities `json:"affinities,omitzero"   yaml:"affinities,omitempty"`

	Via   []string  `json:"via,omitempty"  yaml:"via,omitempty,flow" flag:"via"    arg:"ROUTER" label:"Via"   doc:"routers to visit, in order"`
	Avoid Resources `json:"avoid,omitzero" yaml:"avoid,omitempty"    flag:"avoid-"              label:"Avoid" doc:"keep away from"`

	// These concern SID lists, so they make sr-mpls the default setup type, or FullSIDs srv6.
	MSD        *uint8 `json:"msd,omitempty"         yaml:"msd,omitempty"         flag:"msd"         arg:"N"    label:"Most SIDs"      doc:"most SIDs (default the head-end's MSD)"`
	FewestSIDs bool   `json:"fewest_sids,omitempty" yaml:"fewest_sids,omitempty" flag:"fewest-sids"            label:"Fewest SIDs"    doc:"minimise the number of SIDs before the metric"`
	Protection string `json:"protection,omitempty"  yaml:"protection,omitempty"  flag:"protection"  arg:"MODE" label:"Protected SIDs" doc:"local protection of SIDs: require, prefer, avoid (the default) or forbid"`
	FullSIDs   bool   `json:"full_sids,omitempty" yaml:"full_sids,omitempty" flag:"full-sids" label:"Full SRv6 SIDs" doc:"pack no SRv6 micro-SIDs into containers"`

	FlexAlgo         *uint8 `json:"flex_algo,omitempty" yaml:"flex_algo,omitempty" flag:"flex-algo" arg:"ALGO" label:"Flexible Algorithm" doc:"keep to the links, metric and SIDs of this Flexible Algorithm, 128 to 255; 1 is strict SPF"`
	FlexAlgoOptional bool   `json:"flex_algo_optional,omitempty" yaml:"flex_algo_optional,omitempty" flag:"flex-algo-optional" label:"Algorithm is optional" doc:"do without the algorithm if it leaves no path"`
}

// The operator's words, by the values that they stand for.
var (
	setups      = []string{compute.RSVPTE: "rsvp-te", compute.SRMPLS: "sr-mpls", compute.SRv6: "srv6"}
	metrics     = []string{ted.MetricTE: "te", ted.MetricIGP: "igp", ted.MetricHops: "hops", ted.MetricDelay: "delay", ted.MetricJitter: "jitter"}
	protections = []string{ // RFC 9488 §5
		compute.UnprotectedPreferred: "avoid", compute.UnprotectedMandatory: "forbid",
		compute.ProtectionPreferred: "prefer", compute.ProtectionMandatory: "require",
	}
)

// SetupName returns the operator's word for a path setup type.
func SetupName(setup compute.Setup) string { return setups[setup] }

// LowestPriority pre-empts nothing (RFC 3209 §4.7.1).
const LowestPriority = 7

const maxVia = 255

// bounds returns the fields that bound each metric.
func (c *Constraints) bounds() [5]**uint64 {
	return [...]**uint64{
		ted.MetricTE: &c.MaxTE, ted.MetricIGP: &c.MaxIGP, ted.MetricHops: &c.MaxHops,
		ted.MetricDelay: &c.MaxDelayUS, ted.MetricJitter: &c.MaxJitterUS,
	}
}

// DropZeroBounds unsets each bound that is the whole number 0, which no path meets.
func (c *Constraints) DropZeroBounds() {
	for _, limit := range c.bounds() {
		if *limit != nil && **limit == 0 {
			*limit = nil
		}
	}
	if c.MSD != nil && *c.MSD == 0 {
		c.MSD = nil
	}
}

// Validate reports the mistakes that show without a topology.
func (c *Constraints) Validate() error {
	_, err := c.WithoutNames()
	errs := []error{err, checkNames("via: a router's name", c.Via...), c.Avoid.Validate()}
	for _, name := range slices.Concat(c.Affinities.ExcludeAny, c.Affinities.IncludeAny, c.Affinities.IncludeAll) {
		if _, _, err := affinityNumber(name); err != nil {
			return errors.Join(append(errs, err)...)
		}
	}
	return errors.Join(errs...)
}

// WithoutNames resolves all that needs no topology.
func (c *Constraints) WithoutNames() (compute.Constraints, error) {
	var errs []error
	word := func(what, word string, choices []string) int {
		i, err := OneOf(what, cmp.Or(word, choices[0]), choices)
		errs = append(errs, err)
		return i
	}
	percent := func(what string, p *float64) ted.Optional[float64] {
		if p != nil && !(*p >= 0 && *p <= 100) {
			errs = append(errs, fmt.Errorf("a %s of %v%% is not between 0 and 100", what, *p))
		}
		return optional(p)
	}
	out := compute.Constraints{
		Setup:     compute.Setup(word("setup type", c.Setup, setups)),
		Objective: ted.Metric(word("metric", c.Metric, metrics)),
		Bandwidth: c.BandwidthBPS, Priority: optional(c.Priority).Or(LowestPriority),
		MaxLoss:                percent("loss", c.MaxLossPercent),
		MaxUtilization:         percent("utilisation", c.MaxUtilizationPercent),
		MaxReservedUtilization: percent("reserved utilisation", c.MaxReservedUtilizationPercent),
		ExcludeAny:             c.ExcludeAny, IncludeAny: c.IncludeAny, IncludeAll: c.IncludeAll,
		MSD: optional(c.MSD), FewestSIDs: c.FewestSIDs, FullSIDs: c.FullSIDs,
		SRAlgorithm: optional(c.FlexAlgo).Value, SRAlgorithmOptional: c.FlexAlgoOptional,
		Protection: compute.Protection(word("protection mode", c.Protection, protections)),
	}
	for metric, limit := range c.bounds() {
		if *limit != nil {
			out.Bounds = append(out.Bounds, compute.Bound{Metric: ted.Metric(metric), Max: **limit})
		}
	}
	switch demand := c.onSIDs(); {
	case demand == "":
	case c.Setup == "" && c.FullSIDs:
		out.Setup = compute.SRv6
	case c.Setup == "":
		out.Setup = compute.SRMPLS
	case Fold(c.Setup) == SetupName(compute.RSVPTE):
		errs = append(errs, fmt.Errorf("%s a SID list, which rsvp-te does not have", demand))
	}
	out.IPv6 = out.Setup == compute.SRv6
	if a := out.SRAlgorithm; a > ted.StrictSPF && a < ted.FirstFlexAlgo {
		errs = append(errs, fmt.Errorf("there is no SR algorithm %d: the flexible ones are %d to 255, and 1 is strict SPF", a, ted.FirstFlexAlgo))
	}
	if out.Priority > LowestPriority {
		errs = append(errs, fmt.Errorf("there is no priority %d: the highest is 0, and the lowest %d", out.Priority, LowestPriority))
	}
	if len(c.Via) > maxVia {
		errs = append(errs, fmt.Errorf("via has more than %d routers", maxVia))
	}
	if a := &c.Affinities; max(len(a.ExcludeAny), len(a.IncludeAny), len(a.IncludeAll)) > maxAffinity {
		errs = append(errs, fmt.Errorf("a list has more than %d affinities", maxAffinity))
	}
	return out, errors.Join(errs...)
}

// onSIDs names a constraint that only a SID list can meet, or returns "".
func (c *Constraints) onSIDs() string {
	switch {
	case c.MSD != nil:
		return "an MSD limits"
	case c.FewestSIDs:
		return "the fewest SIDs shorten"
	case c.Protection != "":
		return "protection picks the SIDs of"
	case c.FlexAlgo != nil:
		return "an SR algorithm picks the SIDs of"
	case c.FullSIDs:
		return "full SIDs are those of"
	}
	return ""
}

// Resolve looks the names up. Its error lists every mistake, and the constraints
// hold all the rest. With a router to visit or an affinity that the snapshot lacks
// they allow no path; what to avoid and is not there, they leave out, unless it is a tag.
func (c *Constraints) Resolve(snap *ted.Snapshot) (compute.Constraints, error) {
	out, err := c.WithoutNames()
	errs := []error{err}
	for _, name := range c.Via {
		n, err := FindRouter(snap, name)
		if errs = append(errs, err); err == nil {
			name = snap.Node(n).Name
		}
		out.Include = append(out.Include, compute.Hop{Element: compute.Element{Kind: compute.NodeElement, Node: name}})
	}
	out.Affinities, err = c.Affinities.Find(snap.Topology().AffinityNames)
	exclusions, avoidErr := c.Avoid.exclusions(snap)
	out.Exclude = exclusions
	return out, errors.Join(append(errs, err, avoidErr)...)
}

// WayBack returns the constraints of a co-routed member's way back that are those of its
// way there. It meets the hops to include by keeping to the same links.
func WayBack(there compute.Constraints) *compute.Constraints {
	there.Include = nil
	return &there
}

func optional[T any](p *T) ted.Optional[T] {
	if p == nil {
		return ted.Optional[T]{}
	}
	return ted.Some(*p)
}

// Pointer returns a value for JSON, in which nil is absent.
func Pointer[T any](o ted.Optional[T]) *T {
	if !o.Valid {
		return nil
	}
	return &o.Value
}
