package bgpls

import (
	"testing"
	"time"
)

func TestHoldDown(t *testing.T) {
	type step struct {
		second, links int
		lost, quiet   bool
		admitted      bool
	}
	for name, steps := range map[string][]step{
		"half may fail at once":        {{0, 100, false, false, true}, {1, 50, false, false, true}},
		"a tiny network may lose all":  {{0, 5, false, false, true}, {1, 0, false, false, true}},
		"losses far apart":             {{0, 100, false, false, true}, {10, 60, false, false, true}, {20, 35, false, false, true}},
		"losses close together add up": {{0, 100, false, false, true}, {10, 60, false, false, true}, {14, 35, false, false, false}},
		"it ends in time":              {{0, 100, false, false, true}, {1, 0, false, false, false}, {30, 0, false, true, false}, {31, 0, false, true, true}},
		"but not without a feed":       {{0, 100, false, false, true}, {1, 0, false, false, false}, {99, 0, true, true, false}},
		"a whole return ends it":       {{0, 100, false, false, true}, {1, 0, false, false, false}, {2, 100, false, false, true}},
		"most must return and settle":  {{0, 100, false, false, true}, {1, 0, false, false, false}, {2, 90, false, false, false}, {4, 90, false, true, true}},
	} {
		h := holdDown{period: 30 * time.Second}
		for i, s := range steps {
			if got := h.admit(time.Unix(int64(s.second), 0), size{s.links}, !s.lost, s.quiet); got != s.admitted {
				t.Errorf("%s: step %d admitted = %v", name, i, got)
			}
		}
	}
}
