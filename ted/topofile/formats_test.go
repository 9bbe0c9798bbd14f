package topofile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

const (
	sndlibSeed = `<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
 <nodes coordinatesType="geographical">
  <node id="K` + "\xf6" + `ln"><coordinates><x>7</x><y>51</y></coordinates></node>
  <node id="Emden"><coordinates><x>7</x><y>53</y></coordinates></node>
 </nodes>
 <links><link id="L1"><source>Emden</source><target>K&#246;ln</target>
  <preInstalledModule><capacity>40.0</capacity><cost>0.0</cost></preInstalledModule>
  <additionalModules><addModule><cost>75.0</cost></addModule><addModule><cost>99.0</cost></addModule></additionalModules>
 </link></links>
</networkStructure></network>`

	gmlSeed = `# a comment
Creator "a drawing program"
graph [
  label "Zoo"
  node [ id 0 label "R&amp;D" Longitude 7 Latitude 51 graphics [ x 1 ] ]
  node [ id 1 label "None" Longitude 7 Latitude 53 ]
  node [ id 2 label "None" ]
  edge [ source 0 target 1 LinkSpeedRaw 10000000000.0 srlgs 4 srlgs "duct" ]
  edge [ source 1 target 2 srlgs "4, 5" ]
  edge [ source 2 target 2 ]
]`

	nodeLinkSeed = `{"directed": true, "multigraph": false, "graph": {},
"nodes": [{"id": [0, 0], "pos": [0.1, -0.4]}, {"id": [0, 1], "pos": [1, 0.3]}, {"id": "c", "pos": [0, 0]}],
"links": [{"source": [0, 0], "target": [0, 1], "weight": 0.5, "srlgs": [1]},
  {"source": [0, 1], "target": [0, 0], "weight": 2, "srlgs": [2]},
  {"source": "c", "target": [0, 0], "weight": 1, "delay_us": 9}]}`

	frrSeed = `{"ted": {
"vertices": [{"vertex-id": 1, "name": "a"}, {"vertex-id": 2, "name": "b"}],
"subnets": [{"vertex-id": 1, "origin": "ISIS_L2", "subnet-id": "10.0.0.1/32", "segment-routing": {"pref-sid": 1, "flags": "0x0"}}],
"edges": [
 {"origin": "ISIS_L2", "local-vertex-id": 1, "remote-vertex-id": 2, "segment-routing": [{"adj-sid": 20, "flags": "0xb0"}],
  "edge-attributes": {"local-identifier": 5, "remote-identifier": 6, "srlgs": [{"srlg": 9}]}},
 {"origin": "ISIS_L2", "local-vertex-id": 2, "remote-vertex-id": 1, "segment-routing": [{"adj-sid": 21, "flags": "0x70"}],
  "edge-attributes": {"local-identifier": 6, "remote-identifier": 5, "srlgs": [{"srlg": 8}]}}]}}`
)

// outline gives each link as "a b TE-there TE-back delay bandwidth SRLGs".
func outline(t *ted.Topology) (lines []string) {
	for _, l := range t.Links {
		back := fmt.Sprint(l.BA.TEMetric.Value)
		if l.BA.Absent {
			back = "absent"
		}
		lines = append(lines, fmt.Sprintf("%s %s %d %s %d %d %d", l.A, l.B, l.AB.TEMetric.Value, back, l.AB.Delay.Value, l.AB.Bandwidth.Value, l.SRLGs))
	}
	return append(lines, t.Warnings...)
}

func TestResearchFormats(t *testing.T) {
	// Two degrees of latitude are 222.4 km, which light in fibre takes 1112 µs for.
	for text, want := range map[string][]string{
		sndlibSeed: {"Emden Köln 75 75 1112 40000000 []"},
		gmlSeed: {
			fmt.Sprintf("R&D None-1 222 222 1112 10000000000 [4 %d]", srlg.NamedID("duct")),
			"None-1 None-2 222 222 0 0 [4 5]",
			"edges from a node to itself were left out: 1",
			"links of unknown weight or length were given the median TE metric, 222: 1",
		},
		nodeLinkSeed: {"0-0 0-1 500 2000 0 0 [1 2]", "c 0-0 1000 absent 9 0 []", "directed edges without an opposite one are one-way links: 1"},
	} {
		got := mustParse(t, text)
		wantSame(t, want, outline(got))
		wantRoundTrip(t, got)
	}
}

// The two files are from FRR 8.4.4: routers 1 to 3 share a LAN, and two links
// join 3 and 4. All four have one host name.
func TestFRR(t *testing.T) {
	parallel := "10.0.0.3 10.0.0.4 30 40 500 1410065408 []"
	isis := mustLoad(t, "testdata/frr-isis.json")
	wantSame(t, []string{
		"10.0.0.1 lan-10.9.0.0/24 10 0 500 1410065408 []",
		"10.0.0.2 lan-10.9.0.0/24 20 0 500 1410065408 []",
		"10.0.0.3 lan-10.9.0.0/24 30 0 500 1410065408 []",
		parallel, parallel,
	}, outline(isis))
	wantRoundTrip(t, isis)

	// For OSPF, FRR leaves the other routers' LAN interfaces out.
	ospf := mustLoad(t, "testdata/frr-ospf.json")
	wantSame(t, []string{parallel, parallel, "line 14: the edge from 10.0.0.1 has no edge back, and was left out"}, outline(ospf))
	wantSame(t, ted.Direction{
		Addr: addr("10.34.1.3"), IGPMetric: ted.Some[uint32](10), TEMetric: ted.Some[uint32](30),
		Delay: ted.Some[uint32](500), Jitter: ted.Some[uint32](20), Loss: ted.Some(0.0), Affinities: []uint32{5},
		Bandwidth: ted.Some[uint64](1410065408), Reservable: ted.Some[uint64](1410065408), Unreserved: ospf.Links[0].AB.Unreserved,
		Available: ted.Some[uint64](8e6), Residual: ted.Some[uint64](16e6), Utilized: ted.Some[uint64](24e6),
		AdjSIDs: []ted.AdjSID{{Label: 15001}, {Label: 15000, Protected: true}},
	}, ospf.Links[0].AB)
	wantSame(t, uint64(1410065408), ospf.Links[0].AB.Unreserved[7])
	wantSame(t, mustParse(t, "nodes: [{name: 10.0.0.4, router_id: 10.0.0.4, sid_index: 4, msd: 8}]").Nodes[0], ospf.Nodes[3])
}

