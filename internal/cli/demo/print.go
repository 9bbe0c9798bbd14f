package demo

import (
	"fmt"
	"os"
	"strings"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/demo"
	"github.com/pced/pced/ted"
)

func printIntroduction(p *term.Printer, t *ted.Topology, pcepAddr string, msd uint8) {
	p.Printf("%s\n\n", term.Bold.Of("pced finds paths that must not fail together."))
	p.Printf("It is running on an invented backbone: %d cities, %d links, %d shared risks.\n", len(t.Nodes), len(t.Links), len(t.Risks))
	p.Printf("A router asks it for three pairs of paths, over PCEP at %s.\n", pcepAddr)
	if msd > 0 {
		p.Printf("That router can push %s.\n", term.Count(int(msd), "label"))
	}
}

func printStory(p *term.Printer, number int, s demo.Story, o demo.Outcome, msd uint8) {
	p.Printf("\n%s\n   %s\n", term.Bold.Of(fmt.Sprintf("%d. %s: %s to %s", number, s.Title, s.From, s.To)), s.Lesson)
	if o.Usual != nil {
		p.Printf("\n   %s:\n", s.Usual)
		printPaths(p, o.Usual)
		p.Printf("     %s\n", term.Bad.Of("✗ "+flaw(o.Usual)))
	}
	took := fmt.Sprintf("(answered in %.1f ms)", o.Best.RoundTrip.Seconds()*1000)
	p.Printf("\n   Ask pced for a node- and SRLG-disjoint pair %s:\n", term.Faint.Of(took))
	printPaths(p, o.Best)
	switch {
	case o.Best.IsDisjoint():
		p.Printf("     %s\n", term.Good.Of("✓ They share no router, link or risk."))
	case msd > 0:
		p.Printf("     %s\n       No pair within %s shares less.\n", term.Warn.Of("! "+flaw(o.Best)), term.Count(int(msd), "label"))
	default:
		p.Printf("     %s No pair shares less.\n", term.Warn.Of("! "+flaw(o.Best)))
	}
}

func printPaths(p *term.Printer, pair *demo.Pair) {
	for _, path := range pair.Paths {
		if path == nil {
			p.Printf("     %7s  no path\n", "-")
			continue
		}
		p.Printf("     %4d km  %s\n", path.Km, strings.Join(path.Cities, " > "))
		var sids []string
		for _, sid := range path.SIDs {
			sids = append(sids, fmt.Sprintf("%d (%s)", sid.Label, sid.Target))
		}
		if len(sids) > 0 {
			p.Printf("              %s\n", term.Faint.Of("SIDs "+strings.Join(sids, ", ")))
		}
	}
}

// flaw says in a sentence why a pair is not disjoint.
func flaw(pair *demo.Pair) string {
	if !pair.IsComplete() {
		return "There is no second path."
	}
	var shared []string
	if n := len(pair.SharedCities); n > 0 {
		shared = append(shared, term.Count(n, "router"))
	}
	if pair.SharedLinks > 0 {
		shared = append(shared, term.Count(pair.SharedLinks, "link"))
	}
	if n := len(pair.SharedRisks); n > 2 {
		shared = append(shared, term.Count(n, "risk"))
	} else {
		for _, risk := range pair.SharedRisks {
			shared = append(shared, "the "+risk.Name)
		}
	}
	list := strings.Join(shared, ", ")
	if last := len(shared) - 1; last > 0 {
		list = strings.Join(shared[:last], ", ") + " and " + shared[last]
	}
	return "They share " + list + "."
}

// printNextSteps suggests commands that work against the running daemon.
func printNextSteps(p *term.Printer, snap *ted.Snapshot, groups int, pcepAddr, httpAddr string) {
	routerID := func(city string) string {
		n, _ := snap.NodeByName(city)
		return snap.Node(n).RouterID.String()
	}
	p.Printf("\n%s It learns the backbone over BGP-LS, and %s\nhave delegated %s to it over PCEP. Ctrl-C stops it.\n",
		term.Bold.Of("pced is still running."), term.Count(snap.NumNodes(), "simulated router"), term.Count(groups, "disjoint group"))
	p.Printf("\n   Open the map:  %s\n", term.Bold.Of("http://"+httpAddr+"/"))
	p.Printf("   Click a link, cut its fibre, and watch the repair.\n\nOr try these in another terminal.\n")
	step := func(purpose string, commands ...string) {
		p.Printf("\n   %s\n", term.Faint.Of("# "+purpose))
		for _, command := range commands {
			p.Printf("   %s\n", command)
		}
	}
	server := ""
	if httpAddr != config.Default().HTTP.Listen {
		server = " --server http://" + httpAddr
	}
	step("See what needs attention, and whether a duct can be taken down",
		program()+" show"+server, program()+" whatif --drain --srlg 'Lorraine duct'"+server)
	step("See a bank's circuit: both directions on one fibre, legs of equal delay, and outside Switzerland",
		program()+" service show "+demo.Sold()[0].Name+server, program()+" show links --over 50"+server)
	step("Ask as a router would: Rome to Warsaw",
		fmt.Sprintf("%s request %s %s --disjoint node,srlg --pce %s", program(), routerID("Rome"), routerID("Warsaw"), pcepAddr))
	step("Fetch the network, and list all that cannot be protected in it",
		"curl -o backbone.json http://"+httpAddr+"/api/v1/topology", program()+" audit backbone.json")
	step("See what the daemon has counted", "curl -s http://"+httpAddr+"/metrics | grep ^pced_")
}

// program returns how the user can start pced again.
func program() string {
	if strings.Contains(os.Args[0], "go-build") {
		return "go run ./cmd/pced"
	}
	return os.Args[0]
}
