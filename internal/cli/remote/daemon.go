package remote

import (
	"io"
	"net/url"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A Daemon lets a command that otherwise works on files read from a running daemon.
type Daemon struct{ c client }

// AddFlags registers the flags that say how to reach it.
func (d *Daemon) AddFlags(flags *pflag.FlagSet) {
	var all pflag.FlagSet
	d.c.addFlags(&all)
	for _, name := range []string{"server", "token-file", "ca-file"} {
		flags.AddFlag(all.Lookup(name))
	}
}

// Get returns what a route of the API answers.
func (d *Daemon) Get(cmd *cobra.Command, path string, query url.Values) ([]byte, error) {
	body, err := d.c.open(cmd, get(path, query))
	if err != nil {
		return nil, err
	}
	defer body.Close()
	return io.ReadAll(body)
}
