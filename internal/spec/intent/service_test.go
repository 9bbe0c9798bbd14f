package intent_test

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
)

func bank() intent.Service {
	return intent.Service{Name: "bank", From: "FRA", To: "MIL", Disjoint: []string{"node"}, CoRouted: true}
}

func TestServiceStandsForItsLSPsAndGroups(t *testing.T) {
	for _, test := range []struct {
		coRouted, protected bool
		lsps                int
		groups              []string
	}{
		{true, true, 4, []string{`bank: LSP "bank-a" from FRA, co-routed with LSP "bank-a-back" from MIL`, `bank: LSP "bank-b" from FRA, co-routed with LSP "bank-b-back" from MIL`}},
		{true, false, 2, []string{`bank: LSP "bank-a" from FRA, co-routed with LSP "bank-a-back" from MIL`}},
		{false, true, 4, []string{`bank: LSP "bank-a" from FRA`, `bank: LSP "bank-b" from FRA`, `bank-back: LSP "bank-a-back" from MIL`, `bank-back: LSP "bank-b-back" from MIL`}},
		{false, false, 2, nil},
	} {
		s := bank()
		if s.CoRouted = test.coRouted; !test.protected {
			s.Disjoint = nil
		}
		set := intent.Set{Services: []intent.Service{s}}.Expanded()
		var groups []string
		for _, g := range set.Groups {
			for _, m := range g.Members {
				groups = append(groups, g.Name+": "+m.String())
			}
		}
		if diff := cmp.Diff(test.groups, groups); diff != "" || len(set.LSPs) != test.lsps {
			t.Errorf("%+v: %d LSPs, and groups %s", test, len(set.LSPs), diff)
		}
		if err := set.Validate(); err != nil {
			t.Error(err)
		}
	}
}

func TestWayBackVisitsRoutersInReverse(t *testing.T) {
	s := bank()
	s.Constraints, s.BackPeer, s.Pinned = spec.Constraints{Via: []string{"MUC", "VRN"}}, "10.0.0.2", true
	want := intent.LSP{
		Name: "bank-b-back", From: "MIL", To: "FRA", Peer: "10.0.0.2", Preference: 99, Service: "bank",
		Constraints: spec.Constraints{Via: []string{"VRN", "MUC"}}, Handling: intent.Handling{Pinned: true},
	}
	if diff := cmp.Diff(want, s.Expand().LSPs[3]); diff != "" || s.Via[0] != "MUC" {
		t.Errorf("via is %v, and the LSP %s", s.Via, diff)
	}
}

func TestFaultsOfServicesAndCoRoutedPairs(t *testing.T) {
	there, back := intent.Member{From: "FRA", LSP: "x"}, intent.Member{From: "MIL", LSP: "y"}
	group := func(members ...intent.Member) func(*intent.Set) {
		return func(s *intent.Set) {
			s.Groups = []intent.Group{{Name: "g", Disjoint: []string{"link"}, Members: members}}
		}
	}
	for want, spoil := range map[string]func(*intent.Set){
		`another LSP "bank-a-back"`: func(s *intent.Set) { s.LSPs = []intent.LSP{{Name: "bank-a-back", From: "a", To: "b"}} },
		`another service "bank"`:    func(s *intent.Set) { s.Services = append(s.Services, bank()) },
		"are for two legs":          func(s *intent.Set) { s.Services[0].Disjoint, s.Services[0].Strict = nil, true },
		"choose from up, down":      func(s *intent.Set) { s.Services[0].OnViolation = "dwon" },
		"revert_after: -1s":         func(s *intent.Set) { s.Services[0].RevertAfter = intent.Duration(-time.Second) },
		"longer than 248 bytes":     func(s *intent.Set) { s.Services[0].Name = strings.Repeat("x", 249) },
		"every member has a way":    group(intent.Member{From: "FRA", LSP: "z", Back: &back}, there),
		"starts at the same router": group(intent.Member{From: "FRA", LSP: "z", Back: &there}),
	} {
		set := intent.Set{Services: []intent.Service{bank()}}
		if spoil(&set); set.Validate() == nil || !strings.Contains(set.Validate().Error(), want) {
			t.Errorf("got %v, want %q", set.Validate(), want)
		}
	}
}

func TestDurationReadsWhatItWrites(t *testing.T) {
	for _, text := range []string{"10m", "1h", "1h30m", "20s", "1m30s", "1h0m5s", "10h"} {
		var d intent.Duration
		if err := d.UnmarshalText([]byte(text)); err != nil || d.String() != text {
			t.Errorf("%s reads as %v: %v", text, d, err)
		}
	}
}
