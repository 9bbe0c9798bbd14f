package offline

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pced/pced/internal/cli/remote"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/plant/inventory"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

func inventoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inventory",
		Short: "Import a spreadsheet of circuits, or compare it with the network",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(importCommand(), diffCommand())
	return cmd
}

// addTableFlags registers the flags that settle what a table leaves open.
func addTableFlags(flags *pflag.FlagSet, opts *inventory.Options) {
	flags.Func("column", "read a table's column as `HEADING=FIELD[:UNIT]`, where the fields are "+strings.Join(inventory.Fields(), ", "), func(text string) error {
		column, err := inventory.ParseColumn(text)
		opts.Columns = append(opts.Columns, column)
		return err
	})
	flags.Func("decimal", "a table's numbers have a decimal `MARK`: point or comma (default as the table shows)", func(text string) error {
		if opts.Decimal = map[string]string{"point": ".", ".": ".", "comma": ",", ",": ","}[strings.ToLower(text)]; opts.Decimal == "" {
			return errors.New("give point or comma")
		}
		return nil
	})
}

// recordFlags are the flags that import and diff have in common.
type recordFlags struct {
	opts   inventory.Options
	cuts   float64
	repair time.Duration
	output string
	json   bool
}

func (f *recordFlags) register(flags *pflag.FlagSet, writes string) {
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "write "+writes+" to `FILE`")
	addTableFlags(flags, &f.opts)
	flags.StringSliceVar(&f.opts.InService, "in-service", nil, "further `STATUSES` of circuits that are in service")
	flags.Float64Var(&f.cuts, "cuts-per-km", 0, "`RATE` of cuts in one kilometre and one year, such as 0.003, for what states no availability")
	flags.DurationVar(&f.repair, "repair-time", 0, "mean `TIME` to repair a cut, such as 12h")
	flags.BoolVar(&f.json, "json", false, "print JSON")
}

func (f *recordFlags) load(cmd *cobra.Command, files []string) (*inventory.Inventory, *ted.Topology, error) {
	switch {
	case len(files) == 0:
		return nil, nil, term.Usagef("name the CSV, xlsx or OFDS files that hold the circuits, sites and ducts")
	case (f.cuts != 0) != (f.repair != 0):
		return nil, nil, term.Usagef("give both --cuts-per-km and --repair-time")
	case !(f.cuts >= 0 && f.cuts <= srlg.MaxCutsPerKmYear) || f.repair < 0 || f.repair.Hours() > srlg.HoursPerYear:
		return nil, nil, term.Usagef("--cuts-per-km must be from 0 to %d, and --repair-time at most a year", srlg.MaxCutsPerKmYear)
	}
	if err := term.KeepInputs(files, f.output); err != nil {
		return nil, nil, err
	}
	spinner := term.NewSpinner(cmd.ErrOrStderr(), "reading")
	records, err := inventory.Load(f.opts, files...)
	spinner.Done()
	if err := cmp.Or(err, cmd.Context().Err()); err != nil {
		return nil, nil, err
	}
	topology, err := records.Topology()
	if err != nil {
		return nil, nil, err
	}
	topology.Cuts = srlg.Cuts{PerKmYear: f.cuts, RepairHours: f.repair.Hours()}
	warn(cmd, topology.Warnings)
	return records, topology, nil
}

func warn(cmd *cobra.Command, warnings []string) {
	notes := term.NewPrinter(cmd.ErrOrStderr())
	for _, warning := range warnings {
		notes.Printf("%s %s\n", term.Warn.Of("warning:"), warning)
	}
}

type importFlags struct {
	recordFlags
	name string
}

type importReport struct {
	Tables   []inventory.Reading `json:"tables"`
	Sites    int                 `json:"sites"`
	Circuits int                 `json:"circuits"`
	Risks    int                 `json:"risks"`
	Routes   int                 `json:"routes"`
	Warnings []string            `json:"warnings"`
}

func importCommand() *cobra.Command {
	var f importFlags
	cmd := &cobra.Command{
		Use:   "import FILE...",
		Short: "Make a topology file of circuits, sites and ducts in CSV, xlsx or OFDS",
		Long: `Read tables of circuits, sites and ducts, from CSV files or the sheets of a
workbook, or a network in the Open Fibre Data Standard. Say how each column was
read. With --output, write a router for each site and a link for each circuit.`,
		Example: `  pced inventory import circuits.csv sites.csv ducts.csv -o net.yaml
  pced inventory import plant.xlsx --column 'Far end=z' --column 'Distance=length:mi' -o net.yaml
  pced inventory import nodes.geojson spans.geojson --cuts-per-km 0.003 --repair-time 12h -o net.yaml`,
		RunE: f.run,
	}
	f.register(cmd.Flags(), "the topology")
	cmd.Flags().StringVar(&f.name, "name", "", "the network's `NAME`")
	return cmd
}

