package pcep_test

import (
	"fmt"
	"log"
	"net/netip"

	"github.com/pced/pced/pcep"
)

func Example() {
	wire, err := pcep.Append(nil, &pcep.PCReq{Requests: []pcep.Request{{
		RP:         pcep.RP{ID: 1},
		EndPoints:  pcep.EndPoints{Source: netip.MustParseAddr("10.0.0.1"), Destination: netip.MustParseAddr("10.0.0.2")},
		Attributes: pcep.Attributes{Metrics: []pcep.Metric{{Type: pcep.MetricDelay, Bound: true, Value: 5000}}},
	}}})
	if err != nil {
		log.Fatal(err)
	}
	m, err := pcep.Decode(wire)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(wire), "bytes:", m)
	// Output: 40 bytes: PCReq {id=1 10.0.0.1->10.0.0.2 delay<=5000}
}

func ExampleRequest_Refuse() {
	// A PCReq whose only request has an RP, but no END-POINTS.
	m, err := pcep.Decode([]byte{0x20, 3, 0, 16, 2, 0x12, 0, 12, 0, 0, 0, 0, 0, 0, 0, 7})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range m.(*pcep.PCReq).Requests {
		if r.Fault != nil {
			fmt.Println(r.Refuse(r.Fault.Code))
		}
	}
	// Output: PCErr {id=7 END-POINTS object missing (PCErr 6/3)}
}
