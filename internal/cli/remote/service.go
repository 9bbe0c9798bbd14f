package remote

import (
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
)

func serviceCommand(c *client) *cobra.Command {
	return family("service", "Create, show and delete circuits: LSPs there and back, under one name",
		"  pced service create bank oslo rome --co-routed --disjoint node,srlg",
		serviceList.on(c, &cobra.Command{Use: "list", Short: "List services", Example: "  pced service list --state shared,degraded,down"}),
		serviceShowCommand(c), serviceCreateCommand(c), serviceReportCommand(c),
		deleteCommand(c, "service", "Remove a service and its LSPs", "bank"),
	)
}

// addHandling registers the flags that say when an LSP may leave its path.
func addHandling(flags *pflag.FlagSet, h *intent.Handling) {
	flags.Func("revert-after", "return to the home path once that has been sound for this `DURATION`, such as 10m", func(text string) error {
		if err := h.RevertAfter.UnmarshalText([]byte(text)); err != nil {
			return err
		}
		if h.RevertAfter == 0 { // which in intent is never
			h.RevertAfter = intent.Duration(time.Millisecond)
		}
		return nil
	})
	flags.BoolVar(&h.Pinned, "pinned", false, "move only for a failure")
	flags.StringVar(&h.OnViolation, "on-violation", "", "whether a path that breaks a hard constraint stays: `up|down` (default up)")
}

func serviceCreateCommand(c *client) *cobra.Command {
	var s intent.Service
	cmd := &cobra.Command{
		Use: "create NAME FROM TO", Short: "Create a circuit with one leg, or with two disjoint ones",
		Long: "Create stores the service, in place of one of the same name. Each leg is an LSP there and an LSP back.\n" +
			"If no paths meet all that is asked, it says which constraint is to blame, and exits with 3.",
		Example: "  pced service create bank oslo rome --co-routed --disjoint node,srlg --max-delay 12ms --max-delay-difference 2ms --revert-after 10m",
		Args:    takes(3, 3), ValidArgsFunction: c.completeEnds,
	}
	flags := cmd.Flags()
	flags.StringVar(&s.Peer, "peer", "", "`ADDRESS` of the session of FROM, where the topology does not tell")
	flags.StringVar(&s.BackPeer, "back-peer", "", "`ADDRESS` of the session of TO, likewise")
	flags.Uint32Var(&s.Color, "color", 0, "the colour of the SR policies, a number `N`")
	flags.Uint32Var(&s.SecondColor, "second-color", 0, "colour `N` for the second leg, in place of a lower preference")
	ask.AddConstraints(flags, &s.Constraints)
	flags.Lookup("setup").DefValue = spec.SetupName(compute.SRMPLS)
	flags.BoolVar(&s.CoRouted, "co-routed", false, "keep both directions of each leg on the same links")
	flags.StringSliceVarP(&s.Disjoint, "disjoint", "d", nil, "add a second leg that shares none of these `KINDS`: link, node, srlg")
	flags.BoolVar(&s.Strict, "strict", false, "withhold the second leg rather than share anything")
	flags.StringVar(&s.Fewest, "fewest", "", ask.FewestUsage)
	ask.AddGroupTerms(flags, &s.GroupTerms)
	addHandling(flags, &s.Handling)
	put := newPutter(c, cmd, "service", &s.Owner)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		s.Name, s.From, s.To = args[0], args[1], args[2]
		s.DropZeroBounds()
		if err := put.store(s.Name, s, intent.Set{Services: []intent.Service{s}}); err != nil || put.dryRun {
			return err
		}
		return c.tellBlame(cmd, s.Name)
	}
	return cmd
}

// tellBlame says so if no paths meet all that a stored service asks. With --json that is a note.
func (c *client) tellBlame(cmd *cobra.Command, name string) error {
	s, err := call[api.Service](c, cmd, get(item("/services", name), nil))
	if err != nil || s.Search == nil {
		return err
	}
	p := term.NewPrinter(cmd.OutOrStdout())
	if c.json {
		p = term.NewPrinter(cmd.ErrOrStderr())
	}
	if printDisplaced(p, s.Search.Displaces); !feasible(s.Search) {
		printBlame(p, s.Search)
	}
	return verdict(p.Err(), feasible(s.Search))
}
