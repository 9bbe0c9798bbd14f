package compute

import (
	"errors"

	"github.com/pced/pced/compute/internal/exact"
	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

type segmentState struct{}

type noSegments struct{}

func (noSegments) Route(*graph.Mask, uint64) (graph.Route, graph.Outcome) {
	return graph.Route{}, graph.NoRoute
}

func (*job) segmentRouter(*member) exact.Router { return noSegments{} }

func (*job) encode(*member, graph.Route) []Segment { return nil }

func (*job) explainSegments(*member) *NoPath {
	return &NoPath{NoSegments, "SID lists are not supported"}
}

func verifySegments(*ted.Snapshot, *Member, *Path) error { return errors.ErrUnsupported }
