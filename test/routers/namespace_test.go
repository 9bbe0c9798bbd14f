//go:build linux

package routers

import (
	"context"
	"net"
	"testing"

	"github.com/pced/pced/test/internal/lab"
)

func TestStoryInNamespaces(t *testing.T) {
	t.Parallel()
	n := lab.New(t)
	tap := n.Tap()
	bed := &namespaces{Network: n, pced: n.StartPCED()}
	n.StartRouters()
	n.StartFeed()
	tell(t, bed, n.File, tap)
}

type namespaces struct {
	*lab.Network
	pced *lab.Process
}

func (n *namespaces) run(router, script string) string { return n.Routers[router].Must(script) }

func (n *namespaces) dial(ctx context.Context, network, address string) (net.Conn, error) {
	return n.Switch.Dial(ctx, network, address)
}

func (n *namespaces) restartPCED() {
	n.pced.Stop()
	n.pced = n.StartPCED()
}

func (n *namespaces) restartRouter(name string) {
	n.Routers[name].Stop()
	n.Routers[name].Start()
}
