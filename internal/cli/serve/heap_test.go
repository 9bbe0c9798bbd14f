package serve

import "testing"

func TestGCPercent(t *testing.T) {
	for liveMiB, want := range map[uint64]int{0: 100, 20: 100, 40: 50, 80: 25, 4096: 25} {
		if got := gcPercent(liveMiB << 20); got != want {
			t.Errorf("with %d MiB live: got %d, want %d", liveMiB, got, want)
		}
	}
}

func TestOnlyALullWithMuchGarbageInvitesACollection(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		name                   string
		live, garbage, perTick uint64
		want                   bool
	}{
		{"quiet", 400 * mib, 30 * mib, mib / 2, true},
		{"busy", 400 * mib, 30 * mib, 2 * mib, false},
		{"little garbage", 400 * mib, 20 * mib, 0, false},
		{"small heap", 40 * mib, 15 * mib, 0, false},
	} {
		var quiet lull
		for tick := range uint64(lullTicks) {
			got := quiet.invites(heapState{c.live, c.live + c.garbage, tick * c.perTick})
			if want := c.want && tick == lullTicks-1; got != want {
				t.Errorf("%s: tick %d gives %t", c.name, tick, got)
			}
		}
	}
}
