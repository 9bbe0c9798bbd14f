package inventory

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/plant/geo"
	"github.com/pced/pced/internal/plant/geofile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// sameSite is how far apart, in metres, two positions of one site may be.
const sameSite = 5000

func point(p ted.Position) geo.Point { return geo.At(p.Lon, p.Lat) }

func isNear(a, b ted.Optional[ted.Position]) bool {
	return !a.Valid || !b.Valid || geo.Distance(point(a.Value), point(b.Value)) <= sameSite
}

// An ofdsReader reads the nodes and spans of the Open Fibre Data Standard. Its GeoJSON has
// a span's nodes within it, and its JSON and tables have their IDs.
type ofdsReader struct {
	*Inventory
	nodes map[[2]string]string // the site's name, by the IDs of network and node
	names map[string]int       // how many spans have each
}

func isSpan(f *geofile.Feature) bool {
	return len(f.Lines) > 0 || f.Property("start", "startid", "end", "endid") != ""
}

func (v *Inventory) readOFDS(features []*geofile.Feature) error {
	r := ofdsReader{v, map[[2]string]string{}, map[string]int{}}
	for _, f := range features {
		if isSpan(f) {
			r.names[srlg.Fold(f.Name)]++
			continue
		}
		r.warnOfFaults(f)
		var position ted.Optional[ted.Position]
		if len(f.Points) > 0 {
			position.Value.Lon, position.Value.Lat = geo.Degrees(f.Points[0])
			position.Valid = true
		}
		r.addNode(f, "", position)
	}
	rows := map[string]int{}
	for _, f := range features {
		if !isSpan(f) {
			continue
		} else if err := r.addSpan(f); err != nil {
			return fmt.Errorf("%s: %w", f, err)
		}
		if rows[f.File]++; rows[f.File] == 1 {
			v.Readings = append(v.Readings, Reading{Source: f.File, Kind: "spans"})
		}
		v.Readings[len(v.Readings)-1].Rows++
	}
	return nil
}

func (r *ofdsReader) warnOfFaults(f *geofile.Feature) {
	for _, fault := range f.Faults {
		r.warn("%s: %s", f, fault)
	}
}

// addNode returns the site of the node whose properties start with a prefix. Nodes of one
// name are one site, unless they lie apart.
func (r *ofdsReader) addNode(f *geofile.Feature, prefix string, position ted.Optional[ted.Position]) string {
	id := [2]string{f.Property("networkid"), f.Property(prefix+"id", prefix)}
	name := f.Property(prefix+"name", prefix+"id")
	if known := r.nodes[id]; known != "" || name == "" {
		return known
	}
	s := site{Name: name, position: position}
	if country, err := srlg.NewTag("country", f.Property(prefix+"addresscountry")); err == nil {
		s.tags = srlg.NewTags(country)
	}
	for number := 2; r.sites[srlg.Fold(s.Name)] != nil && !isNear(r.sites[srlg.Fold(s.Name)].position, position); number++ {
		if s.Name = fmt.Sprintf("%s (%d)", name, number); number > 9 {
			s.Name = fmt.Sprintf("%s (%d)", name, len(r.sites)+number)
		}
	}
	if _ = r.addSite(s); id[1] != "" { // which has nothing to disagree about
		r.nodes[id] = s.Name
	}
	return s.Name
}

func (r *ofdsReader) end(f *geofile.Feature, prefix string) string {
	lon, hasLon := textfile.ParseFloat(f.Property(prefix + "locationcoordinates0"))
	lat, hasLat := textfile.ParseFloat(f.Property(prefix + "locationcoordinates1"))
	onEarth := hasLon && hasLat && math.Abs(lon) <= 180 && math.Abs(lat) <= 90
	return r.addNode(f, prefix, ted.Optional[ted.Position]{Value: ted.Position{Lat: lat, Lon: lon}, Valid: onEarth})
}

func (r *ofdsReader) addSpan(f *geofile.Feature) error {
	c := &circuit{
		where: f.String(), ID: f.Name, A: r.end(f, "start"), B: r.end(f, "end"),
		Carrier: f.Property("physicalinfrastructureprovidername", "networkproviders0name"),
	}
	if c.OneWay, _ = strconv.ParseBool(f.Property("directed")); f.Name == "" || r.names[srlg.Fold(f.Name)] > 1 {
		c.ID = f.Property("id")
	}
	if c.A == "" || c.B == "" {
		r.leaveOut(c, "it does not name two nodes that the files have")
		return nil
	} else if inService, err := r.inService(c, f.Property("status")); !inService {
		return err
	}
	r.warnOfFaults(f)
	if lines := geo.Join(f.Lines); f.Faults == nil {
		c.Route, c.LengthKm = geo.Route(lines).Texts(), math.Round(geo.Length(lines...))/1000
	}
	number := func(key string) float64 {
		value, _ := textfile.ParseFloat(f.Property(key))
		return min(max(value, 0), 1e6)
	}
	c.LengthKm, c.Bandwidth = cmp.Or(number("fibrelength"), c.LengthKm), uint64(1e9*number("capacity")) // in km and Gbit/s
	var tags []string
	for i, countries := 0, f.Property("countries", "countries0"); countries != ""; countries = f.Property(fmt.Sprint("countries", i)) {
		for country := range textfile.Items(countries, ";,") {
			tags = append(tags, "country="+country)
		}
		i++
	}
	var err error
	c.tags, err = srlg.ParseTags(tags...)
	return cmp.Or(err, r.addCircuit(c))
}