func TestFRRUnnumberedWithISISFlags(t *testing.T) {
	got := mustParse(t, frrSeed)
	wantSame(t, mustParse(t, `
verbatim: true
warnings: ['FRR leaves the first SRLG of each link out of its JSON: give the SRLGs in a risk catalogue']
nodes: [{name: a, prefix_sids: {prefix: 10.0.0.1/32, index: 1, anycast: true}}, b]
links: {a: a, b: b, a_interface_id: 5, b_interface_id: 6, srlgs: [8, 9],
  a_adj_sids: {label: 20, ipv6: true}, b_adj_sids: {label: 21, protected: true}}`), got)
}

func TestSamples(t *testing.T) {
	for path, want := range map[string][2]int{
		"samples/topologies/sndlib-nobel-eu.xml":    {28, 41},
		"samples/topologies/topohub-geant2012.gml":  {37, 58},
		"samples/topologies/topohub-germany50.json": {50, 88},
		"samples/frr/ted-ospf-triangle.json":        {3, 3},
		"corpus/europe.json":                        {852, 1287},
	} {
		got := mustLoad(t, testenv.Shared(t, path))
		if have := [2]int{len(got.Nodes), len(got.Links)}; have != want || len(got.Warnings) > 0 {
			t.Errorf("%s: %v nodes and links, warnings %q; want %v", path, have, got.Warnings, want)
		}
		wantRoundTrip(t, got)
	}
}

func TestSNDlibCostsAreThoseOfTheCorpus(t *testing.T) {
	costs := func(path string) map[[2]string]uint32 {
		byEnds := map[[2]string]uint32{}
		for _, l := range mustLoad(t, testenv.Shared(t, path)).Links {
			byEnds[[2]string{min(l.A, l.B), max(l.A, l.B)}] = l.AB.TEMetric.Value
		}
		return byEnds
	}
	wantSame(t, costs("corpus/nobel-eu.json"), costs("samples/topologies/sndlib-nobel-eu.xml"))
}

func TestFilesAsSaved(t *testing.T) {
	for _, clean := range []string{gmlSeed, nodeLinkSeed, readFile(t, "testdata/full.yaml")} {
		wantSame(t, mustParse(t, clean), mustParse(t, "\ufeff\r\n"+strings.ReplaceAll(clean, "\n", " \r\n")))
	}
}

func readFile(tb testing.TB, path string) string {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

// fuzz checks that whatever is accepted is a valid topology that round-trips.
func fuzz(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := Parse(data); err == nil {
			wantRoundTrip(t, got)
		}
	})
}

func FuzzNative(f *testing.F) {
	fuzz(f, readFile(f, "testdata/full.yaml"), `{"nodes": ["a", {"name": "b"}], "links": [{"a": "a", "b": "b"}]}`)
}
func FuzzSNDlib(f *testing.F)   { fuzz(f, sndlibSeed) }
func FuzzGML(f *testing.F)      { fuzz(f, gmlSeed) }
func FuzzNodeLink(f *testing.F) { fuzz(f, nodeLinkSeed) }
func FuzzFRR(f *testing.F) {
	fuzz(f, frrSeed, readFile(f, "testdata/frr-isis.json"))
}

func FuzzCandidates(f *testing.F) {
	network, err := Parse([]byte("risks: [{name: duct}]\nnodes: [a, b, c]\nlinks: [{a: a, b: b}]"))
	if err != nil {
		f.Fatal(err)
	}
	f.Add([]byte("risks: [{name: bridge}]\nlinks: [{a: A, b: c, price: 7, srlgs: [duct, bridge, 7], circuit: Q-1}]"))
	f.Add([]byte(`[{"a": "b", "b": "c"}]`))
	f.Fuzz(func(t *testing.T, data []byte) {
		candidates, _, _ := ParseCandidates(data, network)
		for _, c := range candidates {
			if ends := c.A + c.B; len(ends) != 2 || c.A == c.B || strings.Trim(ends, "abc") != "" || !(c.Price.Value >= 0) {
				t.Fatalf("accepted %q to %q for %v", c.A, c.B, c.Price)
			}
		}
	})
}

// BenchmarkISP10k compares reading, with all its checks, against encoding/json
// merely decoding the same file.
func BenchmarkISP10k(b *testing.B) {
	data := []byte(readFile(b, testenv.Shared(b, "corpus", "isp-10k.json")))
	topology := mustParse(b, string(data))
	for _, c := range []struct {
		name string
		run  func() error
	}{
		{"Parse", func() error { _, err := Parse(data); return err }},
		{"encoding-json", func() error { return json.NewDecoder(bytes.NewReader(data)).Decode(new(any)) }},
		{"WriteJSON", func() error { return WriteJSON(io.Discard, topology) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := c.run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
