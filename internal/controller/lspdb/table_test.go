package lspdb

import (
	"maps"
	"math/rand/v2"
	"sync"
	"testing"
)

func TestCopiesOfATableStayAsTheyWere(t *testing.T) {
	var (
		live    table[int]
		era     uint64
		readers sync.WaitGroup
	)
	random, want := rand.New(rand.NewPCG(1, 0)), map[int]int{}
	compare := func(got *table[int], want map[int]int) {
		for i := range 300 {
			if got.get(i) != want[i] {
				t.Errorf("place %d has %d, want %d", i, got.get(i), want[i])
				return
			}
		}
	}
	var later []func()
	for step := range 5000 {
		i := random.IntN(1 + random.IntN(1+step/20))
		live.set(era, i, step)
		if want[i] = step; random.IntN(10) > 0 {
			continue
		}
		compare(&live, want)
		frozen, then := live, maps.Clone(want)
		era++
		later = append(later, func() { compare(&frozen, then) })
		readers.Go(later[len(later)-1])
	}
	readers.Wait()
	for _, again := range later {
		again()
	}
}
