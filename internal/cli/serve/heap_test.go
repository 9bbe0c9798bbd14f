package serve

import (
	"slices"
	"testing"
)

func TestGCPercent(t *testing.T) {
	for liveMiB, want := range map[uint64]int{0: 400, 10: 200, 20: 100, 40: 50, 80: 25, 4096: 22} {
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
		want                   []int // ticks
	}{
		{"some garbage", 400 * mib, 20 * mib, mib / 2, []int{3}},
		{"much garbage", 400 * mib, 60 * mib, mib / 2, []int{3, 4}},
		{"little garbage", 400 * mib, 10 * mib, 0, nil},
		{"busy", 400 * mib, 60 * mib, 2 * mib, nil},
		{"small heap", 40 * mib, 15 * mib, 0, nil},
	} {
		var quiet lull
		var got []int
		for tick := 1; tick <= 4; tick++ {
			if quiet.invites(heapState{c.live, c.live + c.garbage, uint64(tick) * c.perTick}) {
				got = append(got, tick)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: collections at ticks %v, want %v", c.name, got, c.want)
		}
	}
}
