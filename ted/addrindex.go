package ted

import (
	"maps"
	"net/netip"
)

// ambiguous stands in an address index for an address with several owners.
const ambiguous = -1

// An addrIndex finds the owners of addresses. IPv4 has a map of its own, which
// is a quarter of the size and holds no pointers.
type addrIndex[ID ~int32] struct {
	v4 map[[4]byte]ID
	v6 map[netip.Addr]ID
}

func newAddrIndex[ID ~int32](size int) addrIndex[ID] {
	return addrIndex[ID]{make(map[[4]byte]ID, size), map[netip.Addr]ID{}}
}

// find returns an address's owner, which may be ambiguous.
func (x addrIndex[ID]) find(addr netip.Addr) (owner ID, ok bool) {
	if addr.Is4() {
		owner, ok = x.v4[addr.As4()]
	} else {
		owner, ok = x.v6[addr]
	}
	return owner, ok
}

// claim enters the valid addresses under owner, or as ambiguous.
func (x addrIndex[ID]) claim(owner ID, addrs ...netip.Addr) {
	for _, addr := range addrs {
		if addr.Is4() {
			claim(x.v4, addr.As4(), owner)
		} else if addr.IsValid() {
			claim(x.v6, addr, owner)
		}
	}
}

func claim[K comparable, ID ~int32](index map[K]ID, key K, owner ID) {
	if other, taken := index[key]; taken && other != owner {
		owner = ambiguous
	}
	index[key] = owner
}

// fallBackOn adds the addresses that only weaker has. It uses weaker up.
func (x addrIndex[ID]) fallBackOn(weaker addrIndex[ID]) {
	maps.DeleteFunc(weaker.v4, func(addr [4]byte, _ ID) bool { _, ok := x.v4[addr]; return ok })
	maps.DeleteFunc(weaker.v6, func(addr netip.Addr, _ ID) bool { _, ok := x.v6[addr]; return ok })
	maps.Copy(x.v4, weaker.v4)
	maps.Copy(x.v6, weaker.v6)
}
