package remote

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/daemon"
	"github.com/pced/pced/internal/store"
)

func intentCommand(c *client) *cobra.Command {
	cmd := family("intent", "Export, compare and import the groups, LSPs, services and drains that operators made",
		"  pced intent export > intent.yaml\n  pced intent import intent.yaml", exportCommand(c), diffCommand(c), importCommand(c), confirmCommand(c))
	cmd.PersistentFlags().String("state-dir", "", "use the store in this `DIRECTORY`, whose daemon is stopped")
	cmd.PersistentFlags().String("config", "", "use the store that this settings `FILE` names, and no daemon")
	return cmd
}

// directStore returns the settings of the store to open, or nil to ask a daemon.
func directStore(cmd *cobra.Command) (*config.Config, error) {
	flags := cmd.Flags()
	switch {
	case !flags.Changed("state-dir") && !flags.Changed("config"):
		return nil, nil
	case flags.Changed("server"):
		return nil, term.Usagef("--state-dir and --config use no daemon, so leave --server out")
	}
	return config.Load(flags)
}

func exportCommand(c *client) *cobra.Command {
	return &cobra.Command{
		Use: "export", Short: "Print stored intent as YAML; that of the settings file is left out",
		Example: "  pced intent export > intent.yaml", Args: takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			write := func(export store.Export) error {
				if c.json {
					return export.WriteJSON(cmd.OutOrStdout())
				}
				return export.WriteYAML(cmd.OutOrStdout())
			}
			settings, err := directStore(cmd)
			if err != nil {
				return err
			}
			if settings == nil {
				return c.export(cmd, write)
			}
			export, loss, err := daemon.ExportIntent(cmd.Context(), settings)
			if err != nil {
				return err
			}
			if loss != nil {
				note(cmd, "this store has lost data: %v; a daemon exports what ran before", loss)
			}
			return write(export)
		},
	}
}

// export has write pass on the daemon's intent as it arrives.
func (c *client) export(cmd *cobra.Command, write func(store.Export) error) error {
	response, err := c.respond(cmd, get("/intent", nil))
	if err != nil {
		return err
	}
	defer response.Body.Close()
	format, _ := strconv.Atoi(response.Header.Get(api.FormatHeader)) // the first release sends none
	return write(store.ReadExport(response.Body, max(format, store.FirstFormat)))
}

func confirmCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "confirm --keep running|store", Short: "Say what stays after the store has lost data",
		Long: `Say what stays after the store has come back empty, older or replaced.

Until then, or until an import, the daemon keeps what ran, removes no LSP and
refuses other changes. "pced show" tells how the two differ.`,
		Example: "  pced intent confirm --keep running", Args: takes(0, 0),
	}
	outcomes := map[store.Keep]string{
		store.KeepRunning: "The intent in force is stored.",
		store.KeepStore:   "What the store holds is in force.",
	}
	keep := cmd.Flags().String("keep", "", "`WHAT` stays: running stores the intent in force again; store accepts the store, and removes the LSPs that it lacks")
	_ = cmd.RegisterFlagCompletionFunc("keep", cobra.FixedCompletions([]string{string(store.KeepRunning), string(store.KeepStore)}, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		choice := api.Confirmation{Keep: store.Keep(*keep)}
		if outcomes[choice.Keep] == "" {
			return term.Usagef("--keep must be running or store")
		}
		if cmd.Flags().Changed("state-dir") || cmd.Flags().Changed("config") {
			return term.Usagef("only a running daemon can confirm, so leave --state-dir and --config out")
		}
		if err := c.do(cmd, request{method: http.MethodPost, path: "/intent/confirm", body: choice}); err != nil {
			return err
		}
		return c.confirm(cmd, choice, "%s", outcomes[choice.Keep])
	}
	return cmd
}

// importFlags are those that an import shares with its trial.
type importFlags struct {
	replace, force bool
	owner          string
}

func (f *importFlags) add(flags *pflag.FlagSet) {
	flags.BoolVar(&f.replace, "replace", false, "also delete the stored intent that the file lacks; with --owner, only that owner's")
	flags.BoolVar(&f.force, "force", false, "accept exclusions that name nothing in the daemon's topology, and take over the items of other owners")
	flags.StringVar(&f.owner, "owner", "", "`NAME` of whoever maintains the file's items, such as git")
}

// query has only what is set, since an older daemon refuses what it does not know.
func (f *importFlags) query() url.Values {
	query := url.Values{}
	if f.force {
		query.Set("force", "true")
	}
	if f.owner != "" {
		query.Set("owner", f.owner)
	}
	return query
}

