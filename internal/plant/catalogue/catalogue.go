// Package catalogue writes the risk catalogues that package srlg reads, in YAML that a
// person can review.
package catalogue

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A File is a catalogue. docs/reference/risks.md describes its keys.
type File struct {
	Cuts     Cuts      `yaml:"cuts,omitempty,flow"`
	Risks    []Risk    `yaml:"risks"`
	Circuits []Circuit `yaml:"circuits,omitempty"`
	Routers  []Router  `yaml:"routers,omitempty"`
}

// Cuts is [srlg.Cuts].
type Cuts struct {
	PerKmYear   float64 `yaml:"per_km_year"`
	RepairHours float64 `yaml:"repair_hours"`
}

// A Ref names a link.
type Ref struct {
	Circuit  string `yaml:"circuit,omitempty"`
	A        string `yaml:"a,omitempty"`
	B        string `yaml:"b,omitempty"`
	Address  string `yaml:"address,omitempty"`
	Parallel string `yaml:"parallel,omitempty"`
}

// RefTo names a link by its circuit ID if that is enough, since an address that a file left
// to its default is not the router's.
func RefTo(snap *ted.Snapshot, l ted.LinkID) Ref {
	link := snap.Link(l)
	if id := link.Plant().ID; len(snap.CircuitLinks(id)) == 1 {
		return Ref{Circuit: id, A: link.A, B: link.B}
	}
	return RefByEnds(snap, l)
}

// RefByEnds names a link by what its routers advertise.
func RefByEnds(snap *ted.Snapshot, l ted.LinkID) Ref {
	link, from, to := snap.Link(l), snap.From(l.Arc()), snap.To(l.Arc())
	ref := Ref{A: link.A, B: link.B}
	isParallel := func(a ted.ArcID) bool { return a.Link() != l && (snap.From(a) == to || snap.To(a) == to) }
	switch addr := link.Key().Addr; {
	case !slices.ContainsFunc(snap.Out(from), isParallel) && !slices.ContainsFunc(snap.In(from), isParallel):
	case addr.IsValid():
		ref.Address = addr.String()
	default:
		ref.Parallel = "all"
	}
	return ref
}

func refOf(link srlg.LinkRef) Ref {
	ref := Ref{Circuit: link.Circuit, A: link.A, B: link.B}
	if link.Addr.IsValid() {
		ref.Address = link.Addr.String()
	}
	if link.Parallel {
		ref.Parallel = "all"
	}
	return ref
}

// Details are the keys that risks, circuits and routers have in common.
type Details struct {
	LengthKm     float64  `yaml:"length_km,omitempty"`
	Availability *float64 `yaml:"availability_percent,omitempty"`
	Tags         []string `yaml:"tags,omitempty,flow"`
}

func detailsOf(km float64, availability srlg.Availability, tags srlg.Tags) Details {
	d := Details{LengthKm: km}
	if availability.Stated {
		d.Availability = &availability.Percent
	}
	for tag := range tags.All() {
		d.Tags = append(d.Tags, tag.String())
	}
	return d
}

// A Risk is an entry under risks.
type Risk struct {
	Name    string   `yaml:"name,omitempty"`
	Kind    string   `yaml:"kind,omitempty"`
	SRLG    srlg.Set `yaml:"srlg,omitempty,flow"`
	Note    string   `yaml:"note,omitempty"`
	Details `yaml:",inline"`
	Links   []Ref    `yaml:"links,omitempty,flow"`
	Route   []string `yaml:"route,omitempty"`
}

// RiskOf returns a risk's entry, without links.
func RiskOf(r srlg.Risk) Risk {
	entry := Risk{Name: r.Name, Kind: r.Kind, Details: detailsOf(r.LengthKm, r.Availability, r.Tags), Route: r.Route.Texts()}
	if r.ID <= srlg.MaxAdvertised {
		entry.SRLG = srlg.Set{r.ID}
	}
	return entry
}

// A Circuit is an entry under circuits.
type Circuit struct {
	Ref      `yaml:",inline"`
	Carrier  string `yaml:"carrier,omitempty"`
	Details  `yaml:",inline"`
	Surveyed *bool    `yaml:"surveyed,omitempty"`
	Route    []string `yaml:"route,omitempty"`
}

// CircuitOf returns the entry that gives a link some facts.
func CircuitOf(ref Ref, c srlg.Circuit) Circuit {
	entry := Circuit{Ref: ref, Carrier: c.Carrier, Details: detailsOf(c.LengthKm, c.Availability, c.Tags), Route: c.Route.Texts()}
	if c.Surveyed || c.Partial {
		entry.Surveyed = &c.Surveyed
	}
	return entry
}

// A Router is an entry under routers.
type Router struct {
	Name    string `yaml:"name"`
	Details `yaml:",inline"`
}

// RouterOf returns a router's entry.
func RouterOf(name string, tags srlg.Tags, availability srlg.Availability) Router {
	return Router{name, detailsOf(0, availability, tags)}
}

// Include puts all that another catalogue says, but for its notes, before the file's own
// entries. Those replace its risks of the same name.
func (f *File) Include(c *srlg.Catalogue) {
	own := map[string]bool{}
	for _, risk := range f.Risks {
		own[srlg.Fold(risk.Name)] = risk.Name != ""
	}
	var other File
	for _, e := range c.Entries {
		risk := Risk{Name: e.Name, Kind: e.Kind, SRLG: e.IDs, Details: detailsOf(e.LengthKm, e.Availability, e.Tags), Route: e.Route.Texts()}
		for _, link := range e.Links {
			risk.Links = append(risk.Links, refOf(link))
		}
		if !own[srlg.Fold(e.Name)] {
			other.Risks = append(other.Risks, risk)
		}
	}
	for _, e := range c.Circuits {
		other.Circuits = append(other.Circuits, CircuitOf(refOf(e.Link), e.Circuit))
	}
	for _, e := range c.Routers {
		other.Routers = append(other.Routers, RouterOf(e.Name, e.Tags, e.Availability))
	}
	*f = File{cmp.Or(f.Cuts, Cuts(c.Cuts)), append(other.Risks, f.Risks...), append(other.Circuits, f.Circuits...), append(other.Routers, f.Routers...)}
}

// Marshal returns the file below a comment, unless it would not load.
func (f *File) Marshal(comment string) ([]byte, error) {
	out := bytes.NewBufferString("# " + comment + "\n")
	encoder := yaml.NewEncoder(out)
	encoder.SetIndent(2)
	if err := cmp.Or(encoder.Encode(f), encoder.Close()); err != nil {
		return nil, err
	}
	if _, err := srlg.ParseCatalogue(out.Bytes()); err != nil {
		return nil, fmt.Errorf("the catalogue would not load: %w", err)
	}
	return out.Bytes(), nil
}
