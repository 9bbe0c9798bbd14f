package offline

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/offline/survey"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// resolve returns the members, without end points, and the group that the flags
// ask for. Without --count there are two; without --disjoint, of these kinds.
func resolve(snap *ted.Snapshot, flags *ask.Flags, kinds ...string) ([]compute.Member, compute.Group, error) {
	q, err := flags.Query([]string{"", ""})
	if err != nil {
		return nil, compute.Group{}, err
	}
	if len(q.Disjoint) == 0 {
		q.Disjoint = kinds
	}
	group, err := q.Group()
	if err != nil {
		return nil, group, usage(err)
	}
	constraints, err := q.Paths[0].Resolve(snap)
	if err != nil {
		return nil, group, usage(err)
	}
	count := flags.Count
	if count == 0 {
		count = 2
	}
	members := slices.Repeat([]compute.Member{{Constraints: constraints}}, count)
	members[0].ShortestFirst = q.Paths[0].ShortestFirst
	return members, group, nil
}

// surveyFlags are the flags that compare and audit have in common.
type surveyFlags struct {
	network network
	query   ask.Flags
	terms   spec.GroupTerms
	effort  effort

	pairs     string
	seed      uint64
	routers   []string
	bothWays  bool
	json, csv bool

	// Without --pairs, up to allUpTo pairs are all taken, and of more a sample.
	allUpTo, sample int
}

func (f *surveyFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.network.register(flags)
	flags.StringVar(&f.pairs, "pairs", "",
		fmt.Sprintf("sample `N` pairs, or \"all\" (default all if there are at most %d, else %d)", f.allUpTo, f.sample))
	flags.Uint64Var(&f.seed, "seed", 1, "`NUMBER` that picks the sample")
	flags.StringSliceVar(&f.routers, "between", nil, "take only the pairs of these `ROUTERS`")
	flags.BoolVar(&f.bothWays, "both-ways", false, "take each pair in both directions (always, if a link is one-way)")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	flags.BoolVar(&f.csv, "csv", false, "print CSV")
}

// addGroup registers the flags that say when two paths protect each other.
func (f *surveyFlags) addGroup(cmd *cobra.Command) {
	f.query.AddDisjoint(cmd.Flags())
	ask.AddGroupTerms(cmd.Flags(), &f.terms)
}

// A scope says what a report is about.
type scope struct {
	Network  string   `json:"network"`
	Pairs    int      `json:"pairs"`
	AllPairs int      `json:"all_pairs"` // more than Pairs if those are a sample
	Paths    int      `json:"paths"`     // for each pair
	Kinds    []string `json:"disjoint,omitempty"`
	Strict   bool     `json:"strict"`
	spec.GroupTerms

	Constraints spec.Constraints `json:"constraints,omitzero"`
}

// prepare loads the network, which may also be the one argument, and picks the pairs.
func (f *surveyFlags) prepare(cmd *cobra.Command, args []string) (*survey.Survey, scope, error) {
	switch {
	case f.json && f.csv:
		return nil, scope{}, term.Usagef("give either --json or --csv")
	case len(args) > 1, len(args) == 1 && f.network.topology != "":
		return nil, scope{}, term.Usagef("%s takes one topology file; --between picks routers", cmd.Name())
	case len(args) == 1:
		f.network.topology = args[0]
	}
	snap, err := f.network.load(cmd)
	if err != nil {
		return nil, scope{}, err
	}
	return f.survey(snap)
}

// survey puts the flags' question to the pairs that they pick.
func (f *surveyFlags) survey(snap *ted.Snapshot) (*survey.Survey, scope, error) {
	members, group, err := resolve(snap, &f.query)
	if err != nil {
		return nil, scope{}, err
	}
	pairs, all, err := f.pick(snap)
	if err == nil && !f.terms.IsZero() {
		err = cmp.Or(f.terms.Apply(&group), f.terms.Check(snap))
	}
	if err != nil {
		return nil, scope{}, usage(err)
	}
	s := &survey.Survey{Snapshot: snap, Pairs: pairs, Request: compute.Request{Members: members}}
	about := scope{Network: snap.Topology().Name, Pairs: len(pairs), AllPairs: all, Paths: len(members)}
	about.DifferIn, about.MaxDelayDifferenceUS = group.DifferIn, spec.Pointer(group.MaxDelayDifference)
	about.Constraints, _ = f.query.Constraints() // resolve has checked them
	if len(members) > 1 {
		s.Request.Groups, about.Kinds, about.Strict = []compute.Group{group}, intent.Words(group.Disjoint), group.Strict
	}
	return s, about, nil
}

// pick returns the pairs to survey, and the number that they were drawn from.
func (f *surveyFlags) pick(snap *ted.Snapshot) ([]survey.Pair, int, error) {
	population := survey.Everyone(snap)
	population.BothWays = population.BothWays || f.bothWays
	if len(f.routers) > 0 {
		population.Routers = nil
	}
	for _, name := range f.routers {
		n, err := query.Router(snap, name)
		if err != nil {
			return nil, 0, err
		}
		population.Routers = append(population.Routers, n)
	}
	slices.Sort(population.Routers)
	population.Routers = slices.Compact(population.Routers)

	n, err := strconv.Atoi(f.pairs)
	switch {
	case f.pairs == "all", f.pairs == "" && population.Size() <= f.allUpTo:
		n = population.Size()
	case f.pairs == "":
		n = f.sample
	case err != nil || n < 1:
		return nil, 0, fmt.Errorf("--pairs takes a number from 1, or \"all\", not %q", f.pairs)
	}
	pairs, err := population.Sample(n, f.seed)
	return pairs, population.Size(), err
}

// print writes a report's heading.
func (s scope) print(p *term.Printer) {
	if s.Network != "" {
		p.Printf("%s: ", term.Bold.Of(s.Network))
	}
	if s.Pairs < s.AllPairs {
		p.Printf("a sample of %d of %d pairs", s.Pairs, s.AllPairs)
	} else {
		p.Printf("%s", term.Count(s.Pairs, "pair"))
	}
	p.Printf(" of routers, %s each", term.Count(s.Paths, "path"))
	for i, kind := range s.Kinds {
		p.Printf("%s%s", [...]string{", disjoint in ", " and "}[min(i, 1)], kind)
	}
	if len(s.DifferIn) > 0 {
		p.Printf(", differing in %s", strings.Join(s.DifferIn, " and "))
	}
	if s.MaxDelayDifferenceUS != nil {
		p.Printf(", within %s of each other", term.Delay(*s.MaxDelayDifferenceUS))
	}
	if s.Strict {
		p.Printf(", strictly")
	}
	if arguments := ask.Arguments(&s.Constraints); len(arguments) > 0 {
		p.Printf(", with %s", strings.Join(arguments, " "))
	}
	p.Printf("\n\n")
}

// share returns a part of the pairs in percent. Only none is 0, and only all 100.
func (s scope) share(pairs int) string {
	percent := 100 * float64(pairs) / float64(s.Pairs)
	if pairs > 0 && pairs < s.Pairs {
		percent = min(max(percent, 0.1), 99.9)
	}
	return fmt.Sprintf("%.1f%%", percent)
}