func (c *client) planImport(cmd *cobra.Command, path string, f *importFlags) (*api.Plan, error) {
	if cmd.Flags().Changed("state-dir") || cmd.Flags().Changed("config") {
		return nil, term.Usagef("only a running daemon can tell what would move, so leave --state-dir and --config out")
	}
	doc, err := readDocument(cmd.InOrStdin(), path)
	if err != nil {
		return nil, err
	}
	query := f.query()
	query.Set("replace", strconv.FormatBool(f.replace))
	return c.plan(cmd, doc.Set, query)
}

func diffCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "diff FILE", Short: "Show what an import would add, change and delete, and which LSPs would move",
		Long:    "Diff takes the flags of an import, and changes nothing. It exits with 3 if the import would change anything.",
		Example: "  pced intent diff intent.yaml --owner git --replace", Args: takes(1, 1),
	}
	var f importFlags
	f.add(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := c.planImport(cmd, args[0], &f)
		return verdict(err, err == nil && len(plan.Differences) == 0)
	}
	return cmd
}

func importCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "import FILE", Short: "Store the intent in a YAML or JSON file, all of it or none; - is standard input",
		Example: "  pced intent import intent.yaml\n  pced intent import intent.yaml --owner git --replace", Args: takes(1, 1),
	}
	var f importFlags
	f.add(cmd.Flags())
	dryRun := cmd.Flags().Bool("dry-run", false, dryRunUsage)
	ifMatch := cmd.Flags().String("if-match", "", "fail unless the stored intent still has this `ETAG`, which pced intent diff --json gives")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *dryRun {
			_, err := c.planImport(cmd, args[0], &f)
			return err
		}
		tag := ""
		if cmd.Flags().Changed("if-match") { // even an empty one, as from a script that failed, must match
			tag = `"` + strings.Trim(*ifMatch, `" `) + `"`
		}
		imported, err := c.importFile(cmd, args[0], &f, tag)
		if err != nil {
			return err
		}
		for _, warning := range imported.Warnings {
			note(cmd, "%s", warning)
		}
		return c.output(cmd, imported, func(p *term.Printer) { printImported(p, &imported) })
	}
	return cmd
}

func printImported(p *term.Printer, imported *api.Imported) {
	stored := []string{term.Count(imported.Groups, "group"), term.Count(imported.LSPs, "LSP")}
	if imported.Services > 0 {
		stored = append(stored, term.Count(imported.Services, "service"))
	}
	p.Printf("Stored %s and %s.\n", words(stored), term.Count(imported.Drains, "drain"))
	lost := imported.Deleted + imported.Changed
	printDifferences(p, imported.Differences[:min(lost, len(imported.Differences))], lost)
}

func (c *client) importFile(cmd *cobra.Command, path string, f *importFlags, tag string) (imported api.Imported, err error) {
	settings, err := directStore(cmd)
	if err != nil {
		return imported, err
	}
	doc, err := readDocument(cmd.InOrStdin(), path)
	if err != nil {
		return imported, err
	}
	if settings != nil {
		if tag != "" {
			return imported, term.Usagef("--if-match is for a running daemon")
		}
		done, err := daemon.ImportIntent(cmd.Context(), settings, store.Request{Put: doc, Import: true, Prune: f.replace, Owner: f.owner, TakeOver: f.force})
		return api.ImportOf(doc.Set, done), err
	}
	r := request{method: http.MethodPatch, path: "/intent", query: f.query(), body: doc.Set, ifMatch: tag}
	if f.replace {
		r.method = http.MethodPut
	}
	imported, err = call[api.Imported](c, cmd, r)
	if doc.Records() > 0 {
		imported.Warnings = append(imported.Warnings, "created, foreign and homes were left out: only an import with --state-dir or --config takes them")
	}
	return imported, err
}

// readInput returns a file, or for "-" what in holds, up to one byte past a limit.
func readInput(in io.Reader, path string, limit int64) ([]byte, error) {
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	return io.ReadAll(io.LimitReader(in, limit+1))
}

func readDocument(in io.Reader, path string) (doc store.Document, err error) {
	raw, err := readInput(in, path, store.MaxDocument)
	if err != nil {
		return doc, err
	}
	if doc, err = store.ParseDocument(raw); err != nil {
		return doc, fmt.Errorf("%s: %w", path, err)
	}
	return doc, nil
}
