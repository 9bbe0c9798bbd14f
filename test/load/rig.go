//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/bgpls"
)

const (
	feedAS = 65000
	// calm is how long the daemon must have had nothing to do, to count as settled.
	// It may let a second pass before it tries a link that has returned.
	calm = 1200 * time.Millisecond
	// longestRest is a little over the minute for which an LSP that works may be left alone.
	longestRest = 65 * time.Second
)

// A rig is a daemon that learns the fleet's network over BGP-LS.
type rig struct {
	*daemon
	fleet    *fleet
	speaker  *bgpls.Speaker
	stopFeed func()
	cuts     []ted.LinkID  // no link fails twice, which would have it damped
	rested   time.Duration // spent waiting for pairs that the daemon was resting
}

// newRig returns once the daemon has the topology. No router is connected yet.
func newRig(ctx context.Context, o *options, f *fleet) (*rig, error) {
	d, err := startDaemon(ctx, o, func(d *daemon) []string {
		return []string{"--bgp-listen", d.bgp.String(), "--bgp-as", strconv.Itoa(feedAS), "--bgp-peer", feedAddress.String()}
	})
	if err != nil {
		return nil, err
	}
	speaker, err := bgpls.NewSpeaker(bgpls.Peering{
		AS: feedAS, Peers: []bgpls.Peer{{Address: d.bgp.Addr(), Port: d.bgp.Port(), Dial: true, LocalAddress: feedAddress}},
	})
	if err != nil {
		d.stop()
		return nil, err
	}
	feedCtx, cancel := context.WithCancel(ctx)
	var feeding sync.WaitGroup
	feeding.Go(func() { _ = speaker.Run(feedCtx) }) // it never fails
	r := &rig{daemon: d, fleet: f, speaker: speaker, stopFeed: func() { cancel(); feeding.Wait() }}
	if err := r.restore(ctx); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *rig) close() {
	r.fleet.disconnect()
	r.stopFeed()
	r.stop()
}

// awaitMetrics waits until the daemon's metrics pass a test, or a router finds fault.
func (r *rig) awaitMetrics(ctx context.Context, what string, done func(metrics) bool) error {
	return r.await(ctx, what, func() (bool, error) {
		m, err := r.metrics(ctx)
		_, faults := r.fleet.status()
		return err == nil && done(m), errors.Join(err, faults)
	})
}

// hasAll reports whether the daemon has taken in and judged all that the routers have.
func (r *rig) hasAll(m metrics) bool {
	routers := float64(len(r.fleet.routers))
	return m["pced_pcep_sessions"] >= routers && m["pced_lsps"] == routers*lspsPerRouter &&
		m["pced_lsps_orphaned"] == 0 && m["pced_control_unreviewed_lsps"] == 0
}

// synchronise connects all routers at once, and waits until the daemon has all their LSPs.
func (r *rig) synchronise(ctx context.Context) error {
	if err := r.fleet.connect(ctx, r.pcep); err != nil {
		return err
	}
	return r.awaitMetrics(ctx, "synchronisation", func(m metrics) bool {
		return r.hasAll(m) && m[`pced_control_notices_total{kind="session_synced"}`] >= float64(len(r.fleet.routers))
	})
}

// settle waits until the daemon has the present topology and nothing left to do.
func (r *rig) settle(ctx context.Context) error {
	links, busyAt := r.fleet.net.NumLinks(), time.Now()
	if r.fleet.net.cut != noLink {
		links--
	}
	return r.awaitMetrics(ctx, "the daemon to settle", func(m metrics) bool {
		work := m["pced_control_queued_lsps"] + m["pced_queued_jobs"] + m["pced_workers_busy"] + m[`pced_lsps{condition="moving"}`]
		if work > 0 || !r.hasAll(m) || m["pced_topology_links"] != float64(links) {
			busyAt = time.Now()
		}
		lastUpdate, _ := r.fleet.status()
		return min(time.Since(busyAt), time.Since(lastUpdate)) > calm
	})
}

