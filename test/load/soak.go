//go:build linux

package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"
)

const (
	churnOneIn = 20 // routers, in each round
	// The last third of a soak may use this much more than the middle third. The
	// first third fills caches and histories.
	maxGrowth = 1.05
	minRounds = 3
	printed   = 15 // samples, about
)

// A sample is the daemon's state at the end of a round.
type sample struct {
	at                                 time.Duration
	residentMiB, heapMiB, tasks, files float64
}

// soak repeats rounds of churn, and judges whether the daemon stays the same size.
func soak(ctx context.Context, o *options, out io.Writer) ([]row, error) {
	n, err := loadNetwork(o.topology)
	if err != nil {
		return nil, err
	}
	f, err := newFleet(n, slices.Max(o.routers), o)
	if err != nil {
		return nil, err
	}
	r, err := newRig(ctx, o, f)
	if err != nil {
		return nil, err
	}
	defer r.close()
	if err := new(step).place(ctx, r, o, out); err != nil {
		return nil, err
	}
	var samples []sample
	var moved, asked int
	fmt.Fprintln(out, "minute  resident MiB  heap goal MiB  goroutines  open files")
	began, pace := time.Now(), time.Tick(o.round)
	for shown := time.Duration(0); time.Since(began) < o.duration || len(samples) < minRounds; <-pace {
		cut, err := r.churn(ctx)
		if err != nil {
			return nil, fmt.Errorf("round %d: %w", len(samples)+1, err)
		}
		m, err := r.metrics(ctx)
		if err != nil {
			return nil, err
		}
		s := sample{time.Since(began), m["process_resident_memory_bytes"] / mib, m["go_memstats_next_gc_bytes"] / mib, m["go_goroutines"], m["process_open_fds"]}
		samples, moved, asked = append(samples, s), moved+cut.moved, asked+len(cut.waits)
		if s.at >= shown {
			fmt.Fprintf(out, "%6.1f  %12.1f  %13.1f  %10.0f  %10.0f\n", s.at.Minutes(), s.residentMiB, s.heapMiB, s.tasks, s.files)
			shown += o.duration / printed
		}
	}
	cpu, err := cpuTime(r.process.Pid)
	churned := len(samples) * r.churners()
	fmt.Fprintf(out, "%d cuts, %d LSPs moved, %d reconnections, %d pairs replaced, %d requests, %s of CPU\n", len(samples), moved, churned, churned, asked, seconds(cpu))
	fmt.Fprintf(out, "%s spent waiting for pairs that had moved too often to move again\n", seconds(r.rested))
	return []row{
		flat("Resident memory, MiB", samples, func(s sample) float64 { return s.residentMiB }),
		flat("Heap goal, MiB", samples, func(s sample) float64 { return s.heapMiB }),
		flat("Goroutines", samples, func(s sample) float64 { return s.tasks }),
		flat("Open files", samples, func(s sample) float64 { return s.files }),
	}, err
}

func (r *rig) churners() int { return max(1, len(r.fleet.routers)/churnOneIn) }

// churn is one round: some routers reconnect, others replace their pair, and then
// a link fails under fresh requests, and returns.
func (r *rig) churn(ctx context.Context) (repair, error) {
	f, began, count := r.fleet, time.Now(), r.churners()
	chosen := f.random.Perm(len(f.routers))
	for _, i := range chosen[:count] {
		f.routers[i].disconnect()
		if err := f.routers[i].connect(ctx, r.pcep); err != nil {
			return repair{}, err
		}
	}
	fresh := map[*lsp]bool{}
	for _, i := range chosen[count : 2*count] {
		f.routers[i].replacePair()
		for _, l := range f.routers[i].pair.members {
			fresh[l] = true
		}
	}
	if err := r.settle(ctx); err != nil {
		return repair{}, err
	}
	f.expectStill(began, fresh)
	if _, err := r.audit(ctx); err != nil {
		return repair{}, err
	}
	return r.cut(ctx, max(1, len(f.routers)*delegatedLSPs/brokenOneIn))
}

// flat compares the medians of the middle and the last third of the samples.
func flat(what string, samples []sample, value func(sample) float64) row {
	values, third := make([]float64, len(samples)), len(samples)/3
	for i, s := range samples {
		values[i] = value(s)
	}
	middle, last := median(values[third:2*third]), median(values[2*third:])
	return row{what + ": middle and last third", fmt.Sprintf("%.0f and %.0f", middle, last), fmt.Sprintf("%.2f times", maxGrowth), last <= maxGrowth*middle}
}
