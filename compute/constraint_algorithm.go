package compute

import (
	"fmt"
	"slices"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/compute/internal/routing"
	"github.com/pced/pced/ted"
)

// algorithmConstraint keeps a list to the SIDs of one SR algorithm, and for a Flexible
// Algorithm also to its topology and metric (RFC 9933 §5.2).
var algorithmConstraint = constraint{
	task: "keep to an SR algorithm",
	validate: func(c *Constraints) error {
		if c.SRAlgorithm > ted.StrictSPF && c.SRAlgorithm < ted.FirstFlexAlgo {
			return fmt.Errorf("SR algorithm %d is unknown; there are 0, 1 and the flexible ones from %d", c.SRAlgorithm, ted.FirstFlexAlgo)
		}
		return nil
	},
	equal: func(c, d *Constraints) bool {
		return c.SRAlgorithm == d.SRAlgorithm && c.SRAlgorithmOptional == d.SRAlgorithmOptional
	},
	reads: reading(linkFlexAlgo | linkIGPMetric | linkTEMetric | linkAffinities | linkDelay | linkCapacity),
	prune: (*job).closeByAlgorithm, cause: NoAffinity, detail: (*member).algorithmInWords,
}

// flexible reports whether a Flexible Algorithm decides the path's topology and metric.
func (c *Constraints) flexible() bool { return c.Setup != RSVPTE && c.SRAlgorithm >= ted.FirstFlexAlgo }

func (c *Constraints) family() routing.Family {
	if c.carriesIPv6() {
		return routing.IPv6
	}
	return routing.IPv4
}

// objective returns the weights whose sum a member minimises.
func (m *member) objective() *graph.Weights {
	if m.flexible() {
		if network, err := routing.Of(m.graph.Snapshot).For(m.SRAlgorithm); err == nil {
			return network.Weights[m.family()]()
		}
	}
	return m.graph.Metric(m.Objective)
}

func (j *job) closeByAlgorithm(m *member, open *graph.Mask) {
	if _, err := routing.Of(j.given).For(m.SRAlgorithm); err != nil {
		open.CloseAll(j.snap.Out(m.From))
	} else if m.flexible() {
		open.CloseAll(m.metric.Unknown)
	}
}

func (m *member) algorithmInWords() string {
	snap := m.graph.Snapshot
	if _, err := routing.Of(snap).For(m.SRAlgorithm); err != nil {
		return err.Error()
	}
	for _, end := range [...]*ted.Node{snap.Node(m.From), snap.Node(m.To)} {
		if !slices.Contains(end.Algorithms, m.SRAlgorithm) {
			return fmt.Sprintf("%s does not take part in algorithm %d", end.Name, m.SRAlgorithm)
		}
	}
	return fmt.Sprintf("every route has a link or a router that algorithm %d leaves out", m.SRAlgorithm)
}
