package daemon

import (
	"slices"

	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// A gazetteer knows where routers stand, which BGP-LS does not tell. It serves
// one goroutine at a time.
type gazetteer struct {
	places map[string]ted.Position // by router name
	// placed holds the copies made last time. A node that has not changed keeps
	// its copy, which makes the next snapshot cheaper.
	placed map[*ted.Node]*ted.Node
}

// readGazetteer takes the names and positions of a topology file, if one is named.
func readGazetteer(path string) (*gazetteer, error) {
	g := &gazetteer{places: map[string]ted.Position{}}
	if path == "" {
		return g, nil
	}
	t, err := topofile.Load(path)
	if err != nil {
		return nil, ofSetting("positions", err)
	}
	for _, n := range t.Nodes {
		if n.Position.Valid {
			g.places[n.Name] = n.Position.Value
		}
	}
	return g, nil
}

// place returns t with a position for each router that lacks one and is known.
func (g *gazetteer) place(t *ted.Topology) *ted.Topology {
	if len(g.places) == 0 {
		return t
	}
	result, placed := *t, make(map[*ted.Node]*ted.Node, len(g.placed))
	result.Nodes = slices.Clone(t.Nodes)
	for i, n := range t.Nodes {
		position, known := g.places[n.Name]
		if !known || n.Position.Valid {
			continue
		}
		if placed[n] = g.placed[n]; placed[n] == nil {
			placed[n] = new(*n)
			placed[n].Position = ted.Some(position)
		}
		result.Nodes[i] = placed[n]
	}
	g.placed = placed
	return &result
}
