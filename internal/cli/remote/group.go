package remote

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
)

func groupCommand(c *client) *cobra.Command {
	return family("group", "Show, define, re-optimise and delete disjoint groups", "  pced group show gold\n  pced group create bank --lsp oslo,red --lsp oslo,blue",
		groupList.on(c, &cobra.Command{Use: "list", Short: "List groups", Example: "  pced group list --state shared,degraded"}),
		groupShowCommand(c), groupCreateCommand(c), groupReoptimizeCommand(c),
		deleteCommand(c, "group", "Delete a group's definition; its LSPs stay where they are", "bank"),
	)
}

var groupList = listing[view.Group]{
	path: "/groups", headings: []string{"NAME", "STATE", "ASKED", "MEMBERS", "SHARES"}, right: []int{3},
	filters: []filter{
		byName,
		{name: "state", usage: "only those in one of these `STATES`: disjoint, shared, degraded, unverified, incomplete, paired, apart"},
		{name: "router", usage: "only those with a member that starts or ends at this `ROUTER`"},
		{name: "outage", usage: "only those of which no member works", toggle: true},
		{name: "defined", usage: "only those that an operator defined, or with =false the others", toggle: true},
	},
	row: func(g *view.Group) []any {
		shares := shared(&g.Shared)
		if g.Unavoidable {
			shares += "; unavoidable"
		}
		return []any{g.Name, health(g), asked(g), len(g.Members), shares}
	},
}

// health returns a group's state, with what is worse than the state can tell.
func health(g *view.Group) any {
	switch {
	case g.Outage:
		return term.Bad.Of(g.State + ", outage")
	case g.Violating:
		return term.Bad.Of(g.State + ", violating")
	}
	return state(g.State)
}

func asked(g *view.Group) string {
	terms := slices.Clone(g.Shared.Asked)
	if g.Strict {
		terms = append(terms, "strict")
	}
	if g.CoRouted {
		terms = append(terms, "co-routed")
	}
	return words(terms)
}

// shared lists what paths use together, asked about or not.
func shared(s *query.Shared) string {
	all := slices.Concat(s.Nodes, s.Links)
	for _, risk := range s.SRLGs {
		all = append(all, risk.String())
	}
	return words(append(all, s.Tags...))
}

func groupShowCommand(c *client) *cobra.Command {
	return &cobra.Command{
		Use: "show NAME", Short: "Show what a group asked, what holds, and what its protection costs",
		Long:    "Show exits with 3 unless the group is disjoint or paired, and all its members meet their constraints.",
		Example: "  pced group show gold", Args: takes(1, 1), ValidArgsFunction: c.complete("/groups"),
		RunE: func(cmd *cobra.Command, args []string) error {
			g, err := call[view.Group](c, cmd, get(item("/groups", args[0]), nil))
			if err != nil {
				return err
			}
			return verdict(c.output(cmd, g, func(p *term.Printer) { printGroup(p, &g) }), (g.State == "disjoint" || g.State == "paired") && !g.Violating)
		},
	}
}

var memberList = listing[view.Member]{
	headings: []string{"LSP", "CONDITION", "COST", "OVER SHORTEST", "PATH"}, right: []int{2, 3},
	row: func(m *view.Member) []any {
		extra := "-"
		if m.ExtraCost != nil && m.ShortestCost != nil {
			extra = fmt.Sprintf("+%d (%.0f%%)", *m.ExtraCost, 100*float64(*m.ExtraCost)/float64(max(1, *m.ShortestCost)))
		}
		return []any{m.Name, state(m.Condition), cost(m.Path), extra, whereabouts(m.Path, m.Obstacle)}
	},
}

func printGroup(p *term.Printer, g *view.Group) {
	p.Printf("%s: %s (asked: %s)\n\n", term.Bold.Of(g.Name), health(g), asked(g))
	memberList.print(p, g.Members)
	p.Printf("\n")
	for _, m := range g.Members {
		if m.Violation != "" {
			p.Printf("%s: %s: %s\n", term.Bad.Of("Constraint broken"), m.Name, m.Violation)
		}
		if m.Overbooked {
			p.Printf("%s: %s is on a link that has too little bandwidth.\n", term.Warn.Of("Overbooked"), m.Name)
		}
	}
	if g.Outage {
		p.Printf("%s: no member works.\n", term.Bad.Of("Outage"))
	}
	switch g.State {
	case "disjoint", "shared":
		ask.PrintShared(p, &g.Shared)
	case "paired":
		p.Printf("%s: both directions work, and are as they should be.\n", term.Good.Of("Paired"))
	case "apart":
		p.Printf("%s: the two directions take different links.\n", term.Warn.Of("Not co-routed"))
	case "degraded":
		p.Printf("%s: a member has no working path.\n", term.Bad.Of("Not protected"))
	case "unverified":
		p.Printf("%s: the topology does not tell where a member runs.\n", term.Warn.Of("Not verified"))
	default:
		p.Printf("It has fewer than two members.\n")
		if len(g.Wanted) > 0 {
			p.Printf("It is defined as: %s\n", strings.Join(g.Wanted, "; "))
		}
	}
	switch {
	case g.Unavoidable:
		p.Printf("Proved unavoidable: no paths that pced may choose share less.\n")
	case g.State == "shared":
		p.Printf("Not proved unavoidable.\n")
	}
	for _, m := range g.Members {
		printUnknown(p, m.Name, &m.Survey, &g.Shared)
	}
	ask.PrintAvailability(p, g.Availability)
}

