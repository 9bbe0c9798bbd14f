package remote

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/term"
)

func showCommand(c *client) *cobra.Command {
	cmd := family("show", "Show what needs attention, or what the daemon knows", "  pced show\n  pced show groups --state shared",
		sessionList.on(c, &cobra.Command{Use: "sessions", Short: "List PCEP sessions", Example: "  pced show sessions"}),
		sessionCommand(c),
		peerList.on(c, &cobra.Command{Use: "peers", Short: "List BGP-LS peers", Example: "  pced show peers"}),
		lspList.on(c, &cobra.Command{Use: "lsps", Short: "List LSPs", Example: "  pced show lsps --condition no-path,broken"}),
		groupList.on(c, &cobra.Command{Use: "groups", Short: "List groups", Example: "  pced show groups --state shared"}),
		serviceList.on(c, &cobra.Command{Use: "services", Short: "List services", Example: "  pced show services --state down,degraded"}),
		linkList.on(c, &cobra.Command{Use: "links", Short: "List each direction of each link with its bookings, the fullest first", Example: "  pced show links --over 80"}),
		drainList.on(c, &cobra.Command{Use: "drains", Short: "List drains", Example: "  pced show drains"}),
		routerList.on(c, &cobra.Command{Use: "routers", Short: "List routers and LANs", Example: "  pced show routers --name berg"}),
		riskList.on(c, &cobra.Command{Use: "risks", Short: "List SRLGs", Example: "  pced show risks --shared"}),
		algorithmList.on(c, &cobra.Command{Use: "algorithms", Short: "List SR algorithms, and why one is not used", Example: "  pced show algorithms"}),
		topologyCommand(c),
	)
	cmd.Long = "Alone, show tells what needs attention, and exits with 3 if any of that is a warning or worse."
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		summary, err := call[api.Summary](c, cmd, get("/summary", nil))
		if err != nil {
			return err
		}
		worrying := slices.ContainsFunc(summary.Attention, func(c api.Concern) bool { return c.Severity != api.Info })
		return verdict(c.output(cmd, summary, func(p *term.Printer) { printSummary(p, &summary) }), !worrying)
	}
	return cmd
}

func printSummary(p *term.Printer, s *api.Summary) {
	facts := term.NewTable()
	if s.Topology != nil {
		facts.Row("Topology", describeTopology(s.Topology))
	}
	facts.Row("Sessions", s.Sessions)
	facts.Row("LSPs", tally(s.LSPs))
	facts.Row("Groups", tally(s.Groups))
	if len(s.Services) > 0 {
		facts.Row("Services", tally(s.Services))
	}
	facts.Row("Drains", s.Drains)
	if len(s.Approval) > 0 {
		facts.Row("Approval", term.Count(len(s.Approval), "rule")+", "+term.Count(s.Proposals, "proposal")+" pending")
	}
	if s.ObserveOnly {
		facts.Row("Mode", term.Warn.Of("observe only"))
	}
	p.Table(facts)
	p.Printf("\n")
	if len(s.Attention) == 0 {
		p.Printf("%s\n", term.Good.Of("Nothing needs attention."))
	}
	concerns := term.NewTable()
	for _, c := range s.Attention {
		text := c.Text
		if len(c.Examples) > 0 {
			if text += ": " + words(c.Examples); c.Count > len(c.Examples) {
				text += ", ..."
			}
		}
		concerns.Row(state(c.Severity), text)
	}
	p.Table(concerns)
}

// tally writes counts as "5: 4 routed, 1 stuck", the largest first.
func tally(counts map[string]int) string {
	total, parts := 0, []string(nil)
	for _, word := range slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) }) {
		if n := counts[word]; n > 0 {
			total, parts = total+n, append(parts, fmt.Sprint(n, " ", word))
		}
	}
	if total == 0 {
		return "0"
	}
	return fmt.Sprint(total, ": ", words(parts))
}

func describeTopology(t *api.TopologyStatus) string {
	text := strings.TrimPrefix(t.Name+": "+term.Count(t.Nodes, "node")+", "+term.Count(t.Links, "link"), ": ")
	if t.Stale {
		text += ", stale"
	}
	return text
}

