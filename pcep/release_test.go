package pcep_test

import (
	"encoding/json"
	"runtime"
	"strings"
	"testing"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/pcep"
)

func TestNothingOfAReleasedRequestShowsInTheNext(t *testing.T) {
	defer runtime.GC() // two collections empty the pool, for the tests that tell nil from empty
	defer runtime.GC()
	wires := [][]byte{testenv.Must(pcep.Append(nil, pairMessages()[0])), frame(t, pcep.TypePCReq, "")}
	for _, g := range golden {
		if g.message.Type() == pcep.TypePCReq {
			wires = append(wires, frame(t, pcep.TypePCReq, g.objects))
		}
	}
	decode := func(wire []byte) *pcep.PCReq { return testenv.Must(pcep.Decode(wire)).(*pcep.PCReq) }
	fields := func(m *pcep.PCReq) string {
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
