package topology

import (
	"context"
	"fmt"
	"io"
	"net/netip"
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/tcpauth"
	"github.com/pced/pced/ted/bgpls"
	"github.com/pced/pced/ted/topofile"
)

// pollInterval is how often the announced file is looked at.
const pollInterval = 100 * time.Millisecond

type announceFlags struct {
	peers                            []string
	as, peerAS                       uint32
	listen, routerID, local, keyFile string
}

func announceCommand() *cobra.Command {
	var f announceFlags
	cmd := &cobra.Command{
		Use:   "announce FILE --peer ADDRESS --as NUMBER",
		Short: "Play a topology file to BGP-LS peers",
		Long: `Announce sends a topology file to BGP-LS peers as IS-IS would export it, and
sends the differences whenever the file changes. It runs until it is stopped.
If the file becomes unreadable, the last good topology stays announced.`,
		Example: `  pced topology announce lab.yaml --peer 127.0.0.1:1790 --as 65000
  pced topology announce lab.yaml --listen 192.0.2.1:179 --peer 192.0.2.9 --as 65000`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			peering, err := f.peering()
			if err != nil {
				return err
			}
			peering.Logger = newLogger(cmd.ErrOrStderr())
			return announce(cmd.Context(), args[0], peering)
		},
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.peers, "peer", nil, "a peer's `ADDRESS`, with a port if not 179; repeat for several")
	flags.Uint32Var(&f.as, "as", 0, "our AS `NUMBER`")
	flags.Uint32Var(&f.peerAS, "peer-as", 0, "the peers' AS `NUMBER` (default: ours)")
	flags.StringVar(&f.listen, "listen", "", "wait for the peers on `ADDRESS:PORT` instead of dialling them")
	flags.StringVar(&f.routerID, "router-id", "", "our BGP identifier, an IPv4 `ADDRESS` (default: our end of the connection)")
	flags.StringVar(&f.local, "local-address", "", "dial from this `ADDRESS`")
	flags.StringVar(&f.keyFile, "md5-key-file", "", "sign with the TCP-MD5 key in `FILE`")
	return cmd
}

func (f *announceFlags) peering() (p bgpls.Peering, err error) {
	if len(f.peers) == 0 || f.as == 0 {
		return p, term.Usagef("announce needs --peer and --as")
	}
	p = bgpls.Peering{AS: f.as, Listen: f.listen}
	peer := bgpls.Peer{AS: f.peerAS, Dial: f.listen == ""}
	if p.RouterID, err = optionalAddr("--router-id", f.routerID); err != nil {
		return p, err
	}
	if peer.LocalAddress, err = optionalAddr("--local-address", f.local); err != nil {
		return p, err
	}
	if peer.MD5Key, err = tcpauth.ReadKey(f.keyFile, ""); err != nil {
		return p, err
	}
	for _, text := range f.peers {
		if withPort, err := netip.ParseAddrPort(text); err == nil {
			peer.Address, peer.Port = withPort.Addr(), withPort.Port()
		} else if peer.Address, err = netip.ParseAddr(text); err == nil {
			peer.Port = bgpls.DefaultPort
		} else {
			return p, term.Usagef("--peer takes an IP address with an optional port, not %q", text)
		}
		p.Peers = append(p.Peers, peer)
	}
	return p, nil
}

func optionalAddr(flag, text string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(text)
	if err != nil && text != "" {
		return addr, term.Usagef("%s takes an IP address, not %q", flag, text)
	}
	return addr, nil
}

func newLogger(w io.Writer) *zap.Logger {
	format := zap.NewDevelopmentEncoderConfig()
	return zap.New(zapcore.NewCore(zapcore.NewConsoleEncoder(format), zapcore.Lock(zapcore.AddSync(w)), zap.InfoLevel))
}

func announce(ctx context.Context, path string, peering bgpls.Peering) error {
	speaker, err := bgpls.NewSpeaker(peering)
	if err != nil {
		return err
	}
	log := peering.Logger
	load := func() error {
		topology, err := topofile.Load(path)
		if err != nil {
			return err
		}
		if err := speaker.Announce(topology); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		for _, warning := range topology.Warnings {
			log.Warn("topology warning", zap.String("warning", warning))
		}
		log.Info("announcing", zap.String("file", path), zap.Int("nodes", len(topology.Nodes)), zap.Int("links", len(topology.Links)))
		return nil
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	loaded := stat(path)
	if err := load(); err != nil {
		stop()
		_ = speaker.Run(ctx) // releases the listener
		return err
	}
	if addr := speaker.Addr(); addr != nil {
		log.Info("listening", zap.Stringer("address", addr))
	}
	var watching sync.WaitGroup
	defer watching.Wait()
	watching.Go(func() {
		watch(ctx, path, loaded, func() {
			if err := load(); err != nil {
				log.Error("the file is unusable, so the last topology stays announced", zap.Error(err))
			}
		})
	})
	return speaker.Run(ctx)
}

// watch calls changed once the file differs from loaded and has stayed the same
// for an interval, since half of a file that is being written may still parse.
// Polling also follows a file that is replaced, or reached through a link.
func watch(ctx context.Context, path string, loaded os.FileInfo, changed func()) {
	previous := loaded
	for tick := time.Tick(pollInterval); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		now := stat(path)
		if !sameVersion(now, loaded) && sameVersion(now, previous) {
			loaded = now
			changed()
		}
		previous = now
	}
}

// stat returns nil for a file that cannot be reached.
func stat(path string) os.FileInfo {
	info, _ := os.Stat(path)
	return info
}

func sameVersion(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}