func (f *importFlags) run(cmd *cobra.Command, files []string) error {
	if inventory.IsRecords(f.output) {
		return term.Usagef("--output is a topology file: end its name in .yaml or .json")
	}
	records, topology, err := f.load(cmd, files)
	if err != nil {
		return err
	}
	report := importReport{records.Readings, len(topology.Nodes), len(topology.Links), len(topology.Risks), 0, append([]string{}, topology.Warnings...)}
	for _, link := range topology.Links {
		if !link.Plant().Route.IsZero() {
			report.Routes++
		}
	}
	if topology.Name = f.name; f.output != "" {
		write := topofile.WriteYAML
		if strings.EqualFold(filepath.Ext(f.output), ".json") {
			write = topofile.WriteJSON
		}
		var text bytes.Buffer
		if err := write(&text, topology); err != nil {
			return err
		} else if err := term.ReplaceFile(f.output, text.Bytes()); err != nil {
			return err
		}
	}
	return output(cmd, f.json, report, func(p *term.Printer) { f.print(p, report) })
}

func (f *importFlags) print(p *term.Printer, r importReport) {
	for _, reading := range r.Tables {
		p.Printf("%s: %s of %s\n", term.Bold.Of(reading.Source), term.Count(reading.Rows, "row"), reading.Kind)
		columns := term.NewTable()
		columns.Indent = "  "
		for _, c := range reading.Columns {
			if c.Field == "" {
				columns.Row(c.Heading, term.Warn.Of("not read"))
			} else {
				columns.Row(c.Heading, c.Meaning())
			}
		}
		p.Table(columns)
	}
	p.Printf("%s, %s and %s", term.Count(r.Sites, "site"), term.Count(r.Circuits, "circuit"), term.Count(r.Risks, "risk"))
	if f.output == "" {
		p.Printf("; --output writes them\n")
	} else {
		p.Printf(", written to %s\n", f.output)
	}
	if r.Routes > 0 {
		p.Printf("%s %s. Find where they run together: pced risks derive -t %s -o risks.yaml\n",
			term.Warn.Of("Not compared yet:"), term.Count(r.Routes, "route"), cmp.Or(f.output, "FILE"))
	}
}

type diffFlags struct {
	recordFlags
	network network
	daemon  remote.Daemon
}

func diffCommand() *cobra.Command {
	var f diffFlags
	cmd := &cobra.Command{
		Use:   "diff FILE...",
		Short: "List what only the records, or only the network, have",
		Long: `Compare an inventory with the topology of a running daemon, or with a topology
file. With --output, write a catalogue that gives the network's links the circuit
IDs, carriers, lengths and ducts of the records. The exit status is 3 if they differ.`,
		Example: `  pced inventory diff plant.xlsx --server https://pce.example.net:8189
  pced inventory diff circuits.csv ducts.csv -t isis.txt -o risks.yaml`,
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.network.topology, "topology", "t", "", "compare with a topology `FILE` in place of the daemon")
	f.daemon.AddFlags(flags)
	f.register(flags, "a catalogue for --risks")
	cmd.MarkFlagsMutuallyExclusive("topology", "server")
	return cmd
}

func (f *diffFlags) live(cmd *cobra.Command) (*ted.Snapshot, error) {
	if f.network.topology != "" {
		if err := term.KeepInputs([]string{f.network.topology}, f.output); err != nil {
			return nil, err
		}
		return load(cmd, f.network.topology, "")
	}
	text, err := f.daemon.Get(cmd, "/topology", nil)
	if err != nil {
		return nil, err
	}
	topology, err := topofile.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("the daemon's topology: %w", err)
	}
	return ted.NewSnapshot(topology)
}

func (f *diffFlags) run(cmd *cobra.Command, files []string) error {
	_, topology, err := f.load(cmd, files)
	if err != nil {
		return err
	}
	records, err := ted.NewSnapshot(topology)
	if err != nil {
		return err
	}
	live, err := f.live(cmd)
	if err != nil {
		return err
	}
	diff := inventory.Compare(records, live)
	if f.output != "" {
		const comment = "Written by pced inventory diff. Comparing again replaces this file."
		if err := writeCatalogue(term.NewPrinter(cmd.ErrOrStderr()), f.output, diff.Catalogue(), comment); err != nil {
			return err
		}
	}
	if err := output(cmd, f.json, diff, func(p *term.Printer) { printDiff(p, diff) }); err != nil || diff.Same() {
		return err
	}
	return term.Exit(term.ExitNegative, nil)
}

func printDiff(p *term.Printer, d *inventory.Diff) {
	p.Printf("%s in both the records and the network.\n", term.Count(d.Matched, "circuit"))
	for _, list := range []struct {
		title string
		items []string
	}{
		{"Sites only in the records:", d.SitesOnlyInRecords}, {"Routers only in the network:", d.RoutersOnlyLive},
		{"Circuits only in the records:", d.OnlyInRecords}, {"Links only in the network:", d.OnlyLive}, {"To settle:", d.Conflicts},
	} {
		if len(list.items) > 0 {
			p.Printf("\n%s\n", term.Warn.Of(list.title))
		}
		for _, item := range list.items {
			p.Printf("  %s\n", item)
		}
	}
}
