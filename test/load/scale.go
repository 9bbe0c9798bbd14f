//go:build linux

package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/pced/pced/config"
)

// The targets. A cut breaks one delegated LSP in a hundred: 1,000 at full size.
const (
	maxSync        = 30 * time.Second
	maxPeakMiB     = 1024
	maxFirstUpdate = 100 * time.Millisecond
	maxLastUpdate  = 2 * time.Second
	maxFreshWait   = 100 * time.Millisecond
	brokenOneIn    = 100
)

// A step holds the figures of one size of load.
type step struct {
	routers       int
	placing, sync cost
	peakMiB       float64
	repair        // the least broken, the worst times and all waits of the cuts
}

// scale raises the load in steps, and judges the last by the targets.
func scale(ctx context.Context, o *options, out io.Writer) ([]row, error) {
	n, err := loadNetwork(o.topology)
	if err != nil {
		return nil, err
	}
	var steps []step
	for _, routers := range o.routers {
		f, err := newFleet(n, routers, o)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(out, "%d routers, %d LSPs, %d delegated, %d of those in pairs\n", routers, routers*lspsPerRouter, routers*delegatedLSPs, 2*routers)
		s := step{routers: routers}
		for _, life := range []func(context.Context, *rig, *options, io.Writer) error{s.place, s.operate} {
			if err := s.withDaemon(ctx, o, f, func(r *rig) error { return life(ctx, r, o, out) }); err != nil {
				return nil, err
			}
		}
		steps = append(steps, s)
	}
	return judge(steps[0], steps[len(steps)-1]), nil
}

func (s *step) withDaemon(ctx context.Context, o *options, f *fleet, life func(*rig) error) error {
	r, err := newRig(ctx, o, f)
	if err != nil {
		return err
	}
	defer r.close()
	if err := life(r); err != nil {
		return err
	}
	peak, err := r.peakMiB()
	s.peakMiB = max(s.peakMiB, peak)
	return err
}

// place has a first daemon give every delegated LSP its path.
func (s *step) place(ctx context.Context, r *rig, _ *options, out io.Writer) (err error) {
	s.placing, err = measure(r.process.Pid, func() error {
		if err := r.synchronise(ctx); err != nil {
			return err
		}
		return r.settle(ctx)
	})
	if err != nil {
		return err
	}
	s.placing.wall -= calm
	disjoint, err := r.audit(ctx)
	if err != nil {
		return err
	}
	peak, err := r.peakMiB()
	fmt.Fprintf(out, "  first placement: %v, %.0f MiB, %d pairs fully disjoint\n", s.placing, peak, disjoint)
	return err
}

// operate has all routers come to a second daemon with their paths, and cuts links.
func (s *step) operate(ctx context.Context, r *rig, o *options, out io.Writer) (err error) {
	began := time.Now()
	if s.sync, err = measure(r.process.Pid, func() error { return r.synchronise(ctx) }); err != nil {
		return err
	}
	// The daemon searches for the pairs that share only once their partners have had time to reconnect.
	time.Sleep(time.Until(began.Add(s.sync.wall + config.Default().Control.Settle)))
	if err := r.settle(ctx); err != nil {
		return err
	}
	settled := time.Since(began) - calm
	r.fleet.expectStill(began, nil)
	if _, err := r.audit(ctx); err != nil {
		return fmt.Errorf("after the restart: %w", err)
	}
	fmt.Fprintf(out, "  synchronisation after a restart: %v, idle after %s\n", s.sync, seconds(settled))
	for i := range o.cuts {
		cut, err := r.cut(ctx, max(1, s.routers*delegatedLSPs/brokenOneIn))
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "  cut %d: %d broken, mended in %s; %d moved, from %s to %s; %d requests in at most %s\n",
			i+1, cut.broken, seconds(cut.mended), cut.moved, millis(cut.first), seconds(cut.last), len(cut.waits), millis(slices.Max(cut.waits)))
		if i == 0 || cut.broken < s.broken {
			s.broken = cut.broken
		}
		s.first, s.last, s.waits = max(s.first, cut.first), max(s.last, cut.last), append(s.waits, cut.waits...)
	}
	return nil
}

// judge returns the rows for the largest step, and for its growth from the smallest.
func judge(small, s step) []row {
	slices.Sort(s.waits)
	p99 := s.waits[(99*len(s.waits)+99)/100-1]
	rows := []row{
		{fmt.Sprintf("%d routers connect and synchronise at once", s.routers), seconds(s.sync.wall) + ", no session lost", seconds(maxSync), s.sync.wall <= maxSync},
		{"The daemon's peak memory", fmt.Sprintf("%.0f MiB", s.peakMiB), fmt.Sprintf("%d MiB", maxPeakMiB), s.peakMiB <= maxPeakMiB},
		{fmt.Sprintf("A cut that breaks %d LSPs: first update", s.broken), millis(s.first), millis(maxFirstUpdate), s.first <= maxFirstUpdate},
		{"and last update", seconds(s.last), seconds(maxLastUpdate), s.last <= maxLastUpdate},
		{fmt.Sprintf("A fresh request meanwhile, 99th percentile of %d", len(s.waits)), millis(p99), millis(maxFreshWait), p99 <= maxFreshWait},
	}
	if small.routers == s.routers {
		return rows
	}
	load := float64(s.routers) / float64(small.routers)
	growth := func(what string, from, to float64) row {
		return row{fmt.Sprintf("Growth from %d routers: %s", small.routers, what), fmt.Sprintf("%.1f times", to/from), fmt.Sprintf("%.1f times", load), to/from <= load}
	}
	return append(rows,
		growth("time to synchronise", small.sync.wall.Seconds(), s.sync.wall.Seconds()),
		growth("time to place", small.placing.wall.Seconds(), s.placing.wall.Seconds()),
		growth("time to repair", small.last.Seconds(), s.last.Seconds()),
		growth("peak memory", small.peakMiB, s.peakMiB))
}

func (c cost) String() string { return fmt.Sprintf("%s (%s of CPU)", seconds(c.wall), seconds(c.cpu)) }

func seconds(d time.Duration) string { return fmt.Sprintf("%.2f s", d.Seconds()) }

func millis(d time.Duration) string { return fmt.Sprintf("%.0f ms", 1000*d.Seconds()) }
