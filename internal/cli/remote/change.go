package remote

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/spec/intent"
)

// intentPath returns where a "group", an "LSP", a "service" or a "drain" is defined.
func intentPath(kind, name string) string { return item("/intent/"+strings.ToLower(kind)+"s", name) }

// A putter stores the item of a create command.
type putter struct {
	*client
	cmd                   *cobra.Command
	kind                  string
	force, dryRun, ifSafe bool
	tellsEffect           bool // even when it stores
}

// newPutter adds the flags that every such command has.
func newPutter(c *client, cmd *cobra.Command, kind string, owner *string) *putter {
	p := &putter{client: c, cmd: cmd, kind: kind}
	cmd.Flags().BoolVar(&p.force, "force", false, "accept routers, links and risks that the topology lacks, and take over from another owner")
	cmd.Flags().BoolVar(&p.dryRun, "dry-run", false, dryRunUsage)
	cmd.Flags().BoolVar(&p.ifSafe, "if-safe", false, "store it only if a what-if finds it safe, and otherwise exit with 3")
	cmd.Flags().StringVar(owner, "owner", "", "`NAME` of whoever maintains it, so that imports for others leave it alone")
	return p
}

// previewTimeout is how long a change waits to be told its effect, unless it depends on that.
const previewTimeout = 10 * time.Second

// preview returns what the change would do. It refuses names as the change would.
func (p *putter) preview(set intent.Set) (*api.Plan, error) {
	if ctx := p.cmd.Context(); !p.dryRun && !p.ifSafe {
		brief, cancel := context.WithTimeout(ctx, previewTimeout)
		defer cancel()
		defer p.cmd.SetContext(ctx)
		p.cmd.SetContext(brief)
	}
	plan, err := call[api.Plan](p.client, p.cmd, planRequest(set, url.Values{"force": {strconv.FormatBool(p.force)}}))
	if err == nil && len(plan.Warnings) > 0 && len(plan.Differences) > 0 && !p.force {
		err = errors.New(strings.Join(plan.Warnings, "\n"))
	}
	return &plan, err
}

// store takes a set that holds just the item.
func (p *putter) store(name string, definition any, set intent.Set) error {
	if err := set.Validate(); err != nil {
		return term.Exit(term.ExitUsage, err)
	}
	if !p.dryRun && !p.ifSafe && !p.tellsEffect {
		return p.put(name, definition)
	}
	plan, failure := p.preview(set)
	switch {
	case failure != nil && (p.dryRun || p.ifSafe):
		return failure
	case p.ifSafe && plan.Doubt() != "":
		return cmp.Or(p.printPlan(p.cmd, plan), term.Exit(term.ExitNegative, fmt.Errorf("the %s was not stored, since it is not known to be safe", p.kind)))
	case p.dryRun:
		return p.printPlan(p.cmd, plan)
	}
	if err := p.put(name, definition); err != nil {
		return err
	}
	return p.tellEffect(plan, failure)
}

// tellEffect prints overlaps, services and harm, if there are any. With --json that is a note.
func (p *putter) tellEffect(plan *api.Plan, failure error) error {
	out, e := term.NewPrinter(p.cmd.OutOrStdout()), plan.Effect
	if p.json {
		out = term.NewPrinter(p.cmd.ErrOrStderr())
	}
	switch {
	case failure != nil:
		note(p.cmd, "its effect is not known: %v", failure)
	case plan.NoEffect != "":
		note(p.cmd, "its effect is not known: %s", plan.NoEffect)
	case e != nil && (!e.Safe || len(e.Overlaps)+len(e.Services) > 0):
		if e.Safe {
			e.LSPs, e.Groups, e.Truncated = nil, nil, false
		}
		out.Printf("\n")
		printEffect(out, e)
	}
	return out.Err()
}

func (p *putter) put(name string, definition any) error {
	path := intentPath(p.kind, name)
	old, _ := call[json.RawMessage](p.client, p.cmd, get(path, nil)) // any fault but its absence shows again below
	query := url.Values{"force": {strconv.FormatBool(p.force)}}
	if p.ifSafe {
		query.Set("if_safe", "true")
	}
	stored, err := call[json.RawMessage](p.client, p.cmd, request{method: http.MethodPut, path: path, query: query, body: definition})
	if err != nil {
		return err
	}
	changed := difference(old, stored)
	if old == nil || changed == "" {
		return p.confirm(p.cmd, definition, "Stored %s %s.", p.kind, name)
	}
	if p.json {
		note(p.cmd, "it replaced the %s of that name: %s", p.kind, changed)
	}
	return p.confirm(p.cmd, definition, "Stored %s %s.\nIt replaced the %s of that name: %s", p.kind, name, p.kind, changed)
}

// defined returns the names of one kind of intent.
func (c *client) defined(cmd *cobra.Command, kind, source string) ([]string, error) {
	type named struct{ Name string }
	set, err := call[struct{ Groups, LSPs, Services, Drains []named }](c, cmd, get("/intent", url.Values{"source": {source}}))
	var names []string
	for _, n := range map[string][]named{"group": set.Groups, "LSP": set.LSPs, "service": set.Services, "drain": set.Drains}[kind] {
		names = append(names, n.Name)
	}
	return names, err
}

// deleteCommand takes an unknown name for a mistake, although the API does not:
// whoever mistypes a drain must not believe it gone.
func deleteCommand(c *client, kind, short, example string) *cobra.Command {
	cmd := &cobra.Command{
		Use: "delete NAME", Short: short, Example: "  pced " + strings.ToLower(kind) + " delete " + example, Args: takes(1, 1),
		ValidArgsFunction: c.completeFrom(func(cmd *cobra.Command, _ string) ([]string, error) { return c.defined(cmd, kind, "stored") }),
	}
	missingOK := cmd.Flags().Bool("missing-ok", false, "succeed if there is none of this name")
	dryRun := cmd.Flags().Bool("dry-run", false, dryRunUsage)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name, outcome := args[0], "Deleted %s %s."
		if c.do(cmd, get(intentPath(kind, name), nil)) != nil { // only then are all names needed
			names, err := c.defined(cmd, kind, "all")
			switch {
			case err != nil:
				return err
			case slices.Contains(names, name):
			case *missingOK:
				outcome = "There was no %s %s."
			default:
				return c.undefined(cmd, kind, name, names)
			}
		}
		if *dryRun {
			_, err := c.plan(cmd, intent.Set{}, url.Values{"delete": {strings.ToLower(kind) + "/" + name}})
			return err
		}
		// Sent even then: a standby, which may trail the leader, must refuse.
		if err := c.do(cmd, request{method: http.MethodDelete, path: intentPath(kind, name)}); err != nil {
			return err
		}
		return c.confirm(cmd, map[string]string{"deleted": name}, outcome, kind, name)
	}
	return cmd
}

// undefined explains that a name is not among those of its kind.
func (c *client) undefined(cmd *cobra.Command, kind, name string, names []string) error {
	hint := suggest.Hint(name, slices.Values(names))
	for _, other := range []string{"LSP", "service"} { // each may bring a group about
		if others, err := c.defined(cmd, other, "all"); err == nil && slices.Contains(others, name) {
			hint = fmt.Sprintf(`; the %s of that name goes with "pced %s delete"`, other, strings.ToLower(other))
		}
	}
	return fmt.Errorf("no operator has defined the %s %q%s", kind, name, hint)
}
