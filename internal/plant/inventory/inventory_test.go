package inventory_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pced/pced/internal/plant/inventory"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
)

func read(opts inventory.Options, texts ...string) (*ted.Topology, error) {
	var files []inventory.File
	for i, text := range texts {
		files = append(files, inventory.File{Name: fmt.Sprint("file", i+1), Data: []byte(text)})
	}
	v, err := inventory.Parse(opts, files...)
	if err != nil {
		return nil, err
	}
	return v.Topology()
}

// describe has a line for each link.
func describe(t *ted.Topology) string {
	snap := testenv.Must(ted.NewSnapshot(t))
	var lines []string
	for _, l := range t.Links {
		var risks []string
		for _, id := range l.SRLGs {
			risks = append(risks, snap.Risk(id).String())
		}
		slices.Sort(risks)
		c := l.Plant()
		lines = append(lines, fmt.Sprintf("%s %s-%s %s %vG %vkm %v", c.ID, l.A, l.B, c.Carrier, float64(l.AB.Bandwidth.Value)/1e9, c.LengthKm, risks))
	}
	return strings.Join(lines, "\n")
}

func columns(texts ...string) (opts inventory.Options) {
	for _, text := range texts {
		opts.Columns = append(opts.Columns, testenv.Must(inventory.ParseColumn(text)))
	}
	return opts
}

const (
	circuits = "circuit_id,a_end,z_end,carrier,capacity,km\nC-1,Kiel,Köln,Acme,100G,1234.5\nC-2,Köln,Oslo,Borg,10G,80\n"
	ducts    = "duct,circuits\nElbe,C-1;C-2\nRhine,C-2\n"
)

// layouts all say the same.
var layouts = map[string][]string{
	"two files":         {circuits, ducts},
	"ducts first":       {ducts, circuits},
	"ducts by circuit":  {circuits, "Circuit,Ducts\nC-1,Elbe\nc-2,\"Elbe, Rhine\"\n"},
	"a row for each":    {circuits, "Conduit ID,Circuit ID\nElbe,C-1\nELBE,C-2\nRhine,C-2\n"},
	"ducts with ends":   {circuits, "duct,from,to,circuits\nElbe,x,y,C-1;C-2\nRhine,y,z,C-2\n"},
	"one below another": {"Circuits\n" + circuits + "\nDucts\n" + ducts},
	"German": {"Leitungsliste;;;\nStand: Januar;;;\n\nLeitungs-Nr.;Von;Nach;Anbieter;Bandbreite (Gbit/s);Länge (km);Trasse\n" +
		"C-1;Kiel;Köln;Acme;100;1.234,5;Elbe\nC-2;Köln;Oslo;Borg;10;80;Elbe, Rhine\nSumme;;;;;1.314,5;\n"},
	"Spanish": {"Circuito\tOrigen\tDestino\tProveedor\tCapacidad\tLongitud (km)\tDuctos\n" +
		"C-1\tKiel\tKöln\tAcme\t100 Gbps\t1 234,5\tElbe\nC-2\tKöln\tOslo\tBorg\t10GE\t80\tElbe|Rhine\n"},
	"numbered ducts and a subheading": {"Site A,Site Z,CKT ID,Vendor,Speed,Length (m),Duct 1,Duct 2\nNorth\n" +
		"Kiel,Köln,C-1,Acme,10x10G,\"1,234,500\",Elbe,\nKöln,Oslo,C-2,Borg,OTU2,80 km,Elbe,Rhine\n"},
	"units below": {"ID,From,To,Provider,Bandwidth,Distance\n,,,,Mbps,(km)\nC-1,Kiel,Köln,Acme,100000,1234.5\nC-2,Köln,Oslo,Borg,10000,80\n", ducts},
	"two rows of headings": {"Circuit,A end,,Z end,,Commercial,,\nCircuit,Site,Rack,Site,Rack,Carrier,Capacity,km\n" +
		"C-1,Kiel,r1,Köln,r2,Acme,100G,1234.5\nC-2,Köln,r3,Oslo,r4,Borg,10G,80\n", ducts},
	"both ends in a cell": {"Circuit,Route,Carrier,Capacity,km\nC-1,Kiel - Köln,Acme,100G,1234.5\nC-2,Köln<->Oslo,Borg,10G,80\n", ducts},
	"a circuit on several rows": {"duct,circuit,a,z,carrier,capacity,km\n" +
		"Elbe,C-1,Kiel,Köln,Acme,100G,1234.5\nElbe,C-2,Köln,Oslo,Borg,10G,80\nRhine,C-2,oslo,KÖLN,,,\n"},
	"statuses": {"circuit,a,z,carrier,capacity,km,status\nC-1,Kiel,Köln,Acme,100G,1234.5,In service\nC-2,Köln,Oslo,Borg,10G,80,\nC-3,Kiel,Oslo,,,,Ceased\n",
		ducts + "Elbe,C-3\n"},
}

