package history

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/pced/pced/internal/spec/query"
	"github.com/pced/pced/ted"
)

// TopologyChanges yields the routers and links that came or went between two snapshots, and the
// links whose metrics or risks changed. What links measure changes too often for a record.
func TopologyChanges(before, after *ted.Snapshot) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for _, e := range slices.Concat(
			routersOnlyIn(after, before, RouterUp), linkChanges(before, after), routersOnlyIn(before, after, RouterDown),
		) {
			if !yield(e) {
				return
			}
		}
	}
}

func routersOnlyIn(snap, other *ted.Snapshot, kind string) (entries []Entry) {
	for _, node := range snap.Topology().Nodes {
		if _, ok := other.NodeByName(node.Name); !ok {
			entries = append(entries, Entry{Kind: kind, Subject: Router, Name: node.Name})
		}
	}
	return entries
}

// linkFinder returns a function like [ted.Snapshot.LinkByKey] for the links of another snapshot.
// It is quick if they come in order, since two snapshots share the links that have not changed.
func linkFinder(snap *ted.Snapshot) func(*ted.Link) (ted.LinkID, bool) {
	var next ted.LinkID
	return func(link *ted.Link) (l ted.LinkID, found bool) {
		if l, found = next, int(next) < snap.NumLinks() && snap.Link(next) == link; !found {
			l, found = snap.LinkByKey(link.Key())
		}
		if found {
			next = l + 1
		}
		return l, found
	}
}

func linkChanges(before, after *ted.Snapshot) (entries []Entry) {
	findBefore, findAfter := linkFinder(before), linkFinder(after)
	for l := range ted.LinkID(before.NumLinks()) {
		if _, stays := findAfter(before.Link(l)); !stays {
			entries = append(entries, linkEntry(LinkDown, before, l))
		}
	}
	for l := range ted.LinkID(after.NumLinks()) {
		old, stays := findBefore(after.Link(l))
		if !stays {
			entries = append(entries, linkEntry(LinkUp, after, l))
		} else if was, is := before.Link(old), after.Link(l); was != is {
			if detail := differences(before, after, old, l); detail != "" {
				e := linkEntry(LinkChanged, after, l)
				e.Detail = detail
				entries = append(entries, e)
			}
		}
	}
	return entries
}

func linkEntry(kind string, snap *ted.Snapshot, l ted.LinkID) Entry {
	name := query.LinkName(snap, l)
	return Entry{Kind: kind, Subject: Link, Name: name, Links: []string{name}, Risks: RisksOf(snap, l)}
}

// RisksOf returns the names by which entries know the risks of some links.
func RisksOf(snap *ted.Snapshot, links ...ted.LinkID) (names []string) {
	for _, l := range links {
		for _, id := range snap.Link(l).SRLGs {
			names = append(names, snap.Risk(id).String())
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func differences(before, after *ted.Snapshot, old, l ted.LinkID) string {
	var parts []string
	note := func(what string, was, is any) { parts = append(parts, fmt.Sprintf("%s %v to %v", what, was, is)) }
	for _, arcs := range [...][2]ted.ArcID{{old.Arc(), l.Arc()}, {old.Arc().Reverse(), l.Arc().Reverse()}} {
		was, is, from := before.Arc(arcs[0]), after.Arc(arcs[1]), after.Node(after.From(arcs[1])).Name
		if was.IGPMetric != is.IGPMetric {
			note("IGP metric from "+from, was.IGPMetric.Value, is.IGPMetric.Value)
		}
		if was.TEMetric != is.TEMetric {
			note("TE metric from "+from, was.TEMetric.Value, is.TEMetric.Value)
		}
	}
	if !slices.Equal(before.Link(old).SRLGs, after.Link(l).SRLGs) {
		note("risks", RisksOf(before, old), RisksOf(after, l))
	}
	return strings.Join(parts, ", ")
}
