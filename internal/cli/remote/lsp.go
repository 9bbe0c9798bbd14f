package remote

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
)

func lspCommand(c *client) *cobra.Command {
	return family("lsp", "Show, create, re-optimise and delete LSPs", "  pced lsp show gold-a\n  pced lsp create gold oslo rome --color 7 --disjoint node,srlg",
		lspList.on(c, &cobra.Command{Use: "list", Short: "List LSPs", Example: "  pced lsp list --from oslo"}),
		lspShowCommand(c), lspCreateCommand(c), lspReoptimizeCommand(c), lspReturnCommand(c),
		deleteCommand(c, "LSP", "Remove an LSP or a pair that pced created", "gold"),
	)
}

var lspList = listing[view.LSP]{
	path: "/lsps", headings: []string{"NAME", "FROM", "TO", "CONDITION", "DELEGATED", "COST", "PATH"}, right: []int{5},
	filters: []filter{
		byName,
		{name: "from", usage: "only those that start at this `ROUTER`"},
		{name: "to", usage: "only those that end at this `ROUTER`"},
		{name: "condition", usage: "only those in one of these `CONDITIONS`: routed, moving, stuck, no-path, broken, unknown"},
		{name: "node", usage: "only those that touch this `ROUTER`, or another node, link or risk given"},
		{name: "link", usage: "only those over the link `A,B`, or that of a circuit ID"},
		{name: "srlg", usage: "only those that cross this `RISK`"},
		{name: "tag", usage: "only those that touch something with the tag `KEY=VALUE`"},
		{name: "delegated", usage: "only those that are delegated, or with =false the others", toggle: true},
		{name: "initiated", usage: "only those that pced created, or with =false the others", toggle: true},
		{name: "violating", usage: "only those that break a hard constraint", toggle: true},
		{name: "overbooked", usage: "only those on a link that is overbooked", toggle: true},
		{name: "proposed", usage: "only those that a proposal would move", toggle: true},
	},
	row: func(l *view.LSP) []any {
		return []any{l.Name, l.From, l.To, lspState(l), yesNo(l.Delegated), cost(l.Path), whereabouts(l.Path, l.Obstacle)}
	},
}

// lspState adds to an LSP's condition what is wrong in spite of it.
func lspState(l *view.LSP) term.Styled {
	switch {
	case l.Violation != "":
		return term.Bad.Of(l.Condition + ", violating")
	case l.Overbooked:
		return term.Warn.Of(l.Condition + ", overbooked")
	}
	return state(l.Condition)
}

func cost(p *view.Path) any {
	if p == nil || p.Route == nil {
		return "-"
	}
	return p.Route.Cost
}

// whereabouts tells in one line where a path runs, and what stands in its way.
func whereabouts(p *view.Path, obstacle *query.NoPath) string {
	var text string
	switch {
	case p == nil || len(p.Hops) == 0:
		text = "none"
	case p.Route == nil:
		text = strings.Join(p.Hops, " ")
	default:
		text = ask.Course(p.Route)
	}
	if p != nil && p.Flaw != "" {
		text += " (" + p.Flaw + ")"
	}
	if obstacle != nil {
		text += ": " + obstacle.Detail
	}
	return text
}

const fromUsage = "the `ROUTER` at which it starts, if several have an LSP of this name"

// findLSP returns the one LSP that has a name, or else an ID.
func (c *client) findLSP(cmd *cobra.Command, name, from string) (*view.LSP, error) {
	found, _, err := list[view.LSP](c, cmd, "/lsps", url.Values{"name": {name}, "from": {from}}, 0)
	if err != nil {
		return nil, err
	}
	var similar []string
	found = slices.DeleteFunc(found, func(l view.LSP) bool {
		similar = append(similar, l.Name)
		return l.Name != name
	})
	if len(found) == 1 {
		return &found[0], nil
	}
	if len(found) > 1 {
		return nil, term.Usagef("%d LSPs are called %q; pick one with --from, or give its ID: %d is from %s, %d from %s",
			len(found), name, found[0].ID, found[0].From, found[1].ID, found[1].From)
	}
	if _, err := strconv.ParseUint(name, 10, 64); err == nil {
		l, err := call[view.LSP](c, cmd, get("/lsps/"+name, nil))
		return &l, err
	}
	if len(similar) > 0 {
		return nil, fmt.Errorf("there is no LSP %q; did you mean %s?", name, words(similar[:min(len(similar), 4)]))
	}
	if similar, err = c.names(cmd, "/lsps", ""); err != nil {
		return nil, err
	}
	if from != "" && slices.Contains(similar, name) {
		return nil, fmt.Errorf("there is no LSP %q from %s", name, from)
	}
	return nil, fmt.Errorf("there is no LSP %q%s", name, suggest.Hint(name, slices.Values(similar)))
}

