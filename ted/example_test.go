package ted_test

import (
	"fmt"
	"log"

	"github.com/pced/pced/ted"
)

func Example() {
	var db ted.DB
	_, err := db.Publish(&ted.Topology{
		Nodes: []*ted.Node{{Name: "oslo"}, {Name: "kiel"}, {Name: "ystad"}},
		Links: []*ted.Link{
			{A: "oslo", B: "kiel", AB: ted.Direction{TEMetric: ted.Some[uint32](640)}},
			{A: "oslo", B: "ystad"},
		},
	})
	if err != nil {
		log.Fatal(err)
	}

	s := db.Snapshot() // load it once for each computation
	oslo, _ := s.NodeByName("oslo")
	for _, arc := range s.Out(oslo) {
		cost, _ := s.Weight(arc, ted.MetricTE)
		fmt.Println(s.Node(s.To(arc)).Name, cost)
	}
	// Output:
	// kiel 640
	// ystad 10
}
