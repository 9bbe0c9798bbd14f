package advise

import "math/bits"

// A set has a bit for each candidate.
type set []uint64

func newSet(candidates int) set { return make(set, (candidates+63)/64) }

func (s set) has(c int) bool { return s[c/64]>>(c%64)&1 != 0 }
func (s set) add(c int)      { s[c/64] |= 1 << (c % 64) }
func (s set) remove(c int)   { s[c/64] &^= 1 << (c % 64) }

// members yields the candidates in ascending order.
func (s set) members(yield func(int) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(64*i + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

func (s set) meets(o set) bool {
	for i, word := range s {
		if word&o[i] != 0 {
			return true
		}
	}
	return false
}

func (s set) within(o set) bool {
	for i, word := range s {
		if word&^o[i] != 0 {
			return false
		}
	}
	return true
}

func (s set) minus(o set) set {
	rest := make(set, len(s))
	for i, word := range s {
		rest[i] = word &^ o[i]
	}
	return rest
}
