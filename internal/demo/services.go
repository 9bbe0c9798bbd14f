package demo

import (
	"time"

	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/pcep"
)

// A Service is a customer's circuit: two LSPs of one router that must not fail together.
type Service struct {
	Name     string
	From, To string
	Disjoint pcep.DisjointFlags
	Setup    pcep.SetupType
	FlexAlgo uint8 // 0 for none
	Gbps     uint8 // that each LSP books
}

// Services returns invented circuits across the [Backbone]. A few cannot have
// all the protection that they ask for.
func Services() []Service {
	const (
		full   = pcep.DisjointNode | pcep.DisjointSRLG
		strict = full | pcep.DisjointStrict
		ducts  = pcep.DisjointLink | pcep.DisjointSRLG
		sr     = pcep.SetupSR
		rsvp   = pcep.SetupRSVP

		lowDelay = 128
	)
	return []Service{
		{"trading-lon-fra", "London", "Frankfurt", strict, rsvp, 0, 2},
		{"trading-lon-mil", "London", "Milan", full, sr, 0, 2},
		{"trading-par-zrh", "Paris", "Zurich", full, sr, lowDelay, 2},
		{"trading-ams-fra", "Amsterdam", "Frankfurt", strict, sr, 0, 2},
		{"trading-sto-fra", "Stockholm", "Frankfurt", full, sr, 0, 2},
		{"bank-mad-fra", "Madrid", "Frankfurt", full, rsvp, 0, 5},
		{"bank-lis-par", "Lisbon", "Paris", full, sr, 0, 5},
		{"bank-dub-ams", "Dublin", "Amsterdam", ducts, sr, 0, 5},
		{"bank-vie-zrh", "Vienna", "Zurich", full, rsvp, 0, 5},
		{"bank-waw-fra", "Warsaw", "Frankfurt", full, sr, 0, 5},
		{"bank-rom-bru", "Rome", "Brussels", full, rsvp, 0, 5},
		{"bank-osl-ams", "Oslo", "Amsterdam", strict, rsvp, 0, 5},
		{"cloud-dub-fra", "Dublin", "Frankfurt", full, sr, 0, 10},
		{"cloud-ams-mil", "Amsterdam", "Milan", full, sr, 0, 10},
		{"cloud-par-waw", "Paris", "Warsaw", full, sr, 0, 10},
		{"cloud-mad-mil", "Madrid", "Milan", ducts, sr, 0, 10},
		{"cloud-mrs-fra", "Marseille", "Frankfurt", full, sr, 0, 10},
		{"cloud-ber-ams", "Berlin", "Amsterdam", full, sr, 0, 10},
		{"cloud-cph-muc", "Copenhagen", "Munich", full, sr, 0, 10},
		{"mobile-man-lon", "Manchester", "London", full, rsvp, 0, 20},
		{"mobile-bcn-mad", "Barcelona", "Madrid", full, rsvp, 0, 20},
		{"mobile-svq-bio", "Seville", "Bilbao", full, rsvp, 0, 20},
		{"mobile-ham-muc", "Hamburg", "Munich", full, rsvp, 0, 20},
		{"mobile-krk-ber", "Krakow", "Berlin", ducts, rsvp, 0, 20},
		{"mobile-lyo-par", "Lyon", "Paris", full, rsvp, 0, 20},
		{"mobile-got-sto", "Gothenburg", "Stockholm", full, rsvp, 0, 20},
		{"video-lon-rom", "London", "Rome", ducts, sr, 0, 15},
		{"video-cgn-vie", "Cologne", "Vienna", full, sr, 0, 15},
		{"video-opo-bcn", "Porto", "Barcelona", full, sr, 0, 15},
		{"video-bud-ber", "Budapest", "Berlin", full, sr, 0, 15},
		{"research-gva-bud", "Geneva", "Budapest", full, rsvp, 0, 10},
		{"research-gva-ams", "Geneva", "Amsterdam", strict, rsvp, 0, 10},
		{"research-prg-par", "Prague", "Paris", full, sr, 0, 10},
		{"research-beg-mil", "Belgrade", "Milan", ducts, rsvp, 0, 10},
		{"airtraffic-bru-sxb", "Brussels", "Strasbourg", strict, rsvp, 0, 1},
		{"airtraffic-zag-muc", "Zagreb", "Munich", full, rsvp, 0, 1},
	}
}

// Sold returns the service that pced itself sets up: two legs for a bank, each with both
// directions on the same fibres, of nearly equal delay, and outside Switzerland.
func Sold() []intent.Service {
	bank := intent.Service{Name: "bank-fra-mil", From: "Frankfurt", To: "Milan", Color: 10, SecondColor: 11, CoRouted: true, Disjoint: []string{"node", "srlg"}}
	bank.BandwidthBPS, bank.Avoid.Tags = 10e9, []string{"country=CH"}
	bank.MaxDelayUS, bank.MaxDelayDifferenceUS = new(uint64(12_000)), new(uint64(2_000))
	bank.RevertAfter = intent.Duration(20 * time.Second) // a carrier would wait for minutes
	return []intent.Service{bank}
}
