package plan

import (
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

// A Mode says whether pced may make a move.
type Mode uint8

// The modes, from the freest.
const (
	Automatic Mode = iota
	Proposed       // once a person has approved it
	LeftAlone
)

// A Rule gives the mode of the moves that match all of its lists that are not empty.
type Rule struct {
	Causes   []lspdb.Cause
	HeadEnds []string // routers, by name or address
	Services []string
	Mode     Mode
}

// Mode returns that of the first rule that matches a move of an LSP, or else [Automatic].
func (n *Network) Mode(l *lspdb.LSP, cause lspdb.Cause) Mode {
	for _, r := range n.Rules {
		heads := func(name string) bool { return slices.Contains(n.DB.Index().Aliases(l.Source), lspdb.Canonical(name)) }
		if (len(r.Causes) == 0 || slices.Contains(r.Causes, cause)) && (len(r.HeadEnds) == 0 || slices.ContainsFunc(r.HeadEnds, heads)) &&
			(len(r.Services) == 0 || slices.Contains(r.Services, l.Steering().Service)) {
			return r.Mode
		}
	}
	return Automatic
}

// modeOf returns that of a step. One that makes its group cheaper is an improvement too.
func (n *Network) modeOf(l *lspdb.LSP, s *Step) Mode {
	if s.forCost() {
		return max(n.Mode(l, s.Cause), n.Mode(l, lspdb.Improved))
	}
	return n.Mode(l, s.Cause)
}

// Mode returns the least free of the modes of the steps that are left.
func (p *Plan) Mode(c *Component, net *Network) (mode Mode) {
	for i := 0; len(net.Rules) > 0 && i < len(p.Steps); i++ {
		mode = max(mode, net.modeOf(c.Members[c.Find(p.Steps[i].LSP)].LSP, &p.Steps[i]))
	}
	return mode
}

// Make plans for a component. No step is one that the rules leave alone. If some need
// approval and others can be made without them, the plan has only those others.
func Make(c *Component, net *Network, search Searcher) (*Plan, error) {
	p, err := permitted(c, net, search)
	final := c.Paths()
	for _, s := range p.Steps {
		final[c.Find(s.LSP)] = s.Path
	}
	p.sharing, _ = c.sharing(net, final)
	p.mismatches = c.mismatches(final)
	return p, err
}

func permitted(c *Component, net *Network, search Searcher) (*Plan, error) {
	if len(net.Rules) == 0 {
		return improve(c, net, search)
	}
	if c.Gain.Valid { // a move for cost must not pass as part of one for a need
		needs := *c
		needs.Gain = ted.Optional[float64]{}
		if p, err := permitted(&needs, net, search); err != nil || len(p.Steps) > 0 {
			p.Final, p.Unpriced = false, true
			return p, err
		}
	}
	whole, err := within(Proposed, c, net, search)
	if err != nil || whole.Mode(c, net) == Automatic || len(whole.Steps) == 1 {
		return whole, err
	}
	part, err := within(Automatic, c, net, search)
	harms := func(s Step) bool { return s.Path.Empty() && c.Members[c.Find(s.LSP)].Path.Works() }
	if len(part.Steps) == 0 || slices.ContainsFunc(part.Steps, harms) {
		return whole, err
	}
	part.Final = false
	return part, err
}

var heldByRule = [...]*compute.NoPath{
	Proposed:  {Detail: "its move needs approval"},
	LeftAlone: {Detail: "the approval policy leaves it alone"},
}

// within plans until no step has a mode beyond one, holding each member whose step has.
func within(most Mode, c *Component, net *Network, search Searcher) (*Plan, error) {
	held := map[int]Mode{}
	for {
		p, err := improve(c.holding(func(i int) bool { return held[i] > 0 }), net, search)
		before := len(held)
		for _, s := range p.Steps {
			i := c.Find(s.LSP)
			if mode := net.modeOf(c.Members[i].LSP, &s); mode > most {
				held[i] = mode
			}
		}
		if err == nil && len(held) > before {
			continue
		}
		for i, mode := range held {
			if p.Proved, p.Least = false, false; c.Members[i].Cause != 0 {
				p.Obstacles[i] = heldByRule[mode]
			}
		}
		return p, err
	}
}

// holding returns the component in which some members cannot move.
func (c *Component) holding(held func(i int) bool) *Component {
	part := *c
	part.Members = slices.Clone(c.Members)
	for i := range part.Members {
		if held(i) {
			part.Members[i].Updates = 0
		}
	}
	return &part
}

// Pinned is the obstacle of a member that moves only for a failure.
var Pinned = &compute.NoPath{Detail: "it is pinned, and moves only for a failure"}

// improve returns the first of these that has steps: a plan within the bandwidth that is
// free, one that displaces other LSPs, and one that takes members home.
func improve(c *Component, net *Network, search Searcher) (*Plan, error) {
	free, homing := c, c.count(func(i int) bool { return c.Members[i].homing() }) > 0
	if homing {
		free = c.holding(func(i int) bool { return c.Members[i].Pinned })
	}
	plain, err := place(free, net, search)
	for i := range c.Members {
		if m := &c.Members[i]; m.Pinned && m.Updates > 0 {
			if plain.Least = false; m.Cause != 0 {
				plain.Obstacles[i] = Pinned
			}
		}
	}
	plain.Proof.Preempts = free.count(func(i int) bool { return free.claims(plain, i) }) > 0
	if err != nil || !homing && !plain.Proof.Preempts {
		return plain, err
	}
	plain.Final = plain.Final && len(plain.Steps) == 0
	var better *Plan
	if !slices.ContainsFunc(plain.Steps, func(s Step) bool { return !s.Path.Empty() }) {
		better, err = preempt(free, net, search, plain)
	}
	if err == nil && better == nil && homing && len(plain.Steps) == 0 {
		if better, err = revert(c, net, search); better != nil {
			better.Obstacles = plain.Obstacles
		}
		plain.Proved, plain.Proof.Volatile = false, plain.Proof.Volatile || net.DB.Books()
	}
	if better == nil {
		return plain, err
	}
	return better, err
}
