package bgpls

import (
	"time"

	"github.com/pced/pced/ted"
)

const (
	// minCollapse is the least loss that can start a hold-down, so that even in
	// a small network a few real failures are acted on at once.
	minCollapse = 6
	// Losses add up for as long as they come less than collapseGap apart.
	collapseGap = 5 * time.Second
)

// A size counts what paths need: links, router IDs and nodes with SIDs.
type size [3]int

func sizeOf(t *ted.Topology) size {
	s := size{len(t.Links)}
	for _, node := range t.Nodes {
		if node.RouterID.IsValid() || node.RouterID6.IsValid() {
			s[1]++
		}
		if len(node.SRGB) > 0 && len(node.PrefixSIDs) > 0 || len(node.SRv6SIDs) > 0 {
			s[2]++
		}
	}
	return s
}

// lossFrom reports whether s lacks anything of before, and whether most.
func (s size) lossFrom(before size) (some, most bool) {
	for i := range s {
		lost := before[i] - s[i]
		some, most = some || lost > 0, most || lost >= minCollapse && 2*lost > before[i]
	}
	return some, most
}

// A holdDown keeps a topology from being used while most of the network is
// missing from it. A reflector that has lost its own feed withdraws everything,
// and acting on that would tear down LSPs that carry traffic.
type holdDown struct {
	period   time.Duration // not positive if off
	last     size          // of the last topology admitted
	peak     size          // before the present run of losses
	lastLoss time.Time
	until    time.Time // zero unless active
}

func (h *holdDown) active() bool { return !h.until.IsZero() }

// admit reports whether a topology of the given size may be used. Whole says
// that some feed is up and complete, and quiet that no UPDATEs are arriving.
func (h *holdDown) admit(now time.Time, next size, whole, quiet bool) bool {
	if h.active() {
		missing, _ := next.lossFrom(h.last)
		_, collapsed := next.lossFrom(h.peak)
		recovered := !collapsed && (quiet || !missing)
		if !recovered && (now.Before(h.until) || !whole) {
			return false
		}
		h.until, h.last, h.peak = time.Time{}, next, next
		return true
	}
	if now.Sub(h.lastLoss) > collapseGap {
		h.peak = h.last
	}
	if some, _ := next.lossFrom(h.last); some {
		h.lastLoss = now
	}
	if _, collapsed := next.lossFrom(h.peak); collapsed && h.period > 0 {
		h.until = now.Add(h.period)
		return false
	}
	h.last = next
	for i := range next {
		h.peak[i] = max(h.peak[i], next[i])
	}
	return true
}