func lspPath(l *view.LSP) string { return "/lsps/" + strconv.FormatUint(l.ID, 10) }

func lspShowCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "show NAME", Short: "Show an LSP's path, and why it has moved",
		Example: "  pced lsp show gold-a", Args: takes(1, 1), ValidArgsFunction: c.complete("/lsps"),
	}
	from := cmd.Flags().String("from", "", fromUsage)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		found, err := c.findLSP(cmd, args[0], *from)
		if err != nil {
			return err
		}
		l, err := call[view.LSP](c, cmd, get(lspPath(found), nil))
		if err != nil {
			return err
		}
		return verdict(c.output(cmd, l, func(p *term.Printer) { printLSP(p, &l) }), l.Violation == "")
	}
	return cmd
}

func printLSP(p *term.Printer, l *view.LSP) {
	p.Printf("%s, %s to %s: %s\n", term.Bold.Of(l.Name), l.From, l.To, lspState(l))
	facts := term.NewTable()
	facts.Indent = "  "
	facts.Row("Path", whereabouts(l.Path, l.Obstacle))
	if l.Path != nil {
		facts.Row("Cost", cost(l.Path))
		facts.Row("Hops", strings.Join(l.Path.Hops, " "))
		if r := l.Path.Route; r != nil && 0 < len(r.Containers) && len(r.Containers) < len(r.Segments) {
			facts.Row("Packed", term.Count(len(r.Segments), "micro-SID")+" in "+term.Count(len(r.Containers), "container"))
		}
	}
	for i, path := range []*view.Path{l.Pending, l.Wanted, l.Proposed} {
		if path != nil {
			facts.Row([]string{"Sent", "Wanted", "Proposed"}[i], whereabouts(path, nil))
		}
	}
	if len(l.BindingSIDs) > 0 || l.AskedBindingSID != "" {
		facts.Row("Binding SID", bindings(l))
	}
	facts.Row("Traits", words(traits(l)))
	asked := l.Constraints
	asked.Setup, asked.BandwidthBPS = "", 0 // they are among the traits
	if arguments := ask.Arguments(&asked); len(arguments) > 0 {
		facts.Row("Constraints", strings.Join(arguments, " "))
	}
	if l.Violation != "" {
		facts.Row("Violation", term.Bad.Of(l.Violation))
	}
	if facts.Row("Groups", words(l.Groups)); l.Service != "" {
		facts.Row("Service", l.Service)
	}
	if a := l.Availability; a != nil && a.MinutesPerYear > 0 {
		facts.Row("Available", ask.Availability(a))
	}
	p.Table(facts)
	printUnknown(p, "The records are incomplete", &l.Survey, nil)
	if len(l.History) > 0 {
		p.Printf("\n")
		historyList.print(p, l.History)
	}
}

// bindings lists an LSP's binding SIDs, and one that its router has yet to give it.
func bindings(l *view.LSP) string {
	asked, has := l.AskedBindingSID, cmp.Or(strings.Join(l.BindingSIDs, ", "), "none")
	if asked == "" || slices.Contains(l.BindingSIDs, asked) || asked == intent.AnyBinding && len(l.BindingSIDs) > 0 {
		return has
	}
	return has + " (asked for " + asked + ")"
}

func traits(l *view.LSP) []string {
	list := []string{l.Setup, l.Status}
	add := func(has bool, trait string) {
		if has {
			list = append(list, trait)
		}
	}
	if l.Color != nil {
		add(true, fmt.Sprint("colour ", *l.Color))
	}
	add(l.BandwidthBPS > 0, term.Bandwidth(l.BandwidthBPS))
	add(l.Pinned, "pinned")
	add(l.RevertAfter > 0, fmt.Sprint("reverts after ", l.RevertAfter))
	add(l.Away, "away from its home path")
	add(l.DownOnViolation(), "down on a violation")
	add(l.Delegated, "delegated")
	add(l.Initiated, "created by pced")
	add(l.Removing, "being removed")
	add(l.Orphan, "its router is not connected")
	return list
}

