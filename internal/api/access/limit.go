package access

import (
	"maps"
	"net/http"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// A client is an address with the name of the token that it used, if any.
type client struct {
	addr  netip.Addr
	token string
}

const (
	maxClients   = 4096 // whose rates are kept apart
	burstSeconds = 2    // of its rate that a client may use at once
)

// A limiter holds a token bucket for each client that has been busy of late.
type limiter struct {
	mu      sync.Mutex
	rate    int
	buckets map[client]*rate.Limiter
	swept   time.Time
}

func (l *limiter) allow(c client, perSecond int, now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.rate != perSecond {
		l.rate, l.buckets = perSecond, map[client]*rate.Limiter{}
	}
	if now.Sub(l.swept) > burstSeconds*time.Second {
		l.swept = now
		maps.DeleteFunc(l.buckets, func(_ client, b *rate.Limiter) bool { return b.TokensAt(now) >= float64(b.Burst()) })
	}
	if l.buckets[c] == nil && len(l.buckets) >= maxClients {
		c.addr = netip.Addr{} // the rest share one bucket for each token
	}
	if l.buckets[c] == nil {
		l.buckets[c] = rate.NewLimiter(rate.Limit(perSecond), burstSeconds*perSecond)
	}
	return l.buckets[c].AllowN(now, 1)
}

// Pace drops a client that takes longer than timeout over any part of a
// response. Unlike [http.Server.WriteTimeout], it lets a stream last.
func Pace(next http.Handler, timeout time.Duration) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		paced := &pacedWriter{w, http.NewResponseController(w), timeout}
		defer paced.extend() // for what the server has yet to flush
		next.ServeHTTP(paced, r)
	})
}

// pacedChunk is how many bytes a client must take within the timeout.
const pacedChunk = 256 << 10

type pacedWriter struct {
	http.ResponseWriter
	controller *http.ResponseController
	timeout    time.Duration
}

// extend fails only on a connection that is closed, where the next write does too.
func (p *pacedWriter) extend() { _ = p.controller.SetWriteDeadline(time.Now().Add(p.timeout)) }

func (p *pacedWriter) Write(data []byte) (written int, err error) {
	for chunk := range slices.Chunk(data, pacedChunk) {
		p.extend()
		n, err := p.ResponseWriter.Write(chunk)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

func (p *pacedWriter) Flush() {
	p.extend()
	_ = p.controller.Flush() // the next write reports a failure
}

func (p *pacedWriter) Unwrap() http.ResponseWriter { return p.ResponseWriter }
