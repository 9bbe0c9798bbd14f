package serve

import "testing"

func TestGCPercent(t *testing.T) {
	for liveMiB, want := range map[uint64]int{0: 100, 20: 100, 40: 50, 80: 25, 4096: 25} {
		if got := gcPercent(liveMiB << 20); got != want {
			t.Errorf("with %d MiB live: got %d, want %d", liveMiB, got, want)
		}
	}
}
