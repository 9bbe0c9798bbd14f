package controller

import (
	"maps"
	"slices"
)

// nested is a map of maps, none of which is empty.
type nested[K, L comparable, V any] map[K]map[L]V

func (n nested[K, L, V]) put(outer K, inner L, value V) {
	if n[outer] == nil {
		n[outer] = map[L]V{}
	}
	n[outer][inner] = value
}

func (n nested[K, L, V]) drop(outer K, inner L) {
	delete(n[outer], inner)
	if len(n[outer]) == 0 {
		delete(n, outer)
	}
}

// inOrder returns the values in the order of their keys.
func inOrder[V any](n nested[string, string, V]) (values []V) {
	for _, outer := range slices.Sorted(maps.Keys(n)) {
		for _, inner := range slices.Sorted(maps.Keys(n[outer])) {
			values = append(values, n[outer][inner])
		}
	}
	return values
}