func topologyCommand(c *client) *cobra.Command {
	return &cobra.Command{
		Use: "topology", Short: "Show the topology's size and warnings; with --json, all of it as a topology file",
		Example: "  pced show topology\n  pced show topology --json > network.json", Args: takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if c.json {
				file, err := call[json.RawMessage](c, cmd, get("/topology", nil))
				if err != nil {
					return err
				}
				return term.JSON(cmd.OutOrStdout(), file)
			}
			t, err := call[api.TopologyStatus](c, cmd, get("/topology/status", nil))
			if err != nil {
				return err
			}
			return c.output(cmd, t, func(p *term.Printer) {
				p.Printf("%s (version %d)\n", describeTopology(&t), t.Version)
				for _, warning := range t.Warnings {
					p.Printf("%s  %s\n", state(api.Warning), warning)
				}
			})
		},
	}
}

var sessionList = listing[api.Session]{
	path: "/sessions", headings: []string{"ROUTER", "ADDRESS", "DIALECT", "MODE", "LSPS", "DELEGATED", "UP FOR"}, right: []int{4, 5, 6},
	filters: []filter{byName, {name: "dialect", usage: "only those of this `DIALECT`"}},
	row: func(s *api.Session) []any {
		mode := "stateless"
		switch {
		case s.Initiates:
			mode = "initiating"
		case s.Updates:
			mode = "active"
		case s.Stateful:
			mode = "passive"
		}
		return []any{s.Router, s.Peer, s.Dialect, mode, s.LSPs, s.Delegated, age(s.Since)}
	},
}

func age(since time.Time) time.Duration { return max(0, time.Since(since)).Round(time.Second) }

func sessionCommand(c *client) *cobra.Command {
	return &cobra.Command{
		Use: "session ROUTER", Short: "Show a session's latest messages, and its requests that got no path",
		Example: "  pced show session oslo", Args: takes(1, 1), ValidArgsFunction: c.complete("/sessions"),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := call[api.Session](c, cmd, get(item("/sessions", args[0]), nil))
			if err != nil {
				return err
			}
			return c.output(cmd, s, func(p *term.Printer) {
				sessionList.print(p, []api.Session{s})
				if len(s.NoPaths) > 0 {
					p.Printf("\n")
					noPathList.print(p, s.NoPaths)
				}
				p.Printf("\n")
				traceList.print(p, s.Trace)
			})
		},
	}
}

var noPathList = listing[api.NoPath]{
	headings: []string{"TIME", "FROM", "TO", "NO PATH, BECAUSE"},
	row:      func(n *api.NoPath) []any { return []any{moment(n.Time), n.From, n.To, n.Reason} },
}

var traceList = listing[api.Message]{
	headings: []string{"TIME", "WAY", "MESSAGE"},
	row:      func(m *api.Message) []any { return []any{moment(m.Time), m.Direction, m.Text} },
}

var peerList = listing[api.Peer]{
	path: "/peers", headings: []string{"ADDRESS", "AS", "STATE", "FOR", "SYNCED", "NLRIS", "STALE", "LAST ERROR"}, right: []int{1, 3, 5, 6},
	row: func(p *api.Peer) []any {
		word := "down"
		if p.Established {
			word = "up"
		}
		return []any{p.Address, p.AS, state(word), age(p.Since), yesNo(p.Synced), p.NLRIs, p.StaleNLRIs, p.LastError}
	},
}

var routerList = listing[api.Router]{
	path: "/routers", headings: []string{"NAME", "ROUTER ID", "LINKS", "NOTE"}, right: []int{2}, filters: []filter{byName},
	row: func(r *api.Router) []any {
		remark := ""
		switch {
		case r.LAN:
			remark = "LAN"
		case r.Overloaded:
			remark = "overloaded"
		}
		return []any{r.Name, cmp.Or(r.RouterID, "-"), r.Links, remark}
	},
}

// linksShown is how many of a risk's links fit in a table.
const linksShown = 6

var riskList = listing[api.Risk]{
	path: "/risks", headings: []string{"RISK", "GROUPS SHARING IT", "LINKS"}, right: []int{1},
	filters: []filter{byName, {name: "shared", usage: "only those that the members of some group share", toggle: true}},
	row: func(r *api.Risk) []any {
		var links []string
		for _, l := range r.Links[:min(len(r.Links), linksShown)] {
			l.Interface = ""
			links = append(links, l.String())
		}
		if rest := len(r.Links) - len(links); rest > 0 {
			links = append(links, fmt.Sprint("and ", rest, " more"))
		}
		return []any{r.Risk, r.SharedBy, words(links)}
	},
}
