package compute_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// The two cheapest routes from Oslo to Kiel lie in one duct, so the best pair
// takes the dearer way for one of its paths.
func ExampleSearcher_Compute() {
	topology, err := topofile.Parse([]byte(`
nodes: [oslo, malmo, aarhus, kiel]
links:
  - {a: oslo, b: kiel, te_metric: 6, srlgs: [7]}
  - {a: oslo, b: aarhus, te_metric: 4, srlgs: [7]}
  - {a: aarhus, b: kiel, te_metric: 3}
  - {a: oslo, b: malmo, te_metric: 5}
  - {a: malmo, b: kiel, te_metric: 4}
`))
	if err != nil {
		log.Fatal(err)
	}
	snap, err := ted.NewSnapshot(topology)
	if err != nil {
		log.Fatal(err)
	}
	oslo, _ := snap.NodeByName("oslo")
	kiel, _ := snap.NodeByName("kiel")

	var searcher compute.Searcher
	result, err := searcher.Compute(context.Background(), snap, &compute.Request{
		Members: []compute.Member{{From: oslo, To: kiel}, {From: oslo, To: kiel}},
		Groups:  []compute.Group{{Disjoint: compute.NodeDisjoint | compute.SRLGDisjoint}},
	}, compute.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, path := range result.Paths {
		fmt.Print("oslo")
		for _, arc := range path.Arcs {
			fmt.Print(" > ", snap.Node(snap.To(arc)).Name)
		}
		fmt.Println(", cost", path.Cost)
	}
	fmt.Println("shared SRLGs:", len(result.Groups[0].SRLGs), "proved:", result.Proved)
	// Output:
	// oslo > kiel, cost 6
	// oslo > malmo > kiel, cost 9
	// shared SRLGs: 0 proved: true
}
