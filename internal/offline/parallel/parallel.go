// Package parallel spreads a numbered list of tasks over all cores.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Workers returns a zero value for each core, in which [Each] lets it keep its memory.
func Workers[W any]() []W { return make([]W, runtime.GOMAXPROCS(0)) }

// Each does the tasks from 0 to n-1, until one fails or the context ends. No two tasks
// have the same worker at once.
func Each[W any](ctx context.Context, workers []W, n int, do func(worker *W, task int) error) error {
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for w := range min(len(workers), n) {
		group.Go(func() error {
			for i := int(next.Add(1) - 1); i < n && ctx.Err() == nil; i = int(next.Add(1) - 1) {
				if err := do(&workers[w], i); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}
