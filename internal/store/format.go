package store

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pced/pced/internal/spec"
)

// The versions of what is stored and exported. There is a new one whenever an
// older pced would misread or drop something, such as a new key of intent. A store
// or a document has the lowest that its items allow, so that older releases read
// it for as long as they can.
const (
	FirstFormat = 1
	Format      = 3 // the latest
)

// CheckFormat returns an error for a version that this pced cannot read.
func CheckFormat(version int) error {
	switch {
	case version > Format:
		return fmt.Errorf("%w: it has format %d, and this one reads up to %d; run the newer pced", ErrNewer, version, Format)
	case version < FirstFormat:
		return fmt.Errorf("%w: there is no format %d", ErrDamaged, version)
	}
	return nil
}

// formats counts records by the format that they need.
type formats [Format + 1]int

// count adds the records, or with a sign of -1 takes them out.
func (f *formats) count(records Records, sign int) {
	for key, value := range records {
		if value != nil {
			f[formatOf(key, value)] += sign
		}
	}
}

func (f *formats) needed() int {
	format := Format
	for format > FirstFormat && f[format] == 0 {
		format--
	}
	return format
}

// formatOf returns the format that a record needs. It decodes the record as earlier
// releases do, so a key that is added to intent needs no line here.
func formatOf(key string, value []byte) int {
	switch kind, _, _ := strings.Cut(key, "/"); kind + "/" {
	case groupKind:
		return groupFormat(value)
	case lspKind, createdKind:
		return lspFormat(value)
	case drainKind:
		if decodeJSON(value, new(drain1)) == nil {
			return FirstFormat
		}
	case foreignKind:
		return FirstFormat
	}
	return Format
}

func groupFormat(value []byte) int {
	var g group1
	err := decodeJSON(value, &g)
	switch words := slices.Concat(g.Disjoint, []string{g.Fewest}); {
	case err != nil || !among(sharing1, folded(words)...):
		return Format
	case among(sharing1, words...):
		return FirstFormat
	}
	return 2
}

func lspFormat(value []byte) int {
	var l lsp1
	if decodeJSON(value, &l) == nil && among(setups1, l.Setup) && among(metrics1, l.Metric) && among(sharing1, l.Pair.Disjoint...) {
		return FirstFormat
	}
	if l := new(lsp2); decodeJSON(value, l) == nil && among(sharing1, folded(l.Pair.Disjoint)...) {
		return 2
	}
	return Format
}

func folded(words []string) (all []string) {
	for _, word := range words {
		all = append(all, spec.Fold(word))
	}
	return all
}

// among reports whether each word is known, or empty.
func among(known []string, words ...string) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return word != "" && !slices.Contains(known, word) })
}

// The words and keys of format 1. They never change.
var (
	sharing1 = []string{"link", "node", "srlg"}
	setups1  = []string{"sr-mpls", "srv6", "rsvp-te"}
	metrics1 = []string{"te", "igp", "hops", "delay"}
)

type (
	group1 struct {
		Name, Fewest    string
		Disjoint, Peers []string
		Strict          bool
		Members         []struct {
			From, LSP, To string
			Color         uint32
			ShortestFirst bool `json:"shortest_first"`
		}
		Association struct {
			ID     uint16
			Source string
		}
	}
	lsp1 struct {
		Name, From, To, Peer, Setup, Metric string
		Color, Preference                   uint32
		BandwidthBPS                        uint64 `json:"bandwidth_bps"`
		MaxDelayUS                          uint64 `json:"max_delay_us"`
		MaxHops                             uint64 `json:"max_hops"`
		ExcludeAny                          uint32 `json:"exclude_any"`
		IncludeAny                          uint32 `json:"include_any"`
		IncludeAll                          uint32 `json:"include_all"`
		Avoid                               resources1
		Pair                                struct {
			Disjoint      []string
			Strict        bool
			ShortestFirst bool `json:"shortest_first"`
			Color         uint32
		}
	}
	drain1 struct {
		Name, Start, End, Reason string
		resources1
	}
	resources1 struct {
		Nodes, SRLGs []string
		Links        []struct{ A, B, Interface string }
	}
)

// lsp2 has the keys of format 2, whose words may be in any letter case. They never change.
type lsp2 struct {
	lsp1
	Via                           []string
	MSD                           uint8
	Protection                    string
	BindingSID                    string  `json:"binding_sid"`
	MaxJitterUS                   uint64  `json:"max_jitter_us"`
	MaxLossPercent                float64 `json:"max_loss_percent"`
	MaxTE                         uint64  `json:"max_te"`
	MaxIGP                        uint64  `json:"max_igp"`
	MaxUtilizationPercent         float64 `json:"max_utilization_percent"`
	MaxReservedUtilizationPercent float64 `json:"max_reserved_utilization_percent"`
	FewestSIDs                    bool    `json:"fewest_sids"`
	FullSIDs                      bool    `json:"full_sids"`
	FlexAlgo                      uint8   `json:"flex_algo"`
	FlexAlgoOptional              bool    `json:"flex_algo_optional"`
	Affinities                    struct {
		ExcludeAny []string `json:"exclude_any"`
		IncludeAny []string `json:"include_any"`
		IncludeAll []string `json:"include_all"`
	}
}
