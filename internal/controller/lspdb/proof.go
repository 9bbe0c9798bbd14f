package lspdb

import (
	"slices"

	"github.com/pced/pced/compute"
)

// A Version counts the changes that could allow paths that there were not before.
type Version struct {
	Topology uint64 // of links, routers and drains
	Measures uint64 // of what links measure; Shifts counts those that are more than noise
	Shifts   uint64
	Room     uint64 // of free bandwidth
	Losses   uint64 // of links to failures and drains, which alter what is shortest
	Yields   uint64 // of what can be displaced
}

// A Proof says for how long the result of a search stands. It never changes.
type Proof struct {
	Version Version       // that was searched
	Inputs  uint64        // a fingerprint of the members and groups
	Shared  compute.Score // by the paths that were found

	// Bottlenecks are the arcs that had no room for all of Own at once, at
	// Priority. More bandwidth on any other cannot help, unless Volatile.
	Bottlenecks []Bottleneck
	Own         []*LSP
	Priority    uint8
	Volatile    bool
	Measured    bool // any new measurement might help
	Shortest    bool // so might any loss, since a member must have its shortest path
	Preempts    bool // so might any LSP that can newly be displaced
}

// A Bottleneck is an arc with the bits per second that it had free.
type Bottleneck struct {
	Arc  Arc
	Free uint64
}

// Holds reports whether the network has gained nothing that could overturn a proof.
func (f *Frozen) Holds(p *Proof) bool {
	switch then, now := p.Version, f.Version; {
	case then.Topology != now.Topology, p.Measured && then.Measures != now.Measures, p.Volatile && then.Room != now.Room,
		p.Shortest && then.Losses != now.Losses, p.Preempts && (then.Yields != now.Yields || then.Room != now.Room):
		return false
	case len(p.Bottlenecks) == 0 || then.Room == now.Room:
		return true
	}
	free := f.Free(p.Priority, p.Own)
	return !slices.ContainsFunc(p.Bottlenecks, func(b Bottleneck) bool {
		a, up := f.index.Arc(b.Arc)
		return up && free(a) > b.Free
	})
}