func TestLayouts(t *testing.T) {
	const want = "C-1 Kiel-Köln Acme 100G 1234.5km [Elbe]\nC-2 Köln-Oslo Borg 10G 80km [Elbe Rhine]"
	for name, files := range layouts {
		if got, err := read(inventory.Options{}, files...); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff(want, describe(got)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestDataIsNotTakenForHeadings(t *testing.T) {
	for text, want := range map[string]string{
		"from,to\nA,B\n\nB,Z\n":                  " A-B  0G 0km []\n B-Z  0G 0km []",
		"duct,circuit,a,z\nElbe,C-1,Kiel,Oslo\n": "C-1 Kiel-Oslo  0G 0km [Elbe]",
		"Route\nfrom,to\nKiel,Oslo\n":            " Kiel-Oslo  0G 0km []",
	} {
		if got, err := read(inventory.Options{}, text); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if describe(got) != want {
			t.Errorf("%q: got %q", text, describe(got))
		}
	}
}

func TestPositions(t *testing.T) {
	for _, sites := range []string{
		"site,lat,lon\nKiel,-33.5,-70.25", "Name;Longitude;Latitude\nkiel;-70,25;-33,5", "PoP,Lat,Long\nKiel,33°30'S,70°15'00''W",
		"site,lat,lon\nKiel,-3.35E+01,W 70.25", "site,GPS\nKiel,\"-33.5, -70.25\"", "site;Lat/Long\nKiel;-33.5,-70.25",
		"site;coordinates\nKiel;-33,5 -70,25", "site,position\nKiel,33° 30′ S 70° 15′ W",
	} {
		if got, err := read(inventory.Options{}, circuits, sites); err != nil {
			t.Errorf("%q: %v", sites, err)
		} else if at := got.Nodes[0].Position.Value; at != (ted.Position{Lat: -33.5, Lon: -70.25}) {
			t.Errorf("%q: got %v", sites, at)
		}
	}
}

func TestAmbiguityNamesTheFlagThatSettlesIt(t *testing.T) {
	for _, c := range []struct {
		text, asks string
		settled    inventory.Options
		want       string
	}{
		{"a,z,Length\nx,y,10", "--column 'Length=length:km'", columns("Length=length:mi"), "16.093km"},
		{"a,z,Speed\nx,y,100", "--column 'Speed=capacity:G'", columns("Speed=capacity:M"), "0.1G"},
		{"a;z;km\nx;y;1.234", "--decimal", inventory.Options{Decimal: ","}, "1234km"},
		{"a,z,km\nx,y,\"1,234\"", "--decimal", inventory.Options{Decimal: ","}, "1.234km"},
		{"a,A city,z\nx,w,y", "--column 'A city=ignore'", columns("A city=ignore"), "x-y"},
		{"a,z,Duct ID,Duct name\nx,y,D1,Elbe", "--column 'Duct name=ignore'", columns("Duct name=ignore"), "[D1]"},
		{"Here,There\nx,y", "--column 'HEADING=a'", columns("Here=a", "There=z"), "x-y"},
		{"a,z,status\nx,y,lit\nx,w,dark", "--in-service", inventory.Options{InService: []string{"lit"}}, "x-y"},
	} {
		if _, err := read(inventory.Options{}, c.text); err == nil || !strings.Contains(err.Error(), c.asks) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.asks)
		}
		if got, err := read(c.settled, c.text); err != nil || len(got.Links) != 1 || !strings.Contains(describe(got), c.want) {
			t.Errorf("%q, settled: %v, want %q", c.text, err, c.want)
		}
	}
}

// Each of these could make two paths look disjoint.
func TestNoRiskIsLostInSilence(t *testing.T) {
	for table, want := range map[string]string{
		"duct,circuit\nElbe,C-11":                     `file2: line 2: there is no circuit "C-11" (did you mean "C-1"?)`,
		"duct,circuit\nElbe,C-1\n,C-2":                "line 3: the row has a circuit and no duct",
		"duct,circuit\nElbe,\nRhine,C-1":              "line 2 puts no circuit in Elbe",
		"circuit,duct\nC-1,#REF!":                     "has lost the value",
		"circuit,duct\nC-1,Elbe,Rhine":                "more cells than there are headings",
		"circuit,duct\nC-1,Elbe-1\nC-2,Elbe 1":        "count as two ducts",
		"circuit,duct\nC-1,D1/D2\nC-2,D2/D3":          `"D1/D2" and "D2/D3" count as two ducts`,
		"circuit,duct\nC-1,Elbe > Rhine\nC-2,Rhine":   "C-1 Kiel-Köln Acme 100G 1234.5km [Elbe > Rhine Rhine]",
		"circuit,a,z\nC-3,Koln,Oslo":                  `"Köln" and "Koln" count as two sites`,
		"circuit,a,z,carrier\nC-1,Köln,Kiel,Borg":     `the circuit "C-1" is described otherwise`,
		"circuit,a,z\nC-3,Kiel,":                      "only one end",
		"a,z\nKiel,Bonn\nBonn,Kiel":                   "counts as a second circuit",
		"circuit,route,capacity\nC-3,Kiel-Ulm-Rom,1G": "is not two ends",
	} {
		topology, err := read(inventory.Options{}, circuits, table)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(describe(topology), topology.Warnings)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", table, got, want)
		}
	}
}

