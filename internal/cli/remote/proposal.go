package remote

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
)

func proposalCommand(c *client) *cobra.Command {
	return family("proposal", "Show, approve and reject the moves that wait for a person", "  pced proposal list\n  pced proposal approve 48213",
		proposalList.on(c, &cobra.Command{Use: "list", Short: "List proposals", Example: "  pced proposal list --state pending"}),
		proposalShowCommand(c),
		decideCommand(c, "approve", "Carry proposals out, exactly as shown, unless the network has overtaken them"),
		decideCommand(c, "reject", "Turn proposals down; their LSPs stay where they are"),
	)
}

var proposalList = listing[view.Proposal]{
	path: "/proposals", headings: []string{"ID", "STATE", "FOR", "CAUSE", "MOVES"}, right: []int{2},
	filters: []filter{
		{name: "name", usage: "only those that move an LSP whose name contains this `TEXT`"},
		{name: "state", usage: "only those that are `pending|rejected|observed`"},
		{name: "service", usage: "only those that move an LSP of this `SERVICE`"},
		{name: "drain", usage: "only those that this `DRAIN` has caused"},
	},
	row: func(p *view.Proposal) []any {
		return []any{p.ID, state(p.State), age(p.Since), proposalCause(p), movedNames(p)}
	},
}

func moveCause(m *view.ProposedMove) string { return strings.TrimSuffix(m.Cause+": "+m.Detail, ": ") }

// proposalCause is that of the first move which does not merely make way.
func proposalCause(p *view.Proposal) string {
	if len(p.Moves) == 0 {
		return "-"
	}
	return moveCause(&p.Moves[max(0, slices.IndexFunc(p.Moves, func(m view.ProposedMove) bool { return m.Cause != lspdb.MadeWay.String() }))])
}

func movedNames(p *view.Proposal) string {
	var names []string
	for _, m := range p.Moves {
		if !slices.Contains(names, m.Name) {
			names = append(names, m.Name)
		}
	}
	return words(names)
}

func proposalPath(id string) (string, error) {
	if _, err := strconv.ParseUint(id, 10, 64); err != nil {
		return "", term.Usagef("%q is not the ID of a proposal; pced proposal list has them", id)
	}
	return "/proposals/" + id, nil
}

func proposalShowCommand(c *client) *cobra.Command {
	return &cobra.Command{
		Use: "show ID", Short: "Show a proposal's routes before and after, and its effect on groups and links",
		Example: "  pced proposal show 48213", Args: takes(1, 1), ValidArgsFunction: c.complete("/proposals"),
		RunE: func(cmd *cobra.Command, args []string) error {
			path, err := proposalPath(args[0])
			if err != nil {
				return err
			}
			proposal, err := call[view.Proposal](c, cmd, get(path, nil))
			if err != nil {
				return err
			}
			return c.output(cmd, proposal, func(p *term.Printer) { printProposal(p, &proposal) })
		},
	}
}

var groupChangeList = listing[view.GroupChange]{
	headings: []string{"GROUP", "NOW", "THEN", "SHARES THEN"},
	row: func(g *view.GroupChange) []any {
		return []any{g.Name, state(g.Before), state(g.After), shared(&g.Shared)}
	},
}

func printProposal(p *term.Printer, proposal *view.Proposal) {
	p.Printf("Proposal %s: %s\n\n", term.Bold.Of(strconv.FormatUint(proposal.ID, 10)), state(proposal.State))
	for i := range proposal.Moves {
		printMove(p, &proposal.Moves[i], moveCause(&proposal.Moves[i]))
	}
	if len(proposal.Groups) > 0 {
		p.Printf("\n")
		groupChangeList.print(p, proposal.Groups)
	}
	if len(proposal.Links) > 0 {
		p.Printf("\n")
		loadChangeList.print(p, proposal.Links)
	}
	printDisplaced(p, proposal.Displace)
}

func printMove(p *term.Printer, m *view.ProposedMove, remark string) {
	p.Printf("%s, %s to %s: %s\n", term.Bold.Of(m.Name), m.From, m.To, remark)
	table := term.NewTable()
	table.Indent = "  "
	table.Row("before", whereabouts(m.Before, nil), fmt.Sprint("cost ", cost(m.Before)), delay(m.Before))
	table.Row("after", whereabouts(m.After, nil), fmt.Sprint("cost ", cost(m.After)), delay(m.After))
	p.Table(table)
}

func delay(p *view.Path) string {
	if p == nil || p.Route == nil || p.Route.DelayUS == nil {
		return "-"
	}
	return term.Delay(*p.Route.DelayUS)
}

// decideCommand goes on after one that fails, and then fails itself.
func decideCommand(c *client, verb, short string) *cobra.Command {
	cmd := &cobra.Command{
		Use: verb + " {ID... | --drain NAME}", Short: short,
		Example: "  pced proposal " + verb + " 48213\n  pced proposal " + verb + " --drain works", Args: takes(0, -1), ValidArgsFunction: c.complete("/proposals"),
	}
	drain := cmd.Flags().String("drain", "", "all that are pending now, and that this `DRAIN` has caused")
	cmd.RunE = func(cmd *cobra.Command, ids []string) error {
		paths, err := c.proposalPaths(cmd, ids, *drain)
		if err != nil {
			return err
		}
		decided, failures := []view.Proposal{}, []error(nil)
		for _, path := range paths {
			proposal, err := call[view.Proposal](c, cmd, request{method: http.MethodPost, path: path + "/" + verb})
			if failures = append(failures, err); err == nil {
				decided = append(decided, proposal)
			}
		}
		return errors.Join(append(failures, c.output(cmd, decided, func(p *term.Printer) {
			for _, d := range decided {
				p.Printf("Proposal %d is %s: %s.\n", d.ID, d.State, movedNames(&d))
			}
		}))...)
	}
	return cmd
}

func (c *client) proposalPaths(cmd *cobra.Command, ids []string, drain string) (paths []string, err error) {
	if (drain == "") == (len(ids) == 0) {
		return nil, term.Usagef("give the IDs of some proposals, or else --drain")
	}
	if drain != "" {
		pending, _, err := list[view.Proposal](c, cmd, "/proposals", url.Values{"drain": {drain}, "state": {view.Pending}}, 0)
		if err != nil || len(pending) == 0 {
			return nil, cmp.Or(err, fmt.Errorf("no proposal is pending for the drain %q", drain))
		}
		for _, p := range pending {
			ids = append(ids, strconv.FormatUint(p.ID, 10))
		}
	}
	for _, id := range ids {
		path, err := proposalPath(id)
		if err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}
