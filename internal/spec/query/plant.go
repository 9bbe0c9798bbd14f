package query

import (
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// Availability tells how often a path works, or at least one of a group.
type Availability struct {
	Percent        float64 `json:"availability_percent"`
	MinutesPerYear float64 `json:"downtime_minutes_per_year"`
	// AtLeast says that there were too many paths to weigh them all.
	AtLeast bool `json:"availability_at_least,omitempty"`
	// Costliest has the first few causes of downtime.
	Costliest []Outage `json:"costliest,omitempty"`
}

// An Outage is a cause of downtime.
type Outage struct {
	Kind string `json:"kind"` // "node", "link" or "srlg"
	Name string `json:"name"`
	// MinutesPerYear is the downtime that would be saved if it never failed.
	MinutesPerYear float64 `json:"minutes_per_year"`
}

const (
	minutesPerYear = 60 * srlg.HoursPerYear
	maxCostliest   = 5
)

// DescribeAvailability puts [compute.OutagesOf] into words.
func DescribeAvailability(snap *ted.Snapshot, paths ...[]ted.ArcID) *Availability {
	outages := compute.OutagesOf(snap, paths...)
	a := &Availability{Percent: 100 - 100*outages.Unavailability, MinutesPerYear: outages.Unavailability * minutesPerYear, AtLeast: !outages.Exact}
	for _, cause := range outages.Causes[:min(len(outages.Causes), maxCostliest)] {
		outage := Outage{MinutesPerYear: cause.Saving * minutesPerYear}
		switch cause.Kind {
		case compute.NodeElement:
			outage.Kind, outage.Name = "node", snap.Node(cause.Node).Name
		case compute.LinkElement:
			outage.Kind, outage.Name = "link", LinkName(snap, cause.Link)
		default:
			outage.Kind, outage.Name = "srlg", DescribeRisk(snap, cause.SRLG).String()
		}
		a.Costliest = append(a.Costliest, outage)
	}
	return a
}

// Unsurveyed is the part of a path that has no route or risk data. Nothing shows that it
// does not share a duct with another path.
type Unsurveyed struct {
	Links []string `json:"links"`    // see [LinkName]
	Of    int      `json:"of_links"` // that the path has
	// LengthKm is absent unless each of them states its length.
	LengthKm float64 `json:"length_km,omitempty"`
}

// DescribeUnsurveyed returns nil for a path whose links are all [ted.Link.Surveyed].
func DescribeUnsurveyed(snap *ted.Snapshot, arcs []ted.ArcID) *Unsurveyed {
	unknown := slices.DeleteFunc(slices.Clone(arcs), func(a ted.ArcID) bool { return snap.Link(a.Link()).Surveyed() })
	if len(unknown) == 0 {
		return nil
	}
	return &Unsurveyed{linkNames(snap, unknown), len(linkNames(snap, arcs)), lengthKm(snap, unknown)}
}

// linkNames names the links of some arcs, each once.
func linkNames(snap *ted.Snapshot, arcs []ted.ArcID) (names []string) {
	for _, a := range arcs {
		if name := LinkName(snap, a.Link()); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// lengthKm returns the summed length of some arcs, or 0 if one does not state it.
func lengthKm(snap *ted.Snapshot, arcs []ted.ArcID) (sum float64) {
	for _, a := range arcs {
		km := snap.Link(a.Link()).Plant().LengthKm
		if km == 0 {
			return 0
		}
		sum += km
	}
	return sum
}

// Untagged lists the parts of a path that have no tag with a key that matters to it. For
// all that is known, they may have the value to avoid, or that of another path.
type Untagged struct {
	Key   string   `json:"key"`
	Nodes []string `json:"nodes,omitempty"`
	Links []string `json:"links,omitempty"`
}

// DescribeUntagged looks at the keys that a member avoids, and at those that its group is
// to differ in. A link must have an avoided key. Otherwise links, and routers between the
// ends, need a key only if some of their kind have it.
func DescribeUntagged(snap *ted.Snapshot, m *compute.Member, differIn []string, arcs []ted.ArcID) (all []Untagged) {
	var avoided []string
	for _, x := range m.Exclude {
		if x.Kind == compute.TagElement {
			avoided = append(avoided, srlg.Fold(x.Tag.Key))
		}
	}
	for _, key := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(avoided, differIn)))) {
		nodes, links := haveKey(snap, key)
		u := Untagged{Key: key}
		if len(links) > 0 || len(nodes) == 0 || slices.Contains(avoided, key) {
			u.Links = linkNames(snap, slices.DeleteFunc(slices.Clone(arcs), func(a ted.ArcID) bool { return links[a.Link()] }))
		}
		for _, a := range arcs {
			n := snap.To(a)
			if node := snap.Node(n); len(nodes) > 0 && !nodes[n] && n != m.To && !node.LAN && !slices.Contains(u.Nodes, node.Name) {
				u.Nodes = append(u.Nodes, node.Name)
			}
		}
		if len(u.Nodes)+len(u.Links) > 0 {
			all = append(all, u)
		}
	}
	return all
}

// haveKey returns the nodes and links that have some tag with a key.
func haveKey(snap *ted.Snapshot, key string) (map[ted.NodeID]bool, map[ted.LinkID]bool) {
	nodes, links := map[ted.NodeID]bool{}, map[ted.LinkID]bool{}
	for _, tag := range snap.Tags() {
		if tag.Key != key {
			continue
		}
		tagged := snap.Tagged(tag)
		for _, n := range tagged.Nodes {
			nodes[n] = true
		}
		for _, l := range tagged.Links {
			links[l] = true
		}
	}
	return nodes, links
}
