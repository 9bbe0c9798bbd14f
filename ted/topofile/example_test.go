package topofile_test

import (
	"log"
	"os"

	"github.com/pced/pced/ted/topofile"
)

// A GML file gets router IDs, addresses, metrics and SIDs.
func Example() {
	topology, err := topofile.Parse([]byte(`graph [
		node [ id 1 label "oslo" ]
		node [ id 2 label "kiel" ]
		edge [ source 1 target 2 dist 640 ]
	]`))
	if err != nil {
		log.Fatal(err)
	}
	if err := topofile.WriteYAML(os.Stdout, topology); err != nil {
		log.Fatal(err)
	}
	// Output:
	// version: 1
	// srgb: {start: 16000, size: 8000}
	// nodes:
	//   - {name: oslo, router_id: 10.0.0.1, sid_index: 1}
	//   - {name: kiel, router_id: 10.0.0.2, sid_index: 2}
	// links:
	//   - {a: oslo, b: kiel, a_addr: 10.128.0.0, b_addr: 10.128.0.1, te_metric: 640, delay_us: 3200, a_adj_sid: 100000, b_adj_sid: 100000}
}
