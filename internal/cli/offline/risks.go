package offline

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/plant/catalogue"
	"github.com/pced/pced/internal/plant/derive"
	"github.com/pced/pced/internal/plant/geofile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A length is a flag in metres.
type length struct{ metres *float64 }

func (l length) Type() string   { return "length" }
func (l length) String() string { return term.Length(*l.metres) }

func (l length) Set(text string) (err error) {
	*l.metres, err = textfile.ParseLength(text)
	return err
}

type deriveFlags struct {
	network         network
	opts            derive.Options
	areas, tags     []string
	output, geoJSON string
	top             int
	json            bool
}

func risksCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "risks",
		Short: "Derive shared risks from the routes of fibres",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(deriveCommand())
	return cmd
}

func deriveCommand() *cobra.Command {
	var f deriveFlags
	f.opts.Within, f.opts.MinLength, f.opts.SiteRadius = 200, 2000, 5000
	cmd := &cobra.Command{
		Use:   "derive FILE...",
		Short: "Find where routes in KML, KMZ or GeoJSON files run together",
		Long: `Find the stretches where fibres run together, whoever owns them. With a topology,
match each route to its link, by circuit ID or else by its ends, and write a risk
catalogue that --risks reads.`,
		Example: `  pced risks derive north.kmz south.geojson --within 100m --min-length 1km
  pced risks derive routes.kmz -t net.yaml -o risks.yaml --geojson stretches.geojson
  pced risks derive routes.kmz -t net.yaml --areas floods.geojson --tag country=borders.geojson`,
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.network.topology, "topology", "t", "", "match the routes to the links of a topology `FILE`")
	flags.StringVar(&f.network.risks, "risks", "", "your own catalogue `FILE`: its circuit IDs count, and --output includes it")
	flags.Var(length{&f.opts.Within}, "within", "routes run together within this `DISTANCE` of each other")
	flags.Var(length{&f.opts.MinLength}, "min-length", "for an unbroken stretch of this `LENGTH`")
	flags.Var(length{&f.opts.MinEntry}, "min-entry", "or of this `LENGTH`, out of a site at which both end (default --min-length)")
	flags.Var(length{&f.opts.SiteRadius}, "site-radius", "entries, and the ends of routes, lie within this `DISTANCE` of their site")
	flags.BoolVar(&f.opts.SkipEntries, "skip-entries", false, "leave out shared entries at sites")
	flags.BoolVar(&f.opts.Crossings, "crossings", false, "also make a risk of each place where routes cross")
	flags.StringArrayVar(&f.areas, "areas", nil, "make a risk of each area in `FILE`")
	flags.StringArrayVar(&f.tags, "tag", nil, "tag the routes in each area of a file with its name: `KEY=FILE`")
	flags.StringVarP(&f.output, "output", "o", "", "write the catalogue to `FILE`")
	flags.StringVar(&f.geoJSON, "geojson", "", "write the stretches to `FILE`")
	flags.IntVar(&f.top, "top", 15, "print `N` lines of each list, or all for 0; JSON has all")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	flags.Lookup("min-entry").DefValue = ""
	return cmd
}

func (f *deriveFlags) check(files []string) error {
	const mostWithin = 100_000 // metres
	switch {
	case len(files) == 0 && f.network.topology == "":
		return term.Usagef("name the KML, KMZ or GeoJSON files that hold the routes")
	case f.opts.Within < 1 || f.opts.Within > mostWithin:
		return term.Usagef("--within must be from 1m to %s", term.Length(mostWithin))
	case f.opts.MinLength < 1:
		return term.Usagef("--min-length must be at least 1m")
	case f.top < 0:
		return term.Usagef("--top must be 0 or more")
	case f.network.risks != "" && f.network.topology == "":
		return term.Usagef("--risks needs --topology")
	}
	inputs := append(append([]string{f.network.topology, f.network.risks}, files...), f.areas...)
	return term.KeepInputs(inputs, f.output, f.geoJSON)
}

func loadFeatures(cmd *cobra.Command, files ...string) (features []*geofile.Feature, err error) {
	for _, file := range files {
		spinner := term.NewSpinner(cmd.ErrOrStderr(), "reading "+filepath.Base(file))
		more, err := geofile.Load(file)
		spinner.Done()
		if err := cmp.Or(err, cmd.Context().Err()); err != nil {
			return nil, err
		}
		features = append(features, more...)
	}
	return features, nil
}

func (f *deriveFlags) loadAreas(cmd *cobra.Command) (err error) {
	f.opts.Tags = map[string][]*geofile.Feature{}
	for _, text := range f.tags {
		key, file, _ := strings.Cut(text, "=")
		if key, err = srlg.ParseTagKey(key); err != nil || file == "" {
			return term.Usagef("--tag takes a key and a file, as in country=borders.geojson, not %q", text)
		}
		areas, err := loadFeatures(cmd, file)
		if err != nil {
			return err
		}
		f.opts.Tags[key] = append(f.opts.Tags[key], areas...)
	}
	f.opts.Areas, err = loadFeatures(cmd, f.areas...)
	return err
}

