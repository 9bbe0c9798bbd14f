package demo

import "github.com/pced/pced/pcep"

// A Service is a customer's circuit: two LSPs that must not fail together.
type Service struct {
	Name     string
	From, To string
	Disjoint pcep.DisjointFlags
	Setup    pcep.SetupType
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
	)
	return []Service{
		{"trading-lon-fra", "London", "Frankfurt", strict, rsvp},
		{"trading-lon-mil", "London", "Milan", full, sr},
		{"trading-par-zrh", "Paris", "Zurich", full, sr},
		{"trading-ams-fra", "Amsterdam", "Frankfurt", strict, sr},
		{"trading-sto-fra", "Stockholm", "Frankfurt", full, sr},
		{"bank-mad-fra", "Madrid", "Frankfurt", full, rsvp},
		{"bank-lis-par", "Lisbon", "Paris", full, sr},
		{"bank-dub-ams", "Dublin", "Amsterdam", ducts, sr},
		{"bank-vie-zrh", "Vienna", "Zurich", full, rsvp},
		{"bank-waw-fra", "Warsaw", "Frankfurt", full, sr},
		{"bank-rom-bru", "Rome", "Brussels", full, rsvp},
		{"bank-osl-ams", "Oslo", "Amsterdam", strict, rsvp},
		{"cloud-dub-fra", "Dublin", "Frankfurt", full, sr},
		{"cloud-ams-mil", "Amsterdam", "Milan", full, sr},
		{"cloud-par-waw", "Paris", "Warsaw", full, sr},
		{"cloud-mad-mil", "Madrid", "Milan", ducts, sr},
		{"cloud-mrs-fra", "Marseille", "Frankfurt", full, sr},
		{"cloud-ber-ams", "Berlin", "Amsterdam", full, sr},
		{"cloud-cph-muc", "Copenhagen", "Munich", full, sr},
		{"mobile-man-lon", "Manchester", "London", full, rsvp},
		{"mobile-bcn-mad", "Barcelona", "Madrid", full, rsvp},
		{"mobile-svq-bio", "Seville", "Bilbao", full, rsvp},
		{"mobile-ham-muc", "Hamburg", "Munich", full, rsvp},
		{"mobile-krk-ber", "Krakow", "Berlin", ducts, rsvp},
		{"mobile-lyo-par", "Lyon", "Paris", full, rsvp},
		{"mobile-got-sto", "Gothenburg", "Stockholm", full, rsvp},
		{"video-lon-rom", "London", "Rome", ducts, sr},
		{"video-cgn-vie", "Cologne", "Vienna", full, sr},
		{"video-opo-bcn", "Porto", "Barcelona", full, sr},
		{"video-bud-ber", "Budapest", "Berlin", full, sr},
		{"research-gva-bud", "Geneva", "Budapest", full, rsvp},
		{"research-gva-ams", "Geneva", "Amsterdam", strict, rsvp},
		{"research-prg-par", "Prague", "Paris", full, sr},
		{"research-beg-mil", "Belgrade", "Milan", ducts, rsvp},
		{"airtraffic-bru-sxb", "Brussels", "Strasbourg", strict, rsvp},
		{"airtraffic-zag-muc", "Zagreb", "Munich", full, rsvp},
	}
}
