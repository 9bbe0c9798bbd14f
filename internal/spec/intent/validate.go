package intent

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/ted"
)

// Limits on intent.
const (
	MaxName      = spec.MaxName      // bytes
	MaxReason    = 1000              // bytes
	MaxMembers   = 64                // in a group
	MaxResources = spec.MaxResources // in one list of resources or peers
	MaxItems     = 200_000           // in a set

	maxFaults = 20 // listed in one error
)

// A checker collects the faults of one item after another.
type checker struct {
	item   string // such as `group "gold"`
	faults []error
}

func (c *checker) failf(format string, args ...any) {
	if len(c.faults) < maxFaults {
		c.faults = append(c.faults, fmt.Errorf("%s: "+format, append([]any{c.item}, args...)...))
	}
}

func (c *checker) begin(kind, name string) {
	c.item = fmt.Sprintf("%s %.64q", kind, name)
	c.name("name", name)
}

func (c *checker) name(key, name string) { c.add(spec.CheckName(key, name)) }

// add notes each fault of an error, which may be nil.
func (c *checker) add(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			c.add(err)
		}
	} else if err != nil {
		c.failf("%w", err)
	}
}

func (c *checker) address(key, text string) {
	if _, err := netip.ParseAddr(text); err != nil {
		c.failf("%s: %.64q is not an IP address", key, text)
	}
}

// kind checks a word that may be left out.
func (c *checker) kind(key, word string) {
	if word == "" {
		return
	}
	if _, err := Kind(word); err != nil {
		c.failf("%s: %w", key, err)
	}
}

func (c *checker) disjoint(key string, words []string) {
	if len(words) == 0 || slices.Contains(words, "") {
		c.failf("%s needs link, node or srlg", key)
	}
	for _, word := range words {
		c.kind(key, word)
	}
}

func (c *checker) terms(fewest string, terms spec.GroupTerms) {
	if _, err := spec.Fewest(fewest); fewest != "" && err != nil {
		c.failf("fewest: %w", err)
	}
	c.add(terms.Apply(new(compute.Group)))
}

func (c *checker) group(g Group) {
	c.begin("group", g.Name)
	if lonePair := len(g.Members) == 1 && g.Members[0].Back != nil && g.Association == nil; !lonePair || len(g.Disjoint) > 0 {
		c.disjoint("disjoint", g.Disjoint)
	}
	c.handling(g.Handling)
	c.owner(g.Owner)
	c.terms(g.Fewest, g.GroupTerms)
	switch {
	case len(g.Members) == 0 && g.Association == nil:
		c.failf("it needs members or an association")
	case len(g.Members) > MaxMembers:
		c.failf("more than %d members", MaxMembers)
	case len(g.Peers) > MaxResources:
		c.failf("more than %d peers", MaxResources)
	}
	for i, m := range g.Members {
		c.member(fmt.Sprintf("member %d", i+1), m)
		c.wayBack(fmt.Sprintf("member %d: back", i+1), m)
		if (m.Back == nil) != (g.Members[0].Back == nil) {
			c.failf("member %d: either every member has a way back, or none", i+1)
		}
	}
	if a := g.Association; a != nil {
		c.address("association.source", a.Source)
		if a.ID == 0 || a.ID == math.MaxUint16 {
			c.failf("association.id must be from 1 to 65534")
		}
	}
	for _, peer := range g.Peers {
		if _, ok := parsePeer(peer); !ok {
			c.failf("peers: %.64q is neither an IP address nor a prefix", peer)
		}
	}
}

func (c *checker) member(key string, m Member) {
	c.name(key+": from", m.From)
	switch {
	case (m.LSP == "") == (m.To == ""):
		c.failf("%s needs either lsp or to", key)
	case m.To != "":
		c.name(key+": to", m.To)
	case m.Color != nil:
		c.failf("%s: color goes with to, not with lsp", key)
	default:
		c.name(key+": lsp", m.LSP)
	}
}