func groupCreateCommand(c *client) *cobra.Command {
	var g intent.Group
	cmd := &cobra.Command{
		Use: "create NAME", Short: "Keep LSPs disjoint, whether or not their routers can ask for that",
		Long: "Create stores the group, in place of one of the same name. Its LSPs need not exist yet.",
		Example: "  pced group create bank --lsp oslo,red --lsp oslo,blue\n  pced group create video --policy oslo,rome,7 --policy kiel,rome,7 --strict\n" +
			"  pced group create wave --co-routed --lsp oslo,south --lsp rome,north",
		Args: takes(1, 1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	flags := cmd.Flags()
	flags.Func("lsp", "a member, by head-end and name: `FROM,NAME`; may be repeated", func(text string) error {
		from, name, ok := strings.Cut(text, ",")
		if !ok {
			return errors.New("give the head-end and the LSP's name, as in oslo,red")
		}
		g.Members = append(g.Members, intent.Member{From: strings.TrimSpace(from), LSP: strings.TrimSpace(name)})
		return nil
	})
	flags.Func("policy", "members by their ends, and colour if given: `FROM,TO[,COLOR]`; may be repeated", func(text string) error {
		m, err := parsePolicy(text)
		g.Members = append(g.Members, m)
		return err
	})
	flags.Func("association", "also admit the LSPs that signal the association `ID@SOURCE`", func(text string) error {
		idText, source, ok := strings.Cut(text, "@")
		id, err := strconv.ParseUint(idText, 10, 16)
		if !ok || err != nil {
			return errors.New("give an ID and a source address, as in 7@10.0.0.1")
		}
		g.Association = &intent.Association{ID: uint16(id), Source: source}
		return nil
	})
	flags.StringSliceVar(&g.Peers, "peers", nil, "admit only the LSPs of sessions from these `PREFIXES`")
	flags.StringSliceVarP(&g.Disjoint, "disjoint", "d", []string{"node", "srlg"}, "`KINDS` that members must not share: link, node, srlg")
	flags.BoolVar(&g.Strict, "strict", false, "withhold a path rather than share anything")
	flags.StringVar(&g.Fewest, "fewest", "", ask.FewestUsage)
	ask.AddGroupTerms(flags, &g.GroupTerms)
	addHandling(flags, &g.Handling)
	coRouted := flags.Bool("co-routed", false, "take the members two by two, as the way there and the way back on the same links")
	shortestFirst := flags.Bool("shortest-first", false, "give the first member its best path, whatever that costs the others")
	put := newPutter(c, cmd, "group", &g.Owner)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if *coRouted {
			var err error
			if g.Members, err = pairUp(g.Members); err != nil {
				return err
			}
			if len(g.Members) == 1 && !flags.Changed("disjoint") {
				g.Disjoint = nil
			}
		}
		if g.Name = args[0]; len(g.Members) > 0 {
			g.Members[0].ShortestFirst = *shortestFirst
		}
		return put.store(g.Name, g, intent.Set{Groups: []intent.Group{g}})
	}
	return cmd
}

// pairUp makes every second member the way back of the one before.
func pairUp(members []intent.Member) (pairs []intent.Member, err error) {
	if len(members) == 0 || len(members)%2 != 0 {
		return nil, term.Usagef("--co-routed needs members in twos: the way there, and then the way back")
	}
	for two := range slices.Chunk(members, 2) {
		two[0].Back = &two[1]
		pairs = append(pairs, two[0])
	}
	return pairs, nil
}

func parsePolicy(text string) (intent.Member, error) {
	parts := append(strings.Split(text, ","), "", "")
	m, colorText := intent.Member{From: strings.TrimSpace(parts[0]), To: strings.TrimSpace(parts[1])}, strings.TrimSpace(parts[2])
	color, err := strconv.ParseUint(cmp.Or(colorText, "0"), 10, 32)
	if err != nil || m.To == "" || len(parts) > 5 {
		return m, errors.New("give two routers and perhaps a colour, as in oslo,rome,7")
	}
	if colorText != "" {
		m.Color = new(uint32(color))
	}
	return m, nil
}

func groupReoptimizeCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "reoptimize NAME...", Short: "Move groups to cheaper paths, if there are any",
		Example: "  pced group reoptimize gold --gain 0", Args: takes(1, -1), ValidArgsFunction: c.complete("/groups"),
	}
	send := reoptimizer(c, cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error { return send(api.Reoptimization{Groups: args}) }
	return cmd
}
