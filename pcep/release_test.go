package pcep_test

import (
	"encoding/json"
	"net/netip"
	"runtime"
	"strings"
	"testing"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/pcep"
)

func TestNothingOfAReleasedMessageShowsInTheNext(t *testing.T) {
	defer runtime.GC() // two collections empty the pool, for the tests that tell nil from empty
	defer runtime.GC()
	wires := [][]byte{testenv.Must(pcep.Append(nil, pairMessages()[0])), frame(t, pcep.TypePCReq, ""), frame(t, pcep.TypePCRpt, "")}
	for _, g := range golden {
		if typ := g.message.Type(); typ == pcep.TypePCReq || typ == pcep.TypePCRpt {
			wires = append(wires, frame(t, typ, g.objects))
		}
	}
	address, label := &pcep.PrefixHop{Prefix: netip.MustParsePrefix("10.0.0.1/32"), Loose: true}, &pcep.SRHop{SID: 16001}
	other := &pcep.PrefixHop{Prefix: netip.MustParsePrefix("10.0.0.2/32")}
	for _, hops := range [][]pcep.Hop{{address, other, address}, {other, &pcep.ASHop{AS: 1}, address, other}, {label}, {label, &pcep.SRHop{SID: 17}}} {
		report := pcep.Report{LSP: pcep.LSP{PLSPID: 1}, ERO: &pcep.Route{Hops: hops}, RRO: &pcep.Route{Hops: hops[:1]}}
		wires = append(wires, testenv.Must(pcep.Append(nil, &pcep.PCRpt{Reports: []pcep.Report{report, report}})))
	}
	type releaser interface{ Release() }
	decode := func(wire []byte) releaser { return testenv.Must(pcep.Decode(wire)).(releaser) }
	fields := func(m releaser) string {
		return strings.ReplaceAll(string(testenv.Must(json.Marshal(m))), "[]", "null")
	}
	var fresh []string
	for _, wire := range wires {
		fresh = append(fresh, fields(decode(wire)))
	}
	for _, before := range wires {
		for i, wire := range wires {
			decode(before).Release()
			if got := fields(decode(wire)); got != fresh[i] {
				t.Fatalf("after %v:\n got %s\nwant %s", decode(before), got, fresh[i])
			}
		}
	}
}
