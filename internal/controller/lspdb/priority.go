package lspdb

import "github.com/pced/pced/internal/spec"

// Preempts reports whether the LSP may displace those that hold at a lower priority
// than its setup priority (RFC 3209 §4.7.1).
func (l *LSP) Preempts() bool {
	return l.Holding.Valid && l.Constraints.Priority < spec.LowestPriority && l.Bandwidth() > 0
}

// YieldsTo reports whether the LSP can be displaced at a setup priority.
func (l *LSP) YieldsTo(priority uint8) bool {
	return l != nil && l.Yielding && l.Holding.Value > priority && l.Delegated && !l.Orphan
}

// Displaceable reports whether the LSP holds bandwidth that some priority could take,
// and would give all of it up by moving.
func (l *LSP) Displaceable() bool {
	return l.YieldsTo(0) && l.Bandwidth() > 0 && l.Target().Works() && !l.Reserved && len(l.Unacknowledged) == 0
}

// offersMore reports whether a new record of an LSP may let others displace what they
// could not before.
func (l *LSP) offersMore(old *LSP) bool {
	if !l.YieldsTo(0) {
		return false
	}
	return !old.YieldsTo(0) || old.Holding != l.Holding || l.Displaceable() && (!old.Displaceable() || old.Target() != l.Target() || old.Constraints != l.Constraints)
}

// A Yield is the bookings of some LSPs that are taken to have given way.
type Yield map[Arc]booking

// Add takes an LSP to have given way.
func (y Yield) Add(l *LSP) {
	for _, a := range l.Footprint(nil) {
		held := l.holds(a)
		y[a] = booking{total: y[a].total + held.total, signalled: y[a].signalled + held.signalled}
	}
}

// Remove undoes [Yield.Add].
func (y Yield) Remove(l *LSP) {
	for _, a := range l.Footprint(nil) {
		held := l.holds(a)
		y[a] = booking{total: y[a].total - held.total, signalled: y[a].signalled - held.signalled}
	}
}