func (f *deriveFlags) run(cmd *cobra.Command, files []string) error {
	if err := f.check(files); err != nil {
		return err
	} else if err := f.loadAreas(cmd); err != nil {
		return err
	}
	features, err := loadFeatures(cmd, files...)
	if err != nil {
		return err
	}
	var snap *ted.Snapshot
	if f.network.topology != "" {
		if snap, err = load(cmd, f.network.topology, f.network.risks); err != nil {
			return err
		}
	}
	spinner := term.NewSpinner(cmd.ErrOrStderr(), "matching")
	survey := derive.NewSurvey(features, snap, f.opts.SiteRadius)
	spinner.Done()
	bar := term.NewProgress(cmd.ErrOrStderr(), "deriving", 2*len(survey.Routes))
	f.opts.Progress = func() { bar.Add(1) }
	result, err := survey.Derive(cmd.Context(), f.opts)
	if bar.Done(); err != nil {
		return err
	}
	notes := term.NewPrinter(cmd.ErrOrStderr())
	f.warn(notes, result.Warnings)
	if err := f.write(notes, result); err != nil {
		return err
	}
	return output(cmd, f.json, result, func(p *term.Printer) { f.print(p, result) })
}

// warn prints the first few warnings of each cause.
func (f *deriveFlags) warn(p *term.Printer, warnings []derive.Warning) {
	const mostAlike = 3
	var causes []string
	counts := map[string]int{}
	for _, w := range warnings {
		if counts[w.Cause]++; counts[w.Cause] <= mostAlike || f.top == 0 {
			p.Printf("%s %s: %s\n", term.Warn.Of("warning:"), w.Feature, w.Cause)
		} else if counts[w.Cause] == mostAlike+1 {
			causes = append(causes, w.Cause)
		}
	}
	for _, cause := range causes {
		p.Printf("%s %d more of which %s; --top 0 and --json list them\n", term.Warn.Of("warning:"), counts[cause]-mostAlike, `"`+cause+`"`)
	}
}

func (f *deriveFlags) write(notes *term.Printer, result *derive.Result) error {
	if f.output != "" {
		file := result.Catalogue()
		if f.network.risks != "" {
			own, err := srlg.LoadCatalogue(f.network.risks)
			if err != nil {
				return err
			}
			file.Include(own)
		}
		comment := fmt.Sprintf("Derived by pced: routes within %s of each other for %s. Deriving again replaces this file.",
			term.Length(f.opts.Within), term.Length(f.opts.MinLength))
		if err := writeCatalogue(notes, f.output, file, comment); err != nil {
			return err
		}
	}
	if f.geoJSON == "" {
		return nil
	}
	text, err := result.GeoJSON()
	if err != nil {
		return err
	}
	return term.ReplaceFile(f.geoJSON, text)
}

func writeCatalogue(notes *term.Printer, path string, file *catalogue.File, comment string) error {
	text, err := file.Marshal(comment)
	if err == nil {
		err = term.ReplaceFile(path, text)
	}
	if err == nil {
		notes.Printf("wrote %s and %s to %s\n", term.Count(len(file.Risks), "risk"), term.Count(len(file.Circuits), "circuit"), path)
	}
	return err
}

func (f *deriveFlags) print(p *term.Printer, r *derive.Result) {
	p.Printf("%s", term.Count(len(r.Routes), "route"))
	if f.network.topology != "" {
		p.Printf(", %d of them on links", len(r.Routes)-len(r.Unmatched))
	}
	p.Printf(": %s\n", term.Count(len(r.Risks), "shared risk"))
	printTop(p, term.NewTable("RISK", "KM", "WHERE", "ROUTES").AlignRight(1), r.Risks, f.top, func(risk *derive.Risk) []any {
		return []any{risk.Name, fmt.Sprintf("%.1f", risk.LengthKm), risk.Where, firstOf(risk.Routes, f.top)}
	})
	if len(r.Unmatched)+len(r.Unrouted) > 0 {
		p.Printf("\n")
	}
	if len(r.Unmatched) > 0 {
		p.Printf("%s %s\n", term.Warn.Of("Routes that fit no link:"), firstOf(r.Unmatched, f.top))
	}
	if len(r.Unrouted) > 0 {
		p.Printf("%s %s\n", term.Warn.Of("Links without a route:"), firstOf(r.Unrouted, f.top))
	}
}

// firstOf lists at most top names, or all for 0.
func firstOf(names []string, top int) string {
	if top == 0 || len(names) <= top {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:top], ", "), len(names)-top)
}
