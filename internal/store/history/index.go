package history

import (
	"encoding/binary"
	"hash/crc32"
	"math"
)

// An index tells which segments a query may skip. It has the span of their times, and a
// Bloom filter of their terms.
type index struct {
	Earliest, Latest int64 // Unix nanoseconds
	Terms            [1 << 13]byte
}

func newIndex() *index { return &index{Earliest: math.MaxInt64, Latest: math.MinInt64} }

// bits returns the term's places in the filter: four parts of one FNV-1a hash, mixed
// as by SplitMix64. They are stored, so this must never change.
func (t term) bits() [4]uint16 {
	const offset, prime = 14695981039346656037, 1099511628211
	h := (offset ^ uint64(t.field)) * prime
	for i := range len(t.value) {
		h = (h ^ uint64(t.value[i])) * prime
	}
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	h ^= h >> 31
	return [...]uint16{uint16(h), uint16(h >> 16), uint16(h >> 32), uint16(h >> 48)}
}

func (x *index) add(e *Entry) {
	x.Earliest, x.Latest = min(x.Earliest, e.Time.UnixNano()), max(x.Latest, e.Time.UnixNano())
	e.terms(func(t term) {
		for _, bit := range t.bits() {
			x.Terms[bit/8] |= 1 << (bit % 8)
		}
	})
}

func (x *index) mayHave(t term) bool {
	for _, bit := range t.bits() {
		if x.Terms[bit/8]&(1<<(bit%8)) == 0 {
			return false
		}
	}
	return true
}

// encode ends in a checksum, since a damaged index would hide entries.
func (x *index) encode() []byte {
	text := binary.BigEndian.AppendUint64(nil, uint64(x.Earliest))
	text = append(binary.BigEndian.AppendUint64(text, uint64(x.Latest)), x.Terms[:]...)
	return binary.BigEndian.AppendUint32(text, crc32.ChecksumIEEE(text))
}

// decodeIndex returns nil for one that is damaged.
func decodeIndex(text []byte) *index {
	const times, size = 16, 16 + len(index{}.Terms)
	if len(text) != size+crc32.Size || crc32.ChecksumIEEE(text[:size]) != binary.BigEndian.Uint32(text[size:]) {
		return nil
	}
	x := &index{Earliest: int64(binary.BigEndian.Uint64(text)), Latest: int64(binary.BigEndian.Uint64(text[8:]))}
	copy(x.Terms[:], text[times:])
	return x
}
