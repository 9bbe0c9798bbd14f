// Package bgpls exchanges topologies with BGP peers as link state (RFC 9552).
//
// A [Source] learns a topology from routers or route reflectors. A [Speaker]
// plays one to them.
package bgpls

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/pced/pced/internal/tcpauth"
	"github.com/pced/pced/ted/bgpls/internal/session"
)

// Defaults for settings that are left zero.
const (
	DefaultPort     = 179
	DefaultHoldTime = 90 * time.Second
	DefaultHoldDown = 30 * time.Second
	DefaultMaxNLRIs = 1_000_000
)

// Peering holds the settings of our BGP sessions.
type Peering struct {
	AS       uint32
	RouterID netip.Addr // IPv4; by default, each connection's own address
	Listen   string     // host and port; empty to accept no connections
	// HoldTime is the hold time that we offer, of 3 s or more. A negative one
	// offers 0, which turns keepalives off.
	HoldTime time.Duration
	Peers    []Peer
	Logger   *zap.Logger // may be nil
}

// A Peer is a BGP neighbour. It may always connect to us if we listen.
type Peer struct {
	Address      netip.Addr
	Port         uint16     // to dial
	AS           uint32     // by default ours, for iBGP
	Dial         bool       // we connect to it as well
	LocalAddress netip.Addr // to dial from; optional
	MD5Key       string     // for TCP-MD5 (RFC 2385), on Linux; optional
}

// PeerStatus is the state of a peer.
type PeerStatus struct {
	Address     netip.Addr
	AS          uint32
	Established bool
	Since       time.Time     // when it came up, went down or was added
	RouterID    netip.Addr    // of its latest session
	HoldTime    time.Duration // of its latest session
	LastError   string        // why there is no session

	Synced     bool // its session has sent a whole table
	NLRIs      int  // announced in this session
	StaleNLRIs int  // kept from earlier sessions
}

func (p *Peering) logger() *zap.Logger { return cmp.Or(p.Logger, zap.NewNop()) }

func (p *Peering) newGroup(handle session.Handler, reg prometheus.Registerer) (*session.Group, error) {
	local := session.Local{AS: p.AS, RouterID: p.RouterID, HoldTime: max(0, cmp.Or(p.HoldTime, DefaultHoldTime)).Truncate(time.Second)}
	switch {
	case p.AS == 0:
		return nil, errors.New("BGP needs an AS number")
	case p.RouterID.IsValid() && (!p.RouterID.Is4() || p.RouterID.IsUnspecified()):
		return nil, fmt.Errorf("the BGP router ID %s is not a non-zero IPv4 address", p.RouterID)
	case p.HoldTime > 0 && p.HoldTime < 3*time.Second, p.HoldTime > math.MaxUint16*time.Second:
		return nil, fmt.Errorf("the BGP hold time %v is not between 3s and %ds", p.HoldTime, math.MaxUint16)
	}
	peers, err := p.resolve(p.Peers)
	if err != nil {
		return nil, err
	}
	group, err := session.NewGroup(local, p.Listen, peers, handle, p.logger(), reg)
	if err != nil {
		return nil, fmt.Errorf("BGP: %w", err)
	}
	return group, nil
}

// resolve checks peers and fills in their defaults.
func (p *Peering) resolve(peers []Peer) ([]session.Peer, error) {
	resolved := make([]session.Peer, len(peers))
	seen := map[netip.Addr]bool{}
	for i, peer := range peers {
		peer.Address, peer.Port, peer.AS = peer.Address.Unmap(), cmp.Or(peer.Port, DefaultPort), cmp.Or(peer.AS, p.AS)
		switch {
		case !peer.Address.IsValid():
			return nil, errors.New("a BGP peer has no address")
		case seen[peer.Address]:
			return nil, fmt.Errorf("BGP peer %s is listed twice", peer.Address)
		case !peer.Dial && p.Listen == "":
			return nil, fmt.Errorf("BGP peer %s is not dialled, and there is no address to listen on", peer.Address)
		case len(peer.MD5Key) > tcpauth.MaxKeyLen:
			return nil, fmt.Errorf("the TCP-MD5 key of BGP peer %s is longer than %d bytes", peer.Address, tcpauth.MaxKeyLen)
		}
		resolved[i], seen[peer.Address] = session.Peer(peer), true
	}
	return resolved, nil
}
