package bgpls_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/netip"
	"sync"

	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls"
)

// A speaker plays two routers to a source.
func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	localhost := netip.MustParseAddr("127.0.0.1")

	listening := bgpls.Peering{AS: 65000, Listen: "127.0.0.1:0", Peers: []bgpls.Peer{{Address: localhost}}}
	source, err := bgpls.NewSource(bgpls.Config{Peering: listening}, func(t *ted.Topology) {
		fmt.Println(t.Links[0].Key())
		stop()
	})
	if err != nil {
		log.Panic(err)
	}

	port := source.Addr().(*net.TCPAddr).AddrPort().Port()
	speaker, err := bgpls.NewSpeaker(bgpls.Peering{AS: 65000, Peers: []bgpls.Peer{{Address: localhost, Port: port, Dial: true}}})
	if err != nil {
		log.Panic(err)
	}
	err = speaker.Announce(&ted.Topology{
		Nodes: []*ted.Node{{Name: "oslo"}, {Name: "kiel"}},
		Links: []*ted.Link{{A: "oslo", B: "kiel"}},
	})
	if err != nil {
		log.Panic(err)
	}

	var running sync.WaitGroup
	running.Go(func() { _ = speaker.Run(ctx) })
	_ = source.Run(ctx)
	running.Wait()
	// Output: kiel-oslo
}