// audit checks the routers' LSPs, and what a settled daemon says about them. The
// daemon may rest a pair that has moved often, but must then improve it.
func (r *rig) audit(ctx context.Context) (disjoint int, err error) {
	for began := time.Now(); ; {
		if disjoint, err = r.auditOnce(ctx); !errors.Is(err, errImprovable) || time.Since(began) > longestRest {
			return disjoint, err
		}
		if err := r.settle(ctx); err != nil {
			return 0, err
		}
		r.rested += calm
	}
}

func (r *rig) auditOnce(ctx context.Context) (disjoint int, err error) {
	m, err := r.metrics(ctx)
	if err != nil {
		return 0, err
	}
	if disjoint, err = r.fleet.audit(); err != nil {
		return 0, err
	}
	if claimed := m[`pced_groups{state="disjoint"}`]; claimed != float64(disjoint) {
		return 0, fmt.Errorf("the daemon counts %.0f disjoint groups, and there are %d", claimed, disjoint)
	}
	for _, name := range []string{"pced_verification_failures_total", "pced_worker_panics_total", "pced_pcep_panics_total"} {
		if m[name] > 0 {
			return 0, fmt.Errorf("%s is %.0f", name, m[name])
		}
	}
	return disjoint, nil
}

// restore announces the whole network, and waits until the daemon uses it.
func (r *rig) restore(ctx context.Context) error {
	if r.fleet.net.cut != noLink {
		r.fleet.expectChange()
	}
	t := r.fleet.net.setCut(noLink)
	if err := r.speaker.Announce(t); err != nil {
		return err
	}
	return r.awaitMetrics(ctx, "the topology", func(m metrics) bool { return m["pced_topology_links"] == float64(len(t.Links)) })
}

// A repair is how the daemon dealt with a cut. Times count from its announcement.
type repair struct {
	broken, moved int
	first, last   time.Duration   // of the updates
	mended        time.Duration   // when no LSP was broken any more, to within a poll
	waits         []time.Duration // of the fresh requests meanwhile
}

// cut fails a link that breaks at least so many LSPs, sends fresh requests until
// all are repaired, checks the outcome, and restores the link.
func (r *rig) cut(ctx context.Context, atLeast int) (repair, error) {
	v, err := r.fleet.victim(atLeast, r.cuts)
	if err != nil {
		return repair{}, err
	}
	r.cuts = append(r.cuts, v.link)
	a, err := newAsker(ctx, r.fleet, r.pcep)
	if err != nil {
		return repair{}, err
	}
	defer a.client.Close()
	r.fleet.expectChange()
	runtime.GC() // so that ours does not fall within the repair
	if err := r.speaker.Announce(r.fleet.net.setCut(v.link)); err != nil {
		return repair{}, err
	}
	began := time.Now()
	stopAsking := a.start(ctx)
	err = r.await(ctx, "the repair", func() (bool, error) { return r.fleet.repaired(v, began) })
	mended := time.Since(began)
	stopAsking()
	if err != nil {
		return repair{}, err
	}
	if err := r.settle(ctx); err != nil {
		return repair{}, err
	}
	result := r.fleet.repairOf(v, began)
	result.mended = min(mended, result.last)
	if result.waits, err = a.check(v.link, began.Add(result.first)); err != nil {
		return repair{}, err
	}
	r.fleet.expectStill(began, v.touched)
	if _, err := r.audit(ctx); err != nil {
		return repair{}, fmt.Errorf("after the cut: %w", err)
	}
	return result, r.mend(ctx)
}

func (r *rig) mend(ctx context.Context) error {
	if err := r.restore(ctx); err != nil {
		return err
	}
	if err := r.settle(ctx); err != nil {
		return err
	}
	if _, err := r.audit(ctx); err != nil {
		return fmt.Errorf("after the link's return: %w", err)
	}
	return nil
}

// repaired reports whether all that a cut broke has been moved.
func (f *fleet) repaired(v victim, since time.Time) (bool, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return !slices.ContainsFunc(v.broken, func(l *lsp) bool { return l.moved.Before(since) }), errors.Join(f.faults...)
}

func (f *fleet) repairOf(v victim, began time.Time) repair {
	f.mu.Lock()
	defer f.mu.Unlock()
	result := repair{broken: len(v.broken), first: f.firstUpdate.Sub(began), last: f.lastUpdate.Sub(began)}
	for l := range f.delegated {
		if l.moved.After(began) {
			result.moved++
		}
	}
	return result
}
