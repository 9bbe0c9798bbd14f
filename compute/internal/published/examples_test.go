package published

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// The scans have lost their figures. Each network here is rebuilt from what the
// text says of it, and the tests check those statements.

// network reads links such as "a-b:5" and, one way only, "a>b:5:SRLG,SRLG".
// A node whose name begins with "lan" is a LAN.
func network(tb testing.TB, links string) *ted.Snapshot {
	tb.Helper()
	var topology ted.Topology
	for i, text := range strings.Fields(links) {
		parts := append(strings.Split(text, ":"), "")
		ends := strings.FieldsFunc(parts[0], func(r rune) bool { return r == '-' || r == '>' })
		cost, _ := strconv.Atoi(parts[1])
		way := ted.Direction{TEMetric: ted.Some(uint32(cost)), InterfaceID: uint32(i + 1)}
		link := &ted.Link{A: ends[0], B: ends[1], AB: way, BA: way}
		link.BA.Absent = strings.Contains(parts[0], ">")
		for id := range strings.SplitSeq(parts[2], ",") {
			if n, err := strconv.Atoi(id); err == nil {
				link.SRLGs = append(link.SRLGs, srlg.ID(n))
			}
		}
		topology.Links = append(topology.Links, link)
		for _, name := range ends {
			if !slices.ContainsFunc(topology.Nodes, func(n *ted.Node) bool { return n.Name == name }) {
				topology.Nodes = append(topology.Nodes, &ted.Node{Name: name, LAN: strings.HasPrefix(name, "lan")})
			}
		}
	}
	net, err := ted.NewSnapshot(&topology)
	if err != nil {
		tb.Fatal(err)
	}
	return net
}

func weights(net *ted.Snapshot, metric ted.Metric) []uint64 {
	byArc := make([]uint64, 2*net.NumLinks())
	for a := range byArc {
		w, _ := net.Weight(ted.ArcID(a), metric)
		byArc[a] = uint64(w)
	}
	return byArc
}

func problem(tb testing.TB, links, from, to string) *Problem {
	tb.Helper()
	p := &Problem{Net: network(tb, links)}
	p.Cost = weights(p.Net, ted.MetricTE)
	p.From, _ = p.Net.NodeByName(from)
	p.To, _ = p.Net.NodeByName(to)
	return p
}

