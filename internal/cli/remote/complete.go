package remote

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/spec"
)

const (
	completionTimeout = 2 * time.Second
	maxCompletions    = 5000
)

// names returns those in a list that contain some text.
func (c *client) names(cmd *cobra.Command, path, part string) ([]string, error) {
	type named struct {
		ID           uint64
		Name, Router string
	}
	items, _, err := list[named](c, cmd, path, url.Values{"name": {part}}, maxCompletions)
	names := make([]string, len(items))
	for i, n := range items {
		names[i] = cmp.Or(n.Name, n.Router, strconv.FormatUint(n.ID, 10))
	}
	return names, err
}

// complete offers the names in a list.
func (c *client) complete(path string) cobra.CompletionFunc {
	return c.completeFrom(func(cmd *cobra.Command, typed string) ([]string, error) { return c.names(cmd, path, typed) })
}

// completeFrom offers the names that fetch finds. It is silent if the daemon is.
func (c *client) completeFrom(fetch func(cmd *cobra.Command, typed string) ([]string, error)) cobra.CompletionFunc {
	return func(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		ctx, cancel := context.WithTimeout(cmd.Context(), completionTimeout)
		defer cancel()
		cmd.SetContext(ctx)
		c.quiet = true
		names, _ := fetch(cmd, typed)
		names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, typed) || term.Safe(name) != name })
		slices.Sort(names)
		return slices.Compact(names), cobra.ShellCompDirectiveNoFileComp
	}
}

// completeEnds completes the routers of "NAME FROM TO".
func (c *client) completeEnds(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return c.complete("/routers")(cmd, args, typed)
}

// completeLink completes either end of "A,B".
func (c *client) completeLink(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	a, b, second := strings.Cut(typed, ",")
	if !second {
		b = a
	}
	names, directive := c.complete("/routers")(cmd, args, b)
	for i, name := range names {
		if names[i] = a + "," + name; !second {
			names[i], directive = name+",", directive|cobra.ShellCompDirectiveNoSpace
		}
	}
	return names, directive
}

// addCompletion completes the flags of a command and its subcommands, by the
// word that stands for each one's value in the help.
func (c *client) addCompletion(cmd *cobra.Command) {
	choices := func(words ...string) cobra.CompletionFunc {
		return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
	}
	byValue := map[string]cobra.CompletionFunc{
		"ROUTER": c.complete("/routers"), "RISK": c.complete("/risks"), "A,B": c.completeLink,
		"SERVICE": c.complete("/services"), "DRAIN": c.complete("/drains"),
		"KINDS": choices("link", "node", "srlg"), "KIND": choices("link", "node", "srlg", "downtime"),
		"ENTRIES":    choices(api.HistoryKinds()...),
		"EVENTS":     choices(api.EventKinds()...),
		"CONDITIONS": choices("routed", "moving", "stuck", "no-path", "broken", "unknown"),
		"STATES":     choices("disjoint", "shared", "degraded", "unverified", "incomplete", "paired", "apart"),
	}
	for _, field := range spec.Fields() {
		if field.Choices != nil {
			byValue[field.Arg] = choices(field.Choices...)
		}
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		value, _ := pflag.UnquoteUsage(flag)
		if strings.Contains(value, "|") {
			byValue[value] = choices(strings.Split(value, "|")...)
		}
		if byValue[value] != nil {
			cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag.Name, byValue[value]))
		}
	})
	for _, sub := range cmd.Commands() {
		c.addCompletion(sub)
	}
}