var historyList = listing[view.Move]{
	headings: []string{"TIME", "CAUSE", "MOVED TO"},
	row: func(m *view.Move) []any {
		cause := strings.TrimSuffix(m.Cause+": "+m.Detail, ": ")
		if m.Failed {
			return []any{moment(m.Time), cause, term.Bad.Of("not carried out: " + whereabouts(m.Path, nil))}
		}
		return []any{moment(m.Time), cause, whereabouts(m.Path, nil)}
	},
}

func lspCreateCommand(c *client) *cobra.Command {
	var (
		l    intent.LSP
		pair intent.Pair
	)
	cmd := &cobra.Command{
		Use: "create NAME FROM TO", Short: "Create an LSP on a router, or a disjoint pair NAME-a and NAME-b",
		Long:              "Create stores the LSP, in place of one of the same name. pced sets it up as soon as the router and a path allow.",
		Example:           "  pced lsp create gold oslo rome --color 7 --disjoint node,srlg\n  pced lsp create voice oslo rome --setup rsvp-te --max-delay 30ms",
		Args:              takes(3, 3),
		ValidArgsFunction: c.completeEnds,
	}
	flags := cmd.Flags()
	flags.StringVar(&l.Peer, "peer", "", "`ADDRESS` of the head-end's session, where the topology does not tell")
	flags.Uint32Var(&l.Color, "color", 0, "the SR policy's colour, a number `N`")
	flags.Uint32Var(&l.Preference, "preference", 0, "the candidate path's preference, a number `N` (default 100)")
	flags.StringVar(&l.BindingSID, "binding-sid", "", "ask for this binding `SID`: a label, an SRv6 SID, or any")
	ask.AddConstraints(flags, &l.Constraints)
	flags.Lookup("setup").DefValue = spec.SetupName(compute.SRMPLS)
	flags.StringSliceVarP(&pair.Disjoint, "disjoint", "d", nil, "make a pair that shares none of these `KINDS`: link, node, srlg")
	flags.BoolVar(&pair.Strict, "strict", false, "withhold the second path rather than share anything")
	flags.BoolVar(&pair.ShortestFirst, "shortest-first", false, "give the first LSP its best path, whatever that costs the second")
	flags.Uint32Var(&pair.Color, "second-color", 0, "colour `N` for the second LSP, in place of a lower preference")
	addHandling(flags, &l.Handling)
	put := newPutter(c, cmd, "LSP", &l.Owner)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		l.Name, l.From, l.To = args[0], args[1], args[2]
		l.DropZeroBounds()
		if len(pair.Disjoint) > 0 {
			l.Pair = &pair
		} else if pair.Strict || pair.ShortestFirst || pair.Color != 0 {
			return term.Usagef("--strict, --shortest-first and --second-color are for a pair; add --disjoint")
		}
		return put.store(l.Name, l, intent.Set{LSPs: []intent.LSP{l}})
	}
	return cmd
}

func lspReoptimizeCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "reoptimize {NAME... | --all}", Short: "Move LSPs and their groups to cheaper paths, if there are any",
		Example: "  pced lsp reoptimize gold-a\n  pced lsp reoptimize --all --gain 5", Args: takes(0, -1), ValidArgsFunction: c.complete("/lsps"),
	}
	from, all, send := cmd.Flags().String("from", "", fromUsage), cmd.Flags().Bool("all", false, "every delegated LSP"), reoptimizer(c, cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *all == (len(args) > 0) || *all && *from != "" {
			return term.Usagef("name some LSPs, or else give --all alone")
		}
		var r api.Reoptimization
		for _, name := range args {
			l, err := c.findLSP(cmd, name, *from)
			if err != nil {
				return err
			}
			r.LSPs = append(r.LSPs, l.ID)
		}
		return send(r)
	}
	return cmd
}

func lspReturnCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "return NAME", Short: "Hand control of an LSP back to its router",
		Example: "  pced lsp return red", Args: takes(1, 1), ValidArgsFunction: c.complete("/lsps"),
	}
	from := cmd.Flags().String("from", "", fromUsage)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		l, err := c.findLSP(cmd, args[0], *from)
		if err != nil {
			return err
		}
		if err := c.do(cmd, request{method: http.MethodDelete, path: lspPath(l) + "/delegation"}); err != nil {
			return err
		}
		return c.confirm(cmd, map[string]string{"returned": l.Name}, "Returned %s to %s.", l.Name, l.From)
	}
	return cmd
}
