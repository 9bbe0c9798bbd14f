package api

import (
	"context"
	"fmt"

	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/spec"
)

func (s *Server) links(_ context.Context, in *struct {
	Named
	Touching
	Booked   bool    `query:"booked" doc:"Only those that some LSP books."`
	Over     float64 `query:"over" minimum:"0" doc:"Only those that are booked over this many percent."`
	Bookings int     `query:"bookings" minimum:"0" maximum:"1000" default:"20" doc:"How many bookings to list for each."`
	Paging
}) (page view.Page[view.Link], err error) {
	of, err := in.resources()
	if err != nil {
		return page, err
	}
	filter := view.LinkFilter{Name: in.Name, Of: of, Booked: in.Booked, OverPercent: in.Over}
	return view.Of(s.state()).Links(filter, view.Window{Cursor: in.Cursor, Limit: in.Limit}, in.Bookings)
}

// Touching filters a list by parts of the network.
type Touching struct {
	Nodes []string `query:"node,explode" doc:"Only those that touch one of the nodes, links, SRLGs or tags given."`
	Links []string `query:"link,explode" doc:"As A,B or A,B,INTERFACE, or by circuit ID."`
	SRLGs []string `query:"srlg,explode"`
	Tags  []string `query:"tag,explode" doc:"As KEY=VALUE."`
}

func (t *Touching) resources() (spec.Resources, error) {
	r := spec.Resources{Nodes: t.Nodes, SRLGs: t.SRLGs, Tags: t.Tags}
	for _, text := range t.Links {
		link, err := spec.ParseLink(text)
		if err != nil {
			return r, fmt.Errorf("link: %w", err)
		}
		r.Links = append(r.Links, link)
	}
	return r, nil
}
