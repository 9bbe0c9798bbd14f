package stateful

import (
	"runtime"
	"testing"
	"time"
)

func TestStalledSeesAHeldLock(t *testing.T) {
	d := new(Driver)
	d.mu.Lock()
	d.Stalled()
	time.Sleep(time.Millisecond)
	if got := d.Stalled(); got < time.Millisecond {
		t.Errorf("stalled for %v while the lock is held", got)
	}
	d.mu.Unlock()
	for d.Stalled() > 0 {
		runtime.Gosched()
	}
}
