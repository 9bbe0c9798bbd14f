package live

import (
	"context"
	"net"
	"net/netip"
	"sync"
)

// A panel connects simulated routers to the daemon over loopback TCP. A PCE
// allows one session to an address, and some systems have no loopback address
// but 127.0.0.1. So the panel is a listener whose connections each give a
// router's own address as their remote one.
type panel struct {
	net.Listener
	connected chan net.Conn
	closed    chan struct{}
	closing   sync.Once
}

func newPanel() (*panel, error) {
	listener, err := net.Listen("tcp", AnyPort)
	return &panel{Listener: listener, connected: make(chan net.Conn), closed: make(chan struct{})}, err
}

// dial returns a router's end of a new connection. It serves one goroutine at a time.
func (p *panel) dial(ctx context.Context, router netip.Addr) (net.Conn, error) {
	near, err := new(net.Dialer).DialContext(ctx, "tcp", p.Addr().String())
	if err != nil {
		return nil, err
	}
	far, err := p.farEnd(near)
	if err != nil {
		near.Close()
		return nil, err
	}
	port := netip.MustParseAddrPort(near.LocalAddr().String()).Port()
	select {
	case p.connected <- relabelled{far, net.TCPAddrFromAddrPort(netip.AddrPortFrom(router, port))}:
		return near, nil
	case <-p.closed:
		near.Close()
		far.Close()
		return nil, net.ErrClosed
	}
}

// farEnd accepts the other end of near, and turns strangers away.
func (p *panel) farEnd(near net.Conn) (net.Conn, error) {
	for {
		far, err := p.Listener.Accept()
		if err != nil || far.RemoteAddr().String() == near.LocalAddr().String() {
			return far, err
		}
		far.Close()
	}
}

func (p *panel) Accept() (net.Conn, error) {
	select {
	case conn := <-p.connected:
		return conn, nil
	case <-p.closed:
		return nil, net.ErrClosed
	}
}

func (p *panel) Close() error {
	p.closing.Do(func() { close(p.closed) })
	return p.Listener.Close()
}

type relabelled struct {
	net.Conn
	remote net.Addr
}

func (r relabelled) RemoteAddr() net.Addr { return r.remote }
