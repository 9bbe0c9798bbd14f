// Package bench measures the searches against gonum's Dijkstra and against an
// integer program. It holds only benchmarks. The first draws its own networks, and the
// second reads the corpus:
//
//	go test ./test/bench -run '^$' -bench Families -benchtime 1x
//	PCED_SHARED=$PWD/../shared go test ./test/bench -run '^$' -bench Ratios -benchtime 1x
package bench