const ofds = `{"networks": [{"id": "n", "nodes": [
 {"id": "1", "name": "Kiel", "location": {"type": "Point", "coordinates": [10.1, 54.3]}},
 {"id": "2", "name": "Oslo", "location": {"type": "Point", "coordinates": [10.7, 59.9]}}],
 "spans": [{"id": "s1", "name": "Skagerrak", "start": "1", "end": "2", "status": "operational", "fibreLength": 700, "capacity": 400,
   "physicalInfrastructureProvider": {"name": "Acme"}, "route": {"type": "LineString", "coordinates": [[10.1, 54.3], [10.7, 59.9]]}},
  {"id": "s2", "start": "1", "end": "2", "status": "planned"}]}]}`

func TestOFDS(t *testing.T) {
	got := testenv.Must(read(inventory.Options{}, ofds))
	if describe(got) != "Skagerrak Kiel-Oslo Acme 400G 700km []" || got.Links[0].Plant().Route.IsZero() || got.Nodes[1].Position.Value.Lat != 59.9 {
		t.Errorf("got %s", describe(got))
	}
	faulty := testenv.Must(read(inventory.Options{}, strings.Replace(ofds, "Point", "Pt", 1)))
	if !strings.Contains(fmt.Sprint(faulty.Warnings), `node 1: "Kiel": "Pt" is not a type of geometry`) {
		t.Errorf("a lost position gave the warnings %q", faulty.Warnings)
	}
}

func TestPublishedOFDSReadsAlikeAsWorkbookAndGeoJSON(t *testing.T) {
	load := func(names ...string) (ends []string) {
		for i, name := range names {
			names[i] = testenv.Shared(t, "fibre", "as-published", name)
		}
		for _, l := range testenv.Must(testenv.Must(inventory.Load(inventory.Options{}, names...)).Topology()).Links {
			ends = append(ends, l.A+"-"+l.B)
		}
		return ends
	}
	book := load("ofds_JTL_Kenya.xlsx")
	if diff := cmp.Diff(book, load("ofds_JTL_Kenya_nodes.geojson", "ofds_JTL_Kenya_spans.geojson")); diff != "" || len(book) != 27 {
		t.Errorf("%d spans (-workbook +GeoJSON):\n%s", len(book), diff)
	}
}

func FuzzInventory(f *testing.F) {
	for _, files := range layouts {
		f.Add(strings.Join(files, "\n"))
	}
	f.Add(ofds)
	f.Add("a,z,rtt ms,availability,a lat,a lon,a ip,srlg,country\nx,y,3,99.9%,1°2'N,3,10.0.0.1/31,7 8,CH\n\nsite,GPS\ny,1 2")
	f.Fuzz(func(t *testing.T, text string) {
		topology, err := read(inventory.Options{}, text)
		if err != nil {
			return
		} else if _, err := ted.NewSnapshot(topology); err != nil || len(topology.Links) == 0 {
			t.Fatalf("%d links: %v", len(topology.Links), err)
		}
	})
}
