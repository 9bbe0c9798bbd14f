package daemon

import (
	"cmp"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/pced/pced/config"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls"
)

func newFeed(c *config.BGP, log *zap.Logger, reg prometheus.Registerer, publish func(*ted.Topology)) (*bgpls.Source, error) {
	const off = -1 // to bgpls, 0 is the default
	return bgpls.NewSource(bgpls.Config{
		Peering: bgpls.Peering{
			AS: c.AS, RouterID: c.RouterID, Listen: c.Listen, HoldTime: cmp.Or(c.HoldTime, off),
			Peers: feedPeers(c), Logger: log.Named("bgp"),
		},
		MaxNLRIs: c.MaxNLRIs, HoldDown: cmp.Or(c.HoldDown, off), Registerer: reg,
	}, publish)
}

func feedPeers(c *config.BGP) []bgpls.Peer {
	peers := make([]bgpls.Peer, len(c.Peers))
	for i, p := range c.Peers {
		peers[i] = bgpls.Peer{Address: p.Address, Port: p.Port, AS: p.AS, Dial: !p.Passive, LocalAddress: p.LocalAddress}
	}
	return peers
}
