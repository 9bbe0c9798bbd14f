package pcep_test

import (
	"bytes"
	"testing"

	"github.com/pced/pced/pcep"
)

func TestBidirectionalFlags(t *testing.T) {
	const doubleSided = " 28100018 00000000 00050007 0a000001 00360004 "
	for flags, want := range map[string]pcep.Bidirectional{
		"00000000": {}, "00000001": {Reverse: true}, "00000002": {CoRouted: true}, "00000003": {Reverse: true, CoRouted: true},
	} {
		objects := lsp1 + doubleSided + flags + emptyERO
		m := decode(t, pcep.TypePCRpt, objects)
		if a := m.(*pcep.PCRpt).Reports[0].Associations[0]; a.Type != pcep.AssociationDoubleSided || *a.Bidirectional != want {
			t.Errorf("%s reads as %+v", flags, a)
		}
		if again, err := pcep.Append(nil, m); err != nil || !bytes.Equal(again, frame(t, pcep.TypePCRpt, objects)) {
			t.Errorf("%s is written as %x: %v", flags, again, err)
		}
	}
}
