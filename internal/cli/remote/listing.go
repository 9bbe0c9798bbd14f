package remote

import (
	"net/url"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/term"
)

const defaultLimit = 1000

// A listing is a command that prints one of the API's lists as a table.
type listing[T any] struct {
	path     string // such as "/lsps"
	headings []string
	right    []int // the columns of numbers
	row      func(*T) []any
	filters  []filter
}

// A filter is a flag that goes to the API as the parameter of its name.
type filter struct {
	name, usage string
	toggle      bool // it needs no value
}

var byName = filter{name: "name", usage: "only those whose name contains this `TEXT`"}

// on makes cmd print the list.
func (l listing[T]) on(c *client, cmd *cobra.Command) *cobra.Command {
	query, flags := url.Values{}, cmd.Flags()
	limit := flags.Uint("limit", defaultLimit, "list at most `N`; 0 is all")
	for _, f := range l.filters {
		if f.toggle {
			flags.BoolFunc(f.name, f.usage, func(text string) error {
				on, err := strconv.ParseBool(text)
				query.Set(f.name, strconv.FormatBool(on))
				return err
			})
		} else {
			flags.Func(f.name, f.usage, func(text string) error { return f.add(query, text) })
		}
	}
	cmd.Args = takes(0, 0)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		items, more, err := list[T](c, cmd, l.path, query, int(*limit))
		if err != nil {
			return err
		}
		err = c.output(cmd, items, func(p *term.Printer) { l.print(p, items) })
		if more {
			note(cmd, "there are more than these %d; --limit 0 lists all", len(items))
		}
		return err
	}
	return cmd
}

// add takes a flag's value. Given again, a flag widens the filter where the API
// allows that, and otherwise replaces its value.
func (f filter) add(query url.Values, text string) error {
	switch old := query.Get(f.name); f.name {
	case "node", "link", "srlg", "tag":
		query.Add(f.name, text)
	case "state", "condition":
		query.Set(f.name, strings.TrimPrefix(old+","+text, ","))
	default:
		query.Set(f.name, text)
	}
	return nil
}

func (l listing[T]) print(p *term.Printer, items []T) {
	table := term.NewTable(l.headings...).AlignRight(l.right...)
	for i := range items {
		table.Row(l.row(&items[i])...)
	}
	p.Table(table)
}
