package pair

import "math/bits"

// The numbers of links, and of resources, that sets can tell apart.
const (
	maxLinks     = 128
	maxResources = 2 * maxLinks
)

// A half holds links, or as many other things. Unlike an array, a struct of a few words
// stays in registers.
type half struct{ a, b uint64 }

func (s half) or(t half) half      { return half{s.a | t.a, s.b | t.b} }
func (s half) and(t half) half     { return half{s.a & t.a, s.b & t.b} }
func (s half) without(t half) half { return half{s.a &^ t.a, s.b &^ t.b} }
func (s half) meets(t half) bool   { return s.a&t.a|s.b&t.b != 0 }
func (s half) empty() bool         { return s.a|s.b == 0 }
func (s half) count() int          { return bits.OnesCount64(s.a) + bits.OnesCount64(s.b) }

// first returns the least member, or maxLinks if there is none.
func (s half) first() uint8 {
	a := bits.TrailingZeros64(s.a) // 64 for an empty word, and only then does the next count
	return uint8(a + -(a>>6)&bits.TrailingZeros64(s.b))
}

// A set holds resources. Links have the lowest numbers, so all are in its low half.
type set struct{ low, high half }

// only holds the set of each single member.
var only = func() (sets [maxResources]set) {
	for i := range 64 {
		sets[i].low.a, sets[64+i].low.b, sets[128+i].high.a, sets[192+i].high.b = 1<<i, 1<<i, 1<<i, 1<<i
	}
	return sets
}()

func (s set) or(t set) set      { return set{s.low.or(t.low), s.high.or(t.high)} }
func (s set) and(t set) set     { return set{s.low.and(t.low), s.high.and(t.high)} }
func (s set) without(t set) set { return set{s.low.without(t.low), s.high.without(t.high)} }
func (s set) meets(t set) bool  { return !s.and(t).empty() }
func (s set) empty() bool       { return s.low.or(s.high).empty() }
func (s set) count() int        { return s.low.count() + s.high.count() }

// all yields the members in ascending order.
func (s set) all(yield func(uint8) bool) {
	for i, word := range [...]uint64{s.low.a, s.low.b, s.high.a, s.high.b} {
		for ; word != 0; word &= word - 1 {
			if !yield(uint8(64*i + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}
