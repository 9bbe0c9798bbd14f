package api

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/ted"
)

// An Algorithm is an SR algorithm other than 0 that is defined, or that routers take part in.
type Algorithm struct {
	ID      uint8    `json:"id"`
	Metric  string   `json:"metric,omitempty" doc:"Of a Flexible Algorithm: igp, te or min-delay."`
	Rules   []string `json:"rules" doc:"By which its definition leaves links out."`
	Routers int      `json:"routers" doc:"That take part."`
	Problem string   `json:"problem,omitempty" doc:"Why no path can use it."`
}

func (s *Server) algorithms(_ context.Context, in *struct{ Paging }) (page view.Page[Algorithm], err error) {
	snap, err := s.snapshot()
	if err != nil {
		return page, err
	}
	var routers [math.MaxUint8 + 1]int
	for _, node := range snap.Topology().Nodes {
		for _, id := range node.Algorithms {
			routers[id]++
		}
	}
	var all []Algorithm
	for id := 1; id < len(routers); id++ {
		if definition := snap.FlexAlgo(uint8(id)); definition != nil || routers[id] > 0 {
			all = append(all, describeAlgorithm(uint8(id), definition, routers[id]))
		}
	}
	return pageOf(in.Paging, all, func(Algorithm) bool { return true }, itself), nil
}

func describeAlgorithm(id uint8, definition *ted.FlexAlgo, routers int) Algorithm {
	a := Algorithm{ID: id, Rules: []string{}, Routers: routers}
	switch {
	case id == ted.StrictSPF:
	case id < ted.FirstFlexAlgo:
		a.Problem = "pced does not know it"
	case definition == nil:
		a.Problem = "it has no definition"
	case definition.Unusable != "":
		a.Problem = definition.Unusable
	default:
		a.Metric, a.Rules = spec.FlexMetricName(definition), append(a.Rules, rulesOf(definition)...)
		if routers == 0 {
			a.Problem = "no router takes part"
		}
	}
	return a
}

func rulesOf(f *ted.FlexAlgo) []string {
	rules := slices.Concat(affinityRules("", f.Forward), affinityRules("reverse ", f.Reverse))
	if len(f.ExcludeSRLGs) > 0 {
		rules = append(rules, fmt.Sprint("exclude SRLGs ", f.ExcludeSRLGs))
	}
	if f.MinBandwidth.Valid {
		rules = append(rules, fmt.Sprintf("bandwidth at least %d bit/s", f.MinBandwidth.Value))
	}
	if f.MaxDelay.Valid {
		rules = append(rules, fmt.Sprintf("delay at most %d us", f.MaxDelay.Value))
	}
	return rules
}

func affinityRules(prefix string, r ted.AffinityRules) (rules []string) {
	names := [...]string{"exclude-any", "include-any", "include-all"}
	for i, words := range [...][]uint32{r.ExcludeAny, r.IncludeAny, r.IncludeAll} {
		var groups []int
		for group := range 32 * len(words) {
			if words[group/32]>>(group%32)&1 != 0 {
				groups = append(groups, group)
			}
		}
		if groups != nil {
			rules = append(rules, fmt.Sprint(prefix, names[i], " ", groups))
		}
	}
	return rules
}
