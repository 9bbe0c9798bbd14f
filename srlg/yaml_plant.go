package srlg

import (
	"cmp"

	"github.com/pced/pced/internal/input/textfile"
)

// A CircuitEntry is what a catalogue says about one link, or about the links of one circuit.
type CircuitEntry struct {
	Link LinkRef // whose Circuit is the ID
	Circuit
}

// A RouterEntry is what a catalogue says about one router.
type RouterEntry struct {
	Name         string // or its router ID
	Tags         Tags
	Availability Availability
	Line         int
}

// maxLengthKm is far above the length of any cable.
const maxLengthKm = 1e6

// details are the keys that risks, circuits and routers have in common.
type details struct {
	tags         Tags
	availability Availability
	lengthKm     float64
	route        Route
}

func readDetails(v *textfile.Value) (d details, err error) {
	pairs, err := v.Get("tags").Pairs()
	if err != nil {
		return d, err
	} else if d.tags, err = ParseTags(pairs...); err != nil {
		return d, v.Get("tags").Errorf("%w", err)
	}
	if percent := v.Get("availability_percent"); percent != nil {
		d.availability.Stated = true
		if d.availability.Percent, err = percent.Float(0, 100); err != nil {
			return d, err
		}
	}
	if length := v.Get("length_km"); length != nil {
		if d.lengthKm, err = length.Float(0, maxLengthKm); err != nil {
			return d, err
		}
	}
	var lines []string
	for line := range v.Get("route").Each() {
		if lines = append(lines, line.Text); line.Kind != textfile.Scalar {
			return d, v.Get("route").Want(`lines such as "10.13,54.32 10.2,54.4"`)
		}
	}
	if d.route, err = ParseRoute(lines...); err != nil {
		return d, v.Get("route").Errorf("%w", err)
	}
	return d, nil
}

// addTo gives an entry the details of one more mention.
func (d details) addTo(e *Entry, line int) error {
	if !agree(e.Availability, d.availability) || !agree(e.LengthKm, d.lengthKm) || !agree(e.Route, d.route) {
		return textfile.Errorf(line, "%q has another availability, length or route further up", e.Name)
	}
	e.Tags, e.Availability = e.Tags.Union(d.tags), cmp.Or(e.Availability, d.availability)
	e.LengthKm, e.Route = cmp.Or(e.LengthKm, d.lengthKm), cmp.Or(e.Route, d.route)
	return nil
}

// agree reports whether two values are equal, or one is not given.
func agree[T comparable](a, b T) bool { return cmp.Or(a, b) == cmp.Or(b, a) }

func (b *builder) readCircuit(v *textfile.Value) error {
	err := checkKeys(v, "circuit", "a", "b", "address", "parallel", "carrier", "length_km", "tags", "availability_percent", "surveyed", "route", "note")
	if err != nil {
		return err
	} else if len(b.circuits) == maxEntries {
		return v.Errorf("more than the limit of %d circuits", maxEntries)
	}
	var e CircuitEntry
	if e.Link, err = readLinkKeys(v); err != nil {
		return err
	}
	d, err := readDetails(v)
	if err != nil {
		return err
	}
	carrier, err := texts(v, "carrier")
	if err != nil {
		return err
	} else if len(carrier[0]) > maxNameLength {
		return v.Errorf("a carrier's name is longer than the limit of %d bytes", maxNameLength)
	}
	e.Circuit = Circuit{ID: e.Link.Circuit, Carrier: carrier[0], LengthKm: d.lengthKm, Tags: d.tags, Availability: d.availability, Route: d.route}
	if surveyed := v.Get("surveyed"); surveyed != nil {
		e.Surveyed, err = surveyed.Bool()
		e.Partial = !e.Surveyed
	}
	b.circuits = append(b.circuits, e)
	return err
}

func (b *builder) readRouter(v *textfile.Value) error {
	if err := checkKeys(v, "name", "tags", "availability_percent", "note"); err != nil {
		return err
	}
	name, err := texts(v, "name")
	switch {
	case err != nil:
		return err
	case name[0] == "" || len(name[0]) > maxNameLength:
		return v.Errorf("a router needs a name of at most %d bytes", maxNameLength)
	case len(b.routers) == maxEntries:
		return v.Errorf("more than the limit of %d routers", maxEntries)
	}
	d, err := readDetails(v)
	b.routers = append(b.routers, RouterEntry{name[0], d.tags, d.availability, int(v.Line)})
	return err
}

func (b *builder) readCuts(v *textfile.Value) error {
	if err := checkKeys(v, "per_km_year", "repair_hours"); err != nil {
		return err
	}
	rate, repair := v.Get("per_km_year"), v.Get("repair_hours")
	if rate == nil || repair == nil {
		return v.Errorf("give both per_km_year and repair_hours")
	}
	var errRate, errRepair error
	b.cuts.PerKmYear, errRate = rate.Float(0, MaxCutsPerKmYear)
	b.cuts.RepairHours, errRepair = repair.Float(0, HoursPerYear)
	return cmp.Or(errRate, errRepair)
}
