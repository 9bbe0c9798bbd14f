package serve

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/ted"
)

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check [SETTINGS] [INTENT]",
		Short: "Find mistakes in the settings, the topology file, the risk catalogue and an intent file",
		Long: `Read what "pced serve" would read with the same flags, and report every mistake.
Settings that do not parse end the check early. Nothing is started.
SETTINGS is short for --config. INTENT is a file for "pced intent import", whose names
are checked against the topology, if there is one.`,
		Example: `  pced check pced.yaml
  pced check --topology network.yaml --risks ducts.csv
  pced check pced.yaml intent.yaml`,
		Args: cobra.MaximumNArgs(2),
		RunE: check,
	}
	config.AddFlags(cmd.Flags())
	return cmd
}

func check(cmd *cobra.Command, args []string) error {
	var intentFile string
	if len(args) == 2 || len(args) == 1 && isIntentFile(args[0]) {
		args, intentFile = args[:len(args)-1], args[len(args)-1]
	}
	if len(args) == 1 {
		if cmd.Flags().Changed("config") {
			return term.Usagef("give the settings file as an argument or with --config, not both")
		}
		if err := cmd.Flags().Set("config", args[0]); err != nil {
			return err
		}
	}
	settings, err := config.Parse(cmd.Flags())
	if err != nil {
		return err
	}
	snap, err := daemon.Check(settings)
	if err != nil {
		return err
	}
	set, err := intent.FromSettings(&settings.Intent)
	if err != nil {
		return err
	}
	p := term.NewPrinter(cmd.OutOrStdout())
	if intentFile == "" || cmd.Flags().NFlag() > 0 || snap != nil {
		summarize(p, settings, set, snap)
	}
	if intentFile != "" {
		if err := checkIntent(p, intentFile, set, snap); err != nil {
			return fmt.Errorf("%s: %w", intentFile, err)
		}
	}
	return p.Err()
}

func readIntentFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, store.MaxDocument+1))
}

// isIntentFile goes by the keys at the top, of which settings have none. It leaves a pipe unread.
func isIntentFile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	raw, _ := readIntentFile(path) // the reader of the settings will tell of any fault
	text, _ := textfile.DecodeWithin(raw, store.MaxDocument)
	root, _ := textfile.Parse(text)
	return slices.ContainsFunc([]string{"groups", "lsps", "services", "drains"}, func(key string) bool { return root.Get(key) != nil }) ||
		root.Get("version") != nil && root.Get("nodes") == nil && root.Get("links") == nil
}

// checkIntent checks a file that is to join the intent of the settings. The snapshot may be nil.
func checkIntent(p *term.Printer, path string, configured intent.Set, snap *ted.Snapshot) error {
	raw, err := readIntentFile(path)
	if err != nil {
		return err
	}
	doc, err := store.ParseDocument(raw)
	if err != nil {
		return err
	}
	if err := configured.Merge(doc.Set).Validate(); err != nil {
		return fmt.Errorf("with the intent of the settings: %w", err)
	}
	if snap == nil {
		p.Printf("%s: %s (%s), but without a topology its names were not checked\n", path, term.Good.Of("ok"), count(doc.Set))
	} else if err = doc.CheckNames(snap); err == nil {
		p.Printf("%s: %s (%s)\n", path, term.Good.Of("ok"), count(doc.Set))
	}
	return err
}

func count(set intent.Set) string {
	text := fmt.Sprintf("groups: %d, LSPs: %d, drains: %d", len(set.Groups), len(set.LSPs), len(set.Drains))
	if len(set.Services) > 0 {
		text += fmt.Sprint(", services: ", len(set.Services))
	}
	return text
}

func summarize(p *term.Printer, settings *config.Config, set intent.Set, snap *ted.Snapshot) {
	p.Printf("settings: %s (PCEP on %s, HTTP on %s, algorithm %s within %v)\n", term.Good.Of("ok"),
		settings.PCEP.Listen, settings.HTTP.Listen, settings.Search.Algorithm, settings.Search.Budget)
	for _, warning := range daemon.Warnings(settings) {
		p.Printf("%s %s\n", term.Warn.Of("warning:"), warning)
	}
	if set.Len() > 0 {
		p.Printf("intent: %s (%s)\n", term.Good.Of("ok"), count(set))
	}
	switch {
	case snap != nil:
		p.Printf("topology: %s (nodes: %d, links: %d, named risks: %d)\n", term.Good.Of("ok"),
			snap.NumNodes(), snap.NumLinks(), len(snap.Topology().Risks))
		for _, warning := range snap.Topology().Warnings {
			p.Printf("%s %s\n", term.Warn.Of("warning:"), warning)
		}
	case len(settings.BGP.Peers) > 0:
		p.Printf("topology: from BGP-LS (peers: %d), so names of routers and links were not checked\n", len(settings.BGP.Peers))
	default:
		p.Printf("%s there is no topology; set --topology or --bgp-peer\n", term.Warn.Of("warning:"))
	}
}
