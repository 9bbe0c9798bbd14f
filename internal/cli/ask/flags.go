// Package ask is the command line of a path query, wherever it is answered: the
// flags that make a [query.Query], and the text of a [query.Answer].
package ask

import (
	"fmt"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/query"
)

// Flags hold what the command line says of a query. Register some or all of
// them, then call Query.
type Flags struct {
	// Count is the number of paths between each two end points; 0 if not given.
	Count int

	group         query.Query
	constraints   spec.Constraints
	shortestFirst bool
	srMPLS, srv6  bool
}

// AddDisjoint registers --disjoint.
func (f *Flags) AddDisjoint(flags *pflag.FlagSet) {
	flags.StringSliceVarP(&f.group.Disjoint, "disjoint", "d", nil,
		"`KINDS` that paths must not share: link, node, srlg (default node,srlg)")
}

// AddGroup registers the flags that say how paths relate.
func (f *Flags) AddGroup(flags *pflag.FlagSet) {
	f.AddDisjoint(flags)
	flags.FuncP("count", "k", "find `N` paths between the two routers (default 2 for a group)", func(text string) (err error) {
		if f.Count, err = strconv.Atoi(text); err != nil || f.Count < 1 || f.Count > query.MaxPaths {
			return fmt.Errorf("give a number from 1 to %d", query.MaxPaths)
		}
		return nil
	})
	flags.BoolVar(&f.group.Strict, "strict", false, "withhold a path rather than share anything")
	flags.StringVar(&f.group.Fewest, "fewest", "", FewestUsage)
	AddGroupTerms(flags, &f.group.GroupTerms)
	flags.BoolVar(&f.group.CoRouted, "co-routed", false, "make each path two LSPs, there and back, on the same links")
	flags.BoolVar(&f.shortestFirst, "shortest-first", false, "give the first path its best route, whatever that costs the others")
}

// FewestUsage is the help of --fewest.
const FewestUsage = "`KIND` of sharing to minimise before the others: link, node, srlg or downtime"

// AddGroupTerms registers the flags of t.
func AddGroupTerms(flags *pflag.FlagSet, t *spec.GroupTerms) {
	flags.Func("max-delay-difference", "most `TIME` by which the delays of two paths may differ, such as 2ms", func(text string) error {
		return setOptional(&t.MaxDelayDifferenceUS, term.ParseDelay, text)
	})
	flags.StringSliceVar(&t.DifferIn, "differ-in", nil, "`KEYS` of tags, such as carrier, of which paths must not share a value")
}

// AddConstraints registers the flags that say what each path must be like.
func (f *Flags) AddConstraints(flags *pflag.FlagSet) {
	AddConstraints(flags, &f.constraints)
	flags.BoolVar(&f.srMPLS, "sr", false, "give SR-MPLS label stacks; short for --setup sr-mpls")
	flags.BoolVar(&f.srv6, "srv6", false, "give SRv6 SID lists; short for --setup srv6")
}

// Constraints returns what the flags ask of each path.
func (f *Flags) Constraints() (spec.Constraints, error) {
	c := f.constraints
	err := ChooseSetup(&c, f.srMPLS, f.srv6)
	return c, err
}

// Query returns the query for the end points FROM TO [FROM TO]... One pair of
// them gets two paths if any flag speaks of a group.
func (f *Flags) Query(ends []string) (*query.Query, error) {
	if len(ends) == 0 || len(ends)%2 != 0 {
		return nil, term.Usagef("give two routers for each path, FROM and TO; got %s", term.Count(len(ends), "name"))
	}
	constraints, err := f.Constraints()
	if err != nil {
		return nil, term.Exit(term.ExitUsage, err)
	}
	q := f.group
	count := max(f.Count, 1)
	terms := q.GroupTerms
	if grouped := len(q.Disjoint) > 0 || q.Strict || q.Fewest != "" || !terms.IsZero() || f.shortestFirst; grouped && f.Count == 0 && len(ends) == 2 {
		count = 2
	}
	for ; len(ends) > 0; ends = ends[2:] {
		for range count {
			q.Paths = append(q.Paths, query.Member{From: ends[0], To: ends[1], Constraints: constraints})
		}
	}
	q.Paths[0].ShortestFirst = f.shortestFirst
	return &q, nil
}

// Into returns the setter of a flag whose text needs parsing.
func Into[T any](target *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*target, err = parse(text)
		return err
	}
}
