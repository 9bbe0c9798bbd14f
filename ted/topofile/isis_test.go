package topofile

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/ted"
)

// isisSample returns what FRR 8.4.4 printed for "show isis hostname" and "show isis database
// detail" in the network of test/routers/isis_test.go.
func isisSample() (hostnames, database string) {
	text := string(testenv.Must(os.ReadFile("testdata/frr-isis.txt")))
	at := strings.Index(text, "Area core:")
	return text[:at], text[at:]
}

func isisLinks(t *testing.T, text string) (*ted.Topology, []string) {
	t.Helper()
	got, err := Parse([]byte(text))
	testenv.Check(t, err)
	testenv.Must(ted.NewSnapshot(got))
	var links []string
	for _, l := range got.Links {
		links = append(links, fmt.Sprint(l.A, " ", l.B, " ", l.AB.Addr, " ", l.BA.Addr, " ", l.AB.IGPMetric.Value, l.Areas, len(l.AB.AdjSIDs)))
	}
	return got, links
}

var isisWant = []string{
	"oslo frankfurt-core-1 10.1.0.1 10.1.0.2 10 [L1 L2] 1", "oslo frankfurt-core-1 10.1.1.1 10.1.1.2 10 [L1 L2] 1",
	"oslo kiel 10.1.2.1 10.1.2.2 30 [L1 L2] 1", "oslo kiel 10.1.3.1 10.1.3.2 40 [L1 L2] 1",
	"frankfurt-core-1 lan-frankfurt-core-1.04 10.2.0.2 invalid IP 10 [L1 L2] 4", "kiel lan-frankfurt-core-1.04 10.2.0.3 invalid IP 10 [L1 L2] 4",
	"frankfurt-core-2 lan-frankfurt-core-1.04 10.2.0.4 invalid IP 10 [L1 L2] 4",
}

func TestISISAsItIsSaved(t *testing.T) {
	hostnames, database := isisSample()
	for name, text := range map[string]string{
		"alone": database, "with host names": hostnames + database, "from two routers": database + database,
		"from a terminal":  strings.ReplaceAll("oslo# show isis database detail\n"+database+"oslo# ", "\n", "\r\n"),
		"without indents":  regexp.MustCompile(`(?m)^ +`).ReplaceAllString(database, ""),
		"with other terms": strings.ReplaceAll(database, "    Adjacency-SID:", "    Application Specific Link Attributes:\n      Traffic Engineering Metric: 99\n    Adjacency-SID:"),
	} {
		t.Run(name, func(t *testing.T) {
			got, links := isisLinks(t, text)
			wantSame(t, isisWant, links)
			wantSame(t, []string{"this text has no SRLGs: give them in a risk catalogue"}, got.Warnings)
			wantSame(t, ted.Direction{
				Addr: addr("10.1.1.2"), IGPMetric: ted.Some[uint32](10), TEMetric: ted.Some[uint32](9), Delay: ted.Some[uint32](2500),
				Bandwidth: ted.Some[uint64](10e9), Reservable: ted.Some[uint64](8e9), Unreserved: (*[8]uint64)(slices.Repeat([]uint64{8 * 176258000}, 8)),
				Affinities: []uint32{5}, AdjSIDs: []ted.AdjSID{{Label: 15001}},
			}, got.Links[1].BA)
			wantSame(t, ted.AdjSID{Label: 15002, Neighbor: "kiel"}, got.Links[4].AB.AdjSIDs[0])
			kiel := got.Nodes[2]
			wantSame(t, "kiel true [{16000 8000}] [{10.0.0.3/32 3 0 false}] 8", fmt.Sprint(kiel.Name, " ", kiel.Overloaded, kiel.SRGB, kiel.PrefixSIDs, kiel.MSD.Value))
		})
	}
}

func TestISISParallelLinksWithoutAddresses(t *testing.T) {
	_, database := isisSample()
	got, _ := isisLinks(t, regexp.MustCompile(`.*Interface IP Address.*\n`).ReplaceAllString(database, ""))
	wantSame(t, len(isisWant), len(got.Links))
	for _, l := range got.Links[:4] {
		if l.AB.IGPMetric != l.BA.IGPMetric || l.AB.AdjSIDs != nil {
			t.Errorf("%+v has another link's way back, or a SID that may be", l)
		}
	}
}

func TestISISWithAFailedRouter(t *testing.T) {
	hostnames, database := isisSample()
	// Its neighbours no longer list kiel, whose own LSP is still there.
	database = regexp.MustCompile(`  Extended Reachability: 0000.0000.0003.00.*\n(    .*\n)*`).ReplaceAllString(database, "")
	if _, err := Parse([]byte(database)); err == nil || !strings.Contains(err.Error(), "show isis hostname") {
		t.Errorf("without host names: %v", err)
	}
	_, links := isisLinks(t, hostnames+database)
	wantSame(t, []string{isisWant[0], isisWant[1], isisWant[4], isisWant[6]}, links)
}

func TestISISRefusals(t *testing.T) {
	_, database := isisSample()
	for want, text := range map[string]string{
		"cut short":           strings.Split(database, "kiel.00-00")[0],
		"the file has 4":      strings.Replace(database, "kiel.00-00", "--More--", 1),
		"database detail":     regexp.MustCompile(`(?m)^  [A-Z ]  ?\D.*\n|^  [A-Z].*\n`).ReplaceAllString(database, ""),
		"keep one":            database + strings.Replace(database, "Area core", "Area edge", 1),
		"show isis hostname":  strings.ReplaceAll(database, "0000.0000.0001", "0000.0000.0009"), // which is out of order
		"Traffic Engineering": strings.Replace(database, "Engineering Metric: 7", "Engineering Metric: x", 1),
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzISIS(f *testing.F) {
	hostnames, database := isisSample()
	level1, _, _ := strings.Cut(database, "IS-IS Level-2")
	f.Add(level1)
	f.Add(hostnames + level1)
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := Parse([]byte(text)); err == nil {
			_, err = ted.NewSnapshot(got)
			testenv.Check(t, err)
		}
	})
}
