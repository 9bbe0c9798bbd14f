package pcep_test

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/pced/pced/pcep"
)

// pairMessages returns the request for a disjoint pair, and a reply of ten hops each.
func pairMessages() []pcep.Message {
	group := []pcep.Association{{Type: pcep.AssociationDisjoint, ID: 1, Source: ends.Source, Disjoint: new(pcep.DisjointNode)}}
	cost := pcep.Attributes{Metrics: []pcep.Metric{{Type: pcep.MetricTE, Computed: true}}}
	ero := route(slices.Repeat([]pcep.Hop{&pcep.PrefixHop{Prefix: netip.PrefixFrom(ends.Source, 32)}}, 10)...)
	request := pcep.Request{RP: pcep.RP{ID: 1}, EndPoints: ends, Attributes: cost, Associations: group}
	reply := pcep.Reply{RP: request.RP, Associations: group, Paths: []pcep.Path{{ERO: ero, Attributes: cost}}}
	return []pcep.Message{&pcep.PCReq{Requests: []pcep.Request{request, request}}, &pcep.PCRep{Replies: []pcep.Reply{reply, reply}}}
}

func TestAllocations(t *testing.T) {
	buf := make([]byte, 0, 1024)
	for _, g := range golden {
		if n := testing.AllocsPerRun(10, func() { buf, _ = pcep.Append(buf[:0], g.message) }); n != 0 {
			t.Errorf("encoding %s allocates %v times", g.name, n)
		}
	}
	buf, _ = pcep.Append(buf[:0], pairMessages()[0])
	// The message and its list, then each request's metrics, associations and flags.
	if n := testing.AllocsPerRun(10, func() { _, _ = pcep.Decode(buf) }); n > 8 {
		t.Errorf("decoding the request for a pair allocates %v times", n)
	}
}

func BenchmarkCodec(b *testing.B) {
	for _, m := range pairMessages() {
		wire, err := pcep.Append(nil, m)
		if err != nil {
			b.Fatal(err)
		}
		b.Run("decode/"+m.Type().String(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _ = pcep.Decode(wire)
			}
		})
		b.Run("encode/"+m.Type().String(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _ = pcep.Append(wire[:0], m)
			}
		})
	}
}
