// Package tcpauth opens TCP connections that may be signed with TCP-MD5
// (RFC 2385), as BGP and PCEP peers expect.
//
// Multipath TCP, which Go enables on listeners by default, is always off: the
// kernel refuses keys on such sockets. Keys need Linux.
package tcpauth

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"time"
)

// MaxKeyLen is the longest key that the kernel takes, in bytes.
const MaxKeyLen = 80

// ErrUnsupported reports that this system cannot sign TCP segments.
var ErrUnsupported = errors.New("TCP-MD5 needs Linux with CONFIG_TCP_MD5SIG")

// Keys maps peers to their keys. The longest matching prefix counts. A peer
// with a key must sign every segment, and any other peer must sign none.
type Keys map[netip.Prefix]string

// A Listener accepts TCP connections. The kernel drops wrongly signed segments
// before Accept sees them: [Listener.WatchRefused] reports those.
type Listener struct {
	net.Listener
	raw syscall.RawConn

	mu   sync.Mutex
	keys Keys // those that the socket holds
}

// Listen listens on a host and port. The keys, which may be nil, are in force
// before the first connection can arrive.
func Listen(ctx context.Context, address string, keys Keys) (*Listener, error) {
	l := new(Listener)
	lc := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
		l.raw, l.keys = raw, Keys{}
		return l.SetKeys(keys)
	}}
	lc.SetMultipathTCP(false)
	var err error
	if l.Listener, err = lc.Listen(ctx, "tcp", address); err != nil {
		return nil, err
	}
	if l.raw, err = l.Listener.(*net.TCPListener).SyscallConn(); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// SetKeys replaces the keys. Open connections keep the key that they began with.
func (l *Listener) SetKeys(keys Keys) error {
	for peer, key := range keys {
		if err := check(peer, key); err != nil {
			return err
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for peer, key := range keys {
		if key == "" || key == l.keys[peer] {
			continue
		}
		if err := setKey(l.raw, peer, key); err != nil {
			return err
		}
		l.keys[peer] = key
	}
	for peer := range l.keys {
		if keys[peer] != "" {
			continue
		}
		if err := setKey(l.raw, peer, ""); err != nil {
			return err
		}
		delete(l.keys, peer)
	}
	return nil
}

// WatchRefused calls report with the number of segments newly dropped for a
// wrong, missing or unexpected signature, at most once an interval, until ctx
// ends. The kernel does not tell who sent them. Where it keeps no such count,
// WatchRefused returns at once.
func (l *Listener) WatchRefused(ctx context.Context, interval time.Duration, report func(segments int)) {
	// The listener's count includes other drops, and the system's includes
	// other sockets. What both have risen by is ours.
	var ours uint32
	system, err := signatureFailures()
	if err != nil {
		return
	}
	tick := time.NewTicker(interval)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		drops, err := socketDrops(l.raw)
		if err != nil || drops == ours {
			continue
		}
		failures, err := signatureFailures()
		if err != nil {
			continue
		}
		if n := min(uint64(drops-ours), failures-system); n > 0 {
			report(int(n))
		}
		ours, system = drops, failures
	}
}

// Dial connects to remote, from local if that is valid, and signs with key
// unless it is empty. A peer with another key stays silent, so give ctx a
// deadline.
func Dial(ctx context.Context, local netip.Addr, remote netip.AddrPort, key string) (net.Conn, error) {
	var d net.Dialer
	d.SetMultipathTCP(false)
	if local.IsValid() {
		d.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(local, 0))
	}
	if key != "" {
		peer := Host(remote.Addr())
		if err := check(peer, key); err != nil {
			return nil, err
		}
		d.Control = func(_, _ string, raw syscall.RawConn) error { return setKey(raw, peer, key) }
	}
	return d.DialContext(ctx, "tcp", remote.String())
}

// Host returns the prefix that holds only addr.
func Host(addr netip.Addr) netip.Prefix {
	addr = addr.Unmap()
	return netip.PrefixFrom(addr, addr.BitLen())
}

func check(peer netip.Prefix, key string) error {
	switch {
	case !peer.IsValid():
		return errors.New("a TCP-MD5 key has no peer address")
	case len(key) > MaxKeyLen:
		return fmt.Errorf("the TCP-MD5 key for %s has %d bytes: the limit is %d", peer, len(key), MaxKeyLen)
	}
	return nil
}
