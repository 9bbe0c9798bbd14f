package topofile

import (
	"github.com/pced/pced/srlg"
)

// The keys of what an operator's records add to what routers advertise.

var circuitFields = []field[linkEntry]{
	ofCircuit(bind("circuit", shortName, func(c *srlg.Circuit) *string { return &c.ID })),
	ofCircuit(bind("carrier", shortName, func(c *srlg.Circuit) *string { return &c.Carrier })),
	ofCircuit(bind("length_km", kilometres, func(c *srlg.Circuit) *float64 { return &c.LengthKm })),
	ofCircuit(bind("tags", tags, func(c *srlg.Circuit) *srlg.Tags { return &c.Tags })),
	ofCircuit(bind("availability_percent", availability, func(c *srlg.Circuit) *srlg.Availability { return &c.Availability })),
	ofCircuit(field[srlg.Circuit]{key: "surveyed", read: readSurveyed, write: writeSurveyed}),
	ofCircuit(bind("route", route, func(c *srlg.Circuit) *srlg.Route { return &c.Route })),
}

// ofCircuit makes a key of a link's circuit, which a link has only if a key says something.
func ofCircuit(f field[srlg.Circuit]) field[linkEntry] {
	return field[linkEntry]{
		key: f.key,
		read: func(v *value, l *linkEntry) error {
			circuit := l.Plant()
			err := f.read(v, &circuit)
			if circuit != (srlg.Circuit{}) {
				l.Circuit = &circuit
			}
			return err
		},
		write: func(o object, l *linkEntry) object {
			if l.Circuit == nil {
				return o
			}
			return f.write(o, l.Circuit)
		},
	}
}

func readSurveyed(v *value, c *srlg.Circuit) (err error) {
	c.Surveyed, err = v.Bool()
	c.Partial = !c.Surveyed
	return err
}

func writeSurveyed(o object, c *srlg.Circuit) object {
	if !c.Surveyed && !c.Partial {
		return o
	}
	return o.with("surveyed", c.Surveyed)
}

var cutsKeys = record([]string{"per_km_year", "repair_hours"},
	bindAlways("per_km_year", number(0, srlg.MaxCutsPerKmYear), func(c *srlg.Cuts) *float64 { return &c.PerKmYear }),
	bindAlways("repair_hours", number(0, srlg.HoursPerYear), func(c *srlg.Cuts) *float64 { return &c.RepairHours }),
)

var (
	shortName    = codec[string]{readShortName, asIs[string]}
	tags         = codec[srlg.Tags]{readTags, writeTags}
	route        = codec[srlg.Route]{readRoute, func(r srlg.Route) any { return listOf(remark).write(r.Texts()) }}
	availability = codec[srlg.Availability]{readAvailability, func(a srlg.Availability) any { return a.Percent }}
)

// readShortName takes an empty text, as from an empty cell, for none.
func readShortName(v *value) (string, error) {
	text, err := readRemark(v)
	if len(text) > maxNameLength {
		return "", v.Errorf("longer than the limit of %d bytes", maxNameLength)
	}
	return text, err
}

func readAvailability(v *value) (srlg.Availability, error) {
	percent, err := v.Float(0, 100)
	return srlg.Available(percent), err
}

func readTags(v *value) (srlg.Tags, error) {
	pairs, err := v.Pairs()
	if err != nil {
		return srlg.Tags{}, err
	}
	set, err := srlg.ParseTags(pairs...)
	if err != nil {
		return set, v.Errorf("%w", err)
	}
	return set, nil
}

func writeTags(set srlg.Tags) any {
	var d dictionary
	for tag := range set.All() {
		last := len(d) - 1
		if last < 0 || d[last].key != tag.Key {
			d = append(d, member{tag.Key, tag.Value})
		} else if values, several := d[last].value.([]any); several {
			values = append(values, tag.Value)
			d[last].value = values
		} else {
			d[last].value = []any{d[last].value, tag.Value}
		}
	}
	return d
}

func readRoute(v *value) (srlg.Route, error) {
	lines, err := listOf(remark).read(v)
	if err != nil {
		return srlg.Route{}, err
	}
	r, err := srlg.ParseRoute(lines...)
	if err != nil {
		return r, v.Errorf("%w", err)
	}
	return r, nil
}
