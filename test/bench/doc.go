// Package bench measures the searches against gonum's Dijkstra and against an
// integer program. It holds only benchmarks:
//
//	PCED_SHARED=$PWD/../shared go test ./test/bench -run '^$' -bench Ratios -benchtime 1x
package bench