func (c *checker) wayBack(key string, m Member) {
	if m.Back == nil {
		return
	}
	switch c.member(key, *m.Back); {
	case m.Back.Back != nil || m.Back.ShortestFirst:
		c.failf("%s takes neither back nor shortest_first", key)
	case m.Back.From == m.From:
		c.failf("%s starts at the same router as the way there", key)
	}
}

// owner checks a name that may be left out.
func (c *checker) owner(name string) {
	if name != "" {
		c.name("owner", name)
	}
}

// path checks the ends and the constraints of an LSP.
func (c *checker) path(l LSP) {
	c.name("from", l.From)
	c.name("to", l.To)
	if l.From == l.To && l.From != "" {
		c.failf("from and to are the same router")
	}
	if l.Peer != "" {
		c.address("peer", l.Peer)
	}
	c.add(l.stated().Validate())
}

func (c *checker) lsp(l LSP) {
	c.begin("LSP", l.Name)
	c.path(l)
	c.handling(l.Handling)
	c.owner(l.Owner)
	if _, err := l.parseBinding(); l.BindingSID != "" && err != nil {
		c.failf("binding_sid: %w", err)
	}
	if l.Pair != nil {
		c.disjoint("pair.disjoint", l.Pair.Disjoint)
		if len(l.Name) > MaxName-len("-a") {
			c.failf("a pair's name is longer than %d bytes", MaxName-len("-a"))
		}
	}
}

func (c *checker) drain(d Drain) {
	c.begin("drain", d.Name)
	c.add(d.Validate())
	c.owner(d.Owner)
	if d.IsZero() {
		c.failf("it needs nodes, links or srlgs")
	}
	if !d.Start.IsZero() && !d.End.IsZero() && !d.End.After(d.Start) {
		c.failf("end %s is not after start %s", d.End.Format(time.RFC3339), d.Start.Format(time.RFC3339))
	}
	if d.Notice != nil && len(d.Notice.UID)+len(d.Notice.Status) > MaxReason {
		c.failf("notice: uid and status are longer than %d bytes", MaxReason)
	}
	if len(d.Reason) > MaxReason {
		c.failf("reason is longer than %d bytes", MaxReason)
	}
}

// Validate reports the faults of a set that show without a topology. To check
// one item, put it in a set of its own.
func (s Set) Validate() error {
	if s.Len() > MaxItems {
		return fmt.Errorf("more than %d groups, LSPs, services and drains", MaxItems)
	}
	var c checker
	taken := map[Claim]bool{}
	claim := func(claims []Claim) {
		for _, claim := range claims {
			if taken[claim] {
				c.add(claim.Conflict())
			}
			taken[claim] = true
		}
	}
	for _, g := range s.Groups {
		c.group(g)
		claim(g.claims())
	}
	for _, l := range s.LSPs {
		c.lsp(l)
		claim(l.claims())
	}
	for _, d := range s.Drains {
		c.drain(d)
		claim(d.claims())
	}
	for _, service := range s.Services {
		c.service(service)
		claim(service.claims())
	}
	return errors.Join(c.faults...)
}

// CheckNames reports the routers, links, risks and affinities that a snapshot lacks. Such
// intent is still valid, since a link that is down is missing too.
func (s Set) CheckNames(snap *ted.Snapshot) error {
	var c checker
	find := func(r Resources) {
		_, err := r.Find(snap)
		c.add(err)
	}
	path := func(l LSP) {
		find(Resources{Nodes: []string{l.From, l.To}})
		_, err := l.Resolve(snap)
		c.add(err)
	}
	for _, g := range s.Groups {
		c.begin("group", g.Name)
		c.add(g.Check(snap))
		for _, member := range g.Members {
			for m := &member; m != nil; m = m.Back {
				find(Resources{Nodes: slices.DeleteFunc([]string{m.From, m.To}, func(name string) bool { return name == "" })})
			}
		}
	}
	for _, l := range s.LSPs {
		c.begin("LSP", l.Name)
		path(l)
	}
	for _, service := range s.Services {
		c.begin("service", service.Name)
		path(service.Expand().LSPs[0])
		c.add(service.Check(snap))
	}
	for _, d := range s.Drains {
		c.begin("drain", d.Name)
		find(d.Resources)
	}
	return errors.Join(c.faults...)
}
