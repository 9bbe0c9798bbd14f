package remote

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/spec/intent"
)

// intentPath returns where a "group", an "LSP", a "service" or a "drain" is defined.
func intentPath(kind, name string) string { return item("/intent/"+strings.ToLower(kind)+"s", name) }

// A putter stores the item of a create command.
type putter struct {
	*client
	cmd           *cobra.Command
	kind          string
	force, dryRun bool
	query         url.Values // further parameters
}

// newPutter adds the flags that every such command has.
func newPutter(c *client, cmd *cobra.Command, kind string, owner *string) *putter {
	p := &putter{client: c, cmd: cmd, kind: kind, query: url.Values{}}
	cmd.Flags().BoolVar(&p.force, "force", false, "accept routers, links and risks that the topology lacks, and take over from another owner")
	cmd.Flags().BoolVar(&p.dryRun, "dry-run", false, dryRunUsage)
	cmd.Flags().StringVar(owner, "owner", "", "`NAME` of whoever maintains it, so that imports for others leave it alone")
	return p
}

// store takes a set that holds just the item.
func (p *putter) store(name string, definition any, set intent.Set) error {
	if err := set.Validate(); err != nil {
		return term.Exit(term.ExitUsage, err)
	}
	if p.dryRun {
		_, err := p.plan(p.cmd, set, url.Values{"force": {strconv.FormatBool(p.force)}})
		return err
	}
	path := intentPath(p.kind, name)
	old, _ := call[json.RawMessage](p.client, p.cmd, get(path, nil)) // any fault but its absence shows again below
	p.query.Set("force", strconv.FormatBool(p.force))
	stored, err := call[json.RawMessage](p.client, p.cmd, request{method: http.MethodPut, path: path, query: p.query, body: definition})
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
