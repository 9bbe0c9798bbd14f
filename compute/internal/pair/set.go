package pair

import "math/bits"

// capacity is the number of arcs, or of resources, that a set can tell apart.
const capacity = 256

// A set holds arcs or resources. Unlike an array, a struct of four words stays
// in registers.
type set struct{ a, b, c, d uint64 }

// only holds the set of each single member.
var only = func() (sets [capacity]set) {
	for i := range 64 {
		sets[i].a, sets[64+i].b, sets[128+i].c, sets[192+i].d = 1<<i, 1<<i, 1<<i, 1<<i
	}
	return sets
}()

func (s set) or(t set) set      { return set{s.a | t.a, s.b | t.b, s.c | t.c, s.d | t.d} }
func (s set) and(t set) set     { return set{s.a & t.a, s.b & t.b, s.c & t.c, s.d & t.d} }
func (s set) without(t set) set { return set{s.a &^ t.a, s.b &^ t.b, s.c &^ t.c, s.d &^ t.d} }
func (s set) meets(t set) bool  { return s.a&t.a|s.b&t.b|s.c&t.c|s.d&t.d != 0 }
func (s set) empty() bool       { return s.a|s.b|s.c|s.d == 0 }

func (s set) count() int {
	return bits.OnesCount64(s.a) + bits.OnesCount64(s.b) + bits.OnesCount64(s.c) + bits.OnesCount64(s.d)
}

// first returns the least member of a set that is not empty.
func (s set) first() uint8 {
	// An empty word has 64 trailing zeros, and only then do the later ones count.
	a, b, c := bits.TrailingZeros64(s.a), bits.TrailingZeros64(s.b), bits.TrailingZeros64(s.c)
	return uint8(a + a>>6*(b+b>>6*(c+c>>6*bits.TrailingZeros64(s.d))))
}

// all yields the members in ascending order.
func (s set) all(yield func(uint8) bool) {
	for !s.empty() {
		i := s.first()
		if !yield(i) {
			return
		}
		s = s.without(only[i])
	}
}
