// Package remote holds the commands that talk to a running daemon over its API.
package remote

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/spec/intent"
)

// Commands returns those at the top, each with its subcommands.
func Commands() []*cobra.Command {
	var commands []*cobra.Command
	for _, build := range []func(*client) *cobra.Command{
		showCommand, lspCommand, groupCommand, serviceCommand, drainCommand, proposalCommand, whatIfCommand, computeCommand, watchCommand, historyCommand, intentCommand,
	} {
		c := new(client)
		cmd := build(c)
		c.addFlags(cmd.PersistentFlags())
		c.addCompletion(cmd)
		commands = append(commands, cmd)
	}
	return commands
}

// family returns a command that has subcommands. Alone it prints its help.
func family(use, short, example string, members ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Example: example, Args: noSubcommand, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() }}
	cmd.AddCommand(members...)
	return cmd
}

func noSubcommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, sub := range cmd.Commands() {
		names = append(names, sub.Name())
	}
	return term.Usagef("%s has no command %q%s", cmd.CommandPath(), args[0], suggest.Hint(args[0], slices.Values(names)))
}

// takes checks the number of arguments, none of which may be empty. A negative
// most is no limit.
func takes(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most || slices.Contains(args, "") {
			return term.Usagef("usage: %s", cmd.UseLine())
		}
		return nil
	}
}

// addResources registers --node, --link, --srlg and --tag, each behind a prefix.
func addResources(flags *pflag.FlagSet, r *intent.Resources, prefix, purpose string) {
	flags.StringArrayVar(&r.Nodes, prefix+"node", nil, "`ROUTER` "+purpose+"; may be repeated")
	flags.Func(prefix+"link", "link `A,B` "+purpose+", or its circuit ID; A,B,INTERFACE picks one of several; may be repeated", func(text string) error {
		link, err := intent.ParseLink(text)
		r.Links = append(r.Links, link)
		return err
	})
	flags.StringArrayVar(&r.SRLGs, prefix+"srlg", nil, "`RISK` "+purpose+", by name or number; may be repeated")
	flags.StringArrayVar(&r.Tags, prefix+"tag", nil, "`KEY=VALUE` of the routers and links "+purpose+"; may be repeated")
}

// output prints a value as JSON if that was asked for, and otherwise as text.
func (c *client) output(cmd *cobra.Command, value any, text func(*term.Printer)) error {
	if c.json {
		return term.JSON(cmd.OutOrStdout(), value)
	}
	p := term.NewPrinter(cmd.OutOrStdout())
	text(p)
	return p.Err()
}

// confirm prints what a change did.
func (c *client) confirm(cmd *cobra.Command, value any, format string, args ...any) error {
	return c.output(cmd, value, func(p *term.Printer) { p.Printf(format+"\n", args...) })
}

// verdict returns the error that ends a command whose answer may be no.
func verdict(printing error, good bool) error {
	if printing != nil || good {
		return printing
	}
	return term.Exit(term.ExitNegative, nil)
}

var styles = map[string]term.Style{
	"routed": term.Good, "disjoint": term.Good, "moved": term.Good, "rerouted": term.Good, "up": term.Good, "clear": term.Good,
	"moving": term.Warn, "stuck": term.Warn, "shared": term.Warn, "unverified": term.Warn, "unknown": term.Warn, "warning": term.Warn, "in use": term.Warn,
	"paired": term.Good, "created": term.Good, "pending": term.Warn, "apart": term.Warn, "removed": term.Warn, "unplaced": term.Bad,
	"no-path": term.Bad, "broken": term.Bad, "degraded": term.Bad, "lost": term.Bad, "harmed": term.Bad, "down": term.Bad, "critical": term.Bad,
}

// state colours a word that tells how something is doing.
func state(word string) term.Styled { return styles[word].Of(cmp.Or(word, "-")) }

func yesNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}

// words joins a list for a table's cell.
func words[T any](list []T) string {
	if len(list) == 0 {
		return "-"
	}
	texts := make([]string, len(list))
	for i, item := range list {
		texts[i] = fmt.Sprint(item)
	}
	return strings.Join(texts, ", ")
}

// moment writes a time in the local zone, in a form that --start reads back.
func moment(t time.Time) string {
	if t.IsZero() {
		return "-"
	}
	return t.Local().Format(time.RFC3339)
}
