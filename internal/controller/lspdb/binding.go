package lspdb

import (
	"hash/maphash"
	"maps"
	"net/netip"
	"slices"

	"github.com/pced/pced/ted"
)

// Bindings are the binding SIDs of an LSP (RFC 9604), each a [LabelHop] or an
// [SRv6Hop]. They never change.
type Bindings struct {
	Reported []Hop
	// Asked is what the operator wants, or zero; without a value, the router picks one.
	// Former is the value that was asked for before.
	Asked, Former Hop
}

// Bindings returns the LSP's binding SIDs.
func (l *LSP) Bindings() Bindings {
	if b := l.rare().bindings; b != nil {
		return *b
	}
	return Bindings{}
}

// SetReportedBindings replaces those that the router has, in an LSP that is being edited.
func (l *LSP) SetReportedBindings(sids []Hop) {
	if b := l.Bindings(); !slices.Equal(b.Reported, sids) {
		l.extras = &extras{&Bindings{sids, b.Asked, b.Former}, l.rare().steering}
	}
}

// AskBinding replaces the one that the operator wants, in an LSP that is being edited.
func (l *LSP) AskBinding(sid Hop) {
	b := l.Bindings()
	if slices.Contains(b.Reported, b.Asked) {
		b.Former = b.Asked
	}
	l.extras = &extras{&Bindings{b.Reported, sid, b.Former}, l.rare().steering}
}

// IsSID reports whether the hop has a label or an SRv6 SID that could be a binding SID.
func (h Hop) IsSID() bool {
	return h.Kind == LabelHop && h.Value != 0 || h.Kind == SRv6Hop && h.Addr.IsValid()
}

// A claim is a binding SID that an LSP reports.
type claim struct {
	key Hop // see [claimKey]
	lsp ID
}

// claimKey qualifies a label with the address of its head-end, to which it is local.
func claimKey(sid Hop, head netip.Addr) Hop {
	if sid.Kind == LabelHop {
		sid.Addr = head
	}
	return sid
}

var bucketSeed = maphash.MakeSeed()

// bucket returns the place of a key in the hash table of claims.
func bucket(key Hop) int { return int(maphash.Comparable(bucketSeed, key) % (1 << 16)) }

// claimants returns the LSPs that report what a router reads as a binding SID.
func (f *Frozen) claimants(at ted.NodeID, sid Hop) (lsps []*LSP) {
	heads := make([]netip.Addr, 1, 64)
	if sid.Kind == LabelHop {
		heads = f.index.appendAddresses(heads[:0], at)
	}
	for _, head := range heads {
		key := claimKey(sid, head)
		for _, c := range f.claims.get(bucket(key)) {
			if c.key == key && (!head.IsValid() || f.index.Node(head) == at) && !slices.Contains(lsps, f.LSP(c.lsp)) {
				lsps = append(lsps, f.LSP(c.lsp))
			}
		}
	}
	return lsps
}

// A BindingWatcher hears of what binding SIDs do to other LSPs. It must not write to
// the database.
type BindingWatcher interface {
	// Outdated says that an LSP's paths go through one that has changed.
	Outdated(ID)
	// Bound says that an LSP has a new binding SID, which lists may have had before.
	Bound(l *LSP, sid Hop)
}

// rebind keeps the indices of binding SIDs once a record has been replaced.
func (db *DB) rebind(old, l *LSP) {
	db.depend(old, false)
	db.depend(l, true)
	was, is := old.Bindings().Reported, l.Bindings().Reported
	if len(was)+len(is) == 0 {
		return
	}
	moved := old == nil || l == nil || old.Source != l.Source
	same := !moved && slices.Equal(was, is)
	if same && old.occupiesAs(l) && old.Destination == l.Destination {
		return
	} else if !same {
		db.reclaim(old, l)
	}
	if db.Watcher == nil {
		return
	}
	db.outdate(slices.Concat(was, is))
	for _, sid := range is {
		if moved || !slices.Contains(was, sid) {
			db.Watcher.Bound(l, sid)
		}
	}
}

func (db *DB) reclaim(old, l *LSP) {
	for _, sid := range old.Bindings().Reported {
		c := claim{claimKey(sid, old.Source), old.ID}
		rest := slices.DeleteFunc(slices.Clone(db.claims.get(bucket(c.key))), func(other claim) bool { return other == c })
		db.claims.set(db.era.Load(), bucket(c.key), rest)
	}
	for _, sid := range l.Bindings().Reported {
		c := claim{claimKey(sid, l.Source), l.ID}
		db.claims.set(db.era.Load(), bucket(c.key), append(slices.Clip(db.claims.get(bucket(c.key))), c))
	}
}

// depend files an LSP under the SIDs of its paths that are [Path.Bound], or takes it out.
func (db *DB) depend(l *LSP, add bool) {
	if l == nil {
		return
	}
	for p := range l.paths {
		if !p.Bound {
			continue
		}
		for h := range p.Route.Hops {
			switch ids := db.dependents[h]; {
			case add && ids != nil:
				ids[l.ID] = true
			case add && db.dependents != nil:
				db.dependents[h] = map[ID]bool{l.ID: true}
			case add:
				db.dependents = map[Hop]map[ID]bool{h: {l.ID: true}}
			default:
				if delete(ids, l.ID); len(ids) == 0 {
					delete(db.dependents, h)
				}
			}
		}
	}
}

// outdate tells the watcher of every LSP that may go through some binding SIDs, at any depth.
func (db *DB) outdate(sids []Hop) {
	seen := map[ID]bool{}
	for i := 0; i < len(sids); i++ {
		for _, id := range slices.Sorted(maps.Keys(db.dependents[sids[i]])) {
			if !seen[id] {
				seen[id], sids = true, append(sids, db.LSP(id).Bindings().Reported...)
				db.Watcher.Outdated(id)
			}
		}
	}
}
