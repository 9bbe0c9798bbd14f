package remote

import (
	"net/http"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
)

func computeCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "compute FROM TO [FROM TO]...", Short: "Ask the daemon for paths around today's drains and bookings, and change nothing",
		Long:    "Compute takes the flags of pced path. With --priority it tells which LSPs would be displaced.\nIt exits with 3 if a path is missing.",
		Example: "  pced compute oslo rome --disjoint node,srlg", ValidArgsFunction: c.complete("/routers"),
	}
	var flags ask.Flags
	flags.AddGroup(cmd.Flags())
	flags.AddConstraints(cmd.Flags())
	algorithm := cmd.Flags().String("algorithm", "", "`NAME` of the search (default the daemon's)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		q, err := flags.Query(args)
		if err != nil {
			return err
		}
		answer, err := call[api.Computed](c, cmd, request{method: http.MethodPost, path: "/compute", query: url.Values{"algorithm": {*algorithm}}, body: q})
		if err != nil {
			return err
		}
		return verdict(c.output(cmd, answer, func(p *term.Printer) {
			ask.Print(p, answer.Answer)
			printDisplaced(p, answer.Displaces)
		}), ask.Status(answer.Answer) == nil)
	}
	return cmd
}