// spell writes paths by their nodes, as "sabt sadt".
func spell(net *ted.Snapshot, paths ...Path) string {
	var words []string
	for _, path := range paths {
		word := "none"
		for i, a := range path {
			if i == 0 {
				word = net.Node(net.From(a)).Name
			}
			word += net.Node(net.To(a)).Name
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func wantPaths(t *testing.T, what string, net *ted.Snapshot, paths []Path, want string) {
	t.Helper()
	if got := spell(net, paths...); got != want {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

// appendix is figure 3a of the MdTA paper. Its costs are the ones that fit the
// totals in the text: 7 and 8 for the first pair, and 19 for the best.
func appendix(t *testing.T) *Problem {
	p := problem(t, "s>a:1 a-b:2:1 a>d:2:1 b-c:1 c-d:2 b>t:5:2 c>t:2:2,3 d-t:8:3", "s", "t")
	p.Nodes, p.SRLGs = true, true
	return p
}

func TestAppendixFirstPair(t *testing.T) {
	p := appendix(t)
	wantPaths(t, "shortest path", p.Net, p.SPF().Paths, "sabct")
	first := p.Bhandari(2, true).Paths
	wantPaths(t, "figure 3b", p.Net, first, "sadct sabt")
	if got, want := p.Score(first...), (Score{1, 1, 2, 15}); got != want {
		t.Errorf("it scores %v, want %v", got, want)
	}
	p.improve(2, func(s *pairSearch) {
		wantPaths(t, "MBHE", p.Net, s.mbhe(p.Cost, p.SPF().Paths[0]), "sadct sabt")
		wantPaths(t, "MSHE", p.Net, s.mshe(p.SPF().Paths[0]), "sadct sabt")
	})
	wantPaths(t, "seeds of MdIMSH", p.Net, slices.Collect(p.pathsByCost())[:3], "sabct sadct sabt")
}

func TestAppendixHeuristics(t *testing.T) {
	for _, c := range []struct {
		name  string
		run   func(*Problem, int) Answer
		needs int // iterations, with the first pair
	}{
		{"MdTA, by its second seed", (*Problem).MdTA, 3},
		{"MdWSRLG, at α = 0.5", (*Problem).MdWSRLG, 2},
		{"MdCoSE-MS, by excluding A2", (*Problem).MdCoSEMS, 3},
		{"MdIMSH, by its third seed", (*Problem).MdIMSH, 4},
	} {
		p := appendix(t)
		wantPaths(t, c.name+", an iteration short", p.Net, c.run(p, c.needs-1).Paths, "sadct sabt")
		for _, iterations := range []int{c.needs, 1000} {
			answer := c.run(p, iterations)
			wantPaths(t, c.name, p.Net, answer.Paths, "sabt sadt")
			if got, want := p.Score(answer.Paths...), (Score{1, 1, 1, 19}); got != want || answer.Exact {
				t.Errorf("%s scores %v, exact %v; want %v, not exact", c.name, got, answer.Exact, want)
			}
		}
	}
}

func TestAppendixRiskyArcs(t *testing.T) {
	p := appendix(t)
	var removed []Path
	p.improve(1000, func(s *pairSearch) {
		for _, a := range s.avoidTraps() {
			removed = append(removed, Path{a})
		}
	})
	wantPaths(t, "removed", p.Net, removed, "ct ab ad")
}

// Both paths must pass m, and only one way of joining their halves is disjoint.
func TestMSHEKeepsItsSeedWhole(t *testing.T) {
	p := problem(t, "s-m:1:1 s-m:2:2 m-t:2:2 m-t:1:1", "s", "t")
	p.Nodes, p.SRLGs = true, true
	if got, want := p.Score(p.MdIMSH(2).Paths...), (Score{Nodes: 1, Cost: 6}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

// trap is the article's first network, where the shortest path blocks all others.
const trap = "1-2:1 2-3:1 3-6:1 2-5:1 5-6:2 1-4:2 4-3:1"

func TestTrap(t *testing.T) {
	p := problem(t, trap, "1", "6")
	wantPaths(t, "two-step", p.Net, p.TwoStep(2).Paths, "1236")
	wantPaths(t, "Bhandari", p.Net, p.Bhandari(2, false).Paths, "1256 1436")
	wantPaths(t, "Suurballe", p.Net, p.Suurballe(2, false).Paths, "1256 1436")
}

// Bahr and Götz: two steps give 11 for links and 12 for nodes, where 10 is best.
func TestTwoStepIsSuboptimal(t *testing.T) {
	p := problem(t, "s-a:1 a-b:1 b-d:1 s-c:2 c-b:2 a-e:2 e-d:2 b-f:2 f-d:2 s-g:4 g-d:5", "s", "d")
	for nodes, want := range map[bool]uint64{false: 11, true: 12} {
		p.Nodes = nodes
		got := fmt.Sprint(p.Score(p.TwoStep(2).Paths...).Cost, p.Score(p.Bhandari(2, false).Paths...).Cost)
		if got != fmt.Sprint(want, 10) {
			t.Errorf("node-disjoint %v: two-step and Bhandari cost %s, want %d and 10", nodes, got, want)
		}
	}
}

// sharedFibre is the article's network where (3,7) and (5,7) are one SRLG.
const sharedFibre = "1-2:1 2-3:1 3-7:1:1 1-4:1 4-5:1 5-7:1:1 2-6:2 6-7:2"

func TestWSRLG(t *testing.T) {
	p := problem(t, sharedFibre, "1", "7")
	p.Nodes, p.SRLGs = true, true
	if got := p.Score(p.WSRLG(2).Paths...); got != (Score{Cost: 8}) {
		t.Errorf("the article's network: %v, want disjoint at cost 8", got)
	}

	// Only an α above one half keeps the first path off the link that is in
	// both SRLGs, so the search has to raise it.
	p = problem(t, "s-t:1:1,2 s-t:10:1 s-t:10:2", "s", "t")
	p.SRLGs = true
	if plain, weighted := len(p.TwoStep(2).Paths), len(p.WSRLG(2).Paths); plain != 1 || weighted != 2 {
		t.Errorf("two-step finds %d paths and WSRLG %d, want 1 and 2", plain, weighted)
	}
}

func TestCSPFMissesWhatSAMCRAFinds(t *testing.T) {
	p := problem(t, "s-a:1 a-b:1 s-b:5 b-c:1 c-t:1", "s", "t")
	bounds := []Bound{{weights(p.Net, ted.MetricHops), 3}}
	if got := p.CSPF(bounds); got.Paths != nil || got.Exact {
		t.Errorf("CSPF: %+v, want no path and no proof", got)
	}
	wantPaths(t, "SAMCRA", p.Net, p.SAMCRA(bounds).Paths, "sbct")
}

// The MDPAlg paper's figures 2 and 3, as far as its §III-C tells them.
func TestMDPAlgFigures(t *testing.T) {
	p := problem(t, "S-A:1 S-B:1 S-C:1 A-B:3 B-C:2 A-D:1 B-D:3 B-E:1 D-E:1 E-F:1 C-F:3", "S", "S")
	to := func(name string) []Path {
		v, _ := p.Net.NodeByName(name)
		return p.AnalyseCosts().PathsTo(v, 9)
	}
	wantPaths(t, "figure 2a", p.Net, to("E"), "SBE SADE SCFE")
	p.Nodes = true
	wantPaths(t, "figure 3a", p.Net, to("E"), "SBE SADE SCFE")
	// The third attempt finds B taken by the second path.
	wantPaths(t, "figure 3b", p.Net, to("D"), "SAD SBED")

	// As in figure 2c: the third walk comes to C, whose links are all taken,
	// goes back to B, and ends through A.
	p = problem(t, "S-A:1 S-B:1 S-C:1 A-B:3 B-C:2 B-E:1 E-F:3 C-F:2 B-F:1", "S", "S")
	wantPaths(t, "dead end", p.Net, to("F"), "SBF SCF SABEF")
}

func TestLANIsOneLink(t *testing.T) {
	p := problem(t, "s-lan:1 a-lan:1 b-lan:1 t-lan:1 s-a:1 b-t:1 s-t:9", "s", "t")
	wantPaths(t, "Bhandari", p.Net, p.Bhandari(3, false).Paths, "slant st")
	wantPaths(t, "two-step", p.Net, p.TwoStep(3).Paths, "slant st")
	wantPaths(t, "MDPAlg", p.Net, p.MDPAlg(3).Paths, "slant st")
}
