package session_test

import (
	"context"
	"net"
	"runtime"
	"sync"
	"testing"

	"github.com/pced/pced/pcep/session"
)

// BenchmarkIdleSessions reports the heap and stack of a session that waits in
// Receive, with its goroutine and its half of a pipe.
func BenchmarkIdleSessions(b *testing.B) {
	const sessions = 10000
	inUse := func() float64 {
		runtime.GC()
		var m runtime.MemStats
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc + m.StackInuse)
	}
	for b.Loop() {
		ctx, cancel := context.WithCancel(b.Context())
		var up, ended sync.WaitGroup
		run := func(conn net.Conn, role session.Role) {
			s, err := session.Establish(ctx, conn, session.Config{Role: role, Open: standard})
			if up.Done(); err != nil {
				b.Error(err)
			}
			for err == nil {
				_, err = s.Receive()
			}
		}
		before := inUse()
		up.Add(sessions)
		for range sessions / 2 {
			pce, pcc := net.Pipe()
			ended.Go(func() { run(pce, session.PCE) })
			ended.Go(func() { run(pcc, session.PCC) })
		}
		up.Wait()
		b.ReportMetric((inUse()-before)/sessions, "B/session")
		cancel()
		ended.Wait()
	}
}
