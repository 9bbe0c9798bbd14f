package pcep_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"runtime"
	"strings"
	"testing"
	"unicode"

	"github.com/pced/pced/pcep"
)

// checkStable wants a message that we wrote to be read without fault, and written
// the same again.
func checkStable(t *testing.T, wire []byte) {
	t.Helper()
	m, err := pcep.Decode(wire)
	if err != nil {
		t.Fatalf("cannot read our own %x: %v", wire, err)
	}
	if again, err := pcep.Append(nil, m); err != nil || !bytes.Equal(again, wire) {
		t.Fatalf("%v: %v\nwas %x\nnow %x", m, err, wire, again)
	}
}

func FuzzDecode(f *testing.F) {
	for _, g := range golden {
		f.Add(frame(f, g.message.Type(), g.objects))
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		if wire = bytes.Clone(wire); len(wire) >= 4 {
			binary.BigEndian.PutUint16(wire[2:], uint16(len(wire))) // or few inputs get past the header
		}
		m, err := pcep.Decode(wire)
		if err != nil {
			if _, ok := errors.AsType[pcep.Code](err); !ok {
				t.Fatalf("%v has no code", err)
			}
			return
		}
		if text := m.String(); strings.ContainsFunc(text, unicode.IsControl) {
			t.Fatalf("description %q has control characters", text)
		}
		checkRefusals(t, m)
		// What is read leniently need not be fit to send.
		if ours, err := pcep.Append(nil, m); err == nil {
			if _, err := pcep.Decode(ours); err != nil {
				t.Fatalf("cannot read our own %x: %v", ours, err)
			}
		}
	})
}

// checkRefusals wants a PCE to be able to refuse whatever it has read.
func checkRefusals(t *testing.T, m pcep.Message) {
	t.Helper()
	var refusals []*pcep.PCErr
	switch m := m.(type) {
	case *pcep.PCReq:
		for _, r := range m.Requests {
			refusals = append(refusals, r.Refuse(pcep.ErrMalformedObject))
		}
	case *pcep.PCRpt:
		for _, r := range m.Reports {
			refusals = append(refusals, r.Refuse(pcep.ErrMalformedObject))
		}
	}
	for _, refusal := range refusals {
		wire, err := pcep.Append(nil, refusal)
		if err != nil {
			t.Fatalf("cannot refuse %v: %v", m, err)
		}
		checkStable(t, wire)
	}
}

// The worst inputs repeat the smallest object or subobject that starts something new.
func TestDecodingAllocatesInProportion(t *testing.T) {
	const limit = 200 // bytes for each byte of the message
	worst := func(typ pcep.MessageType, first, repeated string) {
		wire := frame(t, typ, first+strings.Repeat(repeated, 60000/len(unhex(t, repeated))))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _ = pcep.Decode(wire) // sound or not
		runtime.ReadMemStats(&after)
		if factor := (after.TotalAlloc - before.TotalAlloc) / uint64(len(wire)); factor > limit {
			t.Errorf("%v of %s: %d bytes allocated for each byte", typ, repeated, factor)
		}
	}
	for _, typ := range []pcep.MessageType{3, 4, 5, 6, 10, 11, 12} {
		for _, class := range []string{"02", "04", "06", "07", "0b", "0c", "0d", "20", "21", "22", "28", "c8"} {
			worst(typ, rp1, class+"120004")
		}
	}
	worst(pcep.TypePCReq, "", "04120004 04120004 02120004 02120004")
	worst(pcep.TypePCRpt, "", "20100004 20100004 21100004 21100004")
	worst(pcep.TypePCRpt, "0710ea64", "40040000")
	worst(pcep.TypePCRpt, "1110ea68 00000000", "20040001")
	worst(pcep.TypePCRpt, "2010ea68 00001000", "03840000")
}
