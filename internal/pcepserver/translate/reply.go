package translate

import (
	"cmp"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// A ReplyBuffer is the memory of a PCRep. It may serve again once that has been sent.
type ReplyBuffer struct {
	message      pcep.PCRep
	reply        [1]pcep.Reply
	path         [1]pcep.Path
	ero          eroBuffer
	associations associationBuffer
}

// Reply returns the PCRep that gives r a path, whose [lspdb.RouteOf] is route.
// Like every message from here it holds one item, since FRR crashes on two.
func (r *Request) Reply(out *ReplyBuffer, snap *ted.Snapshot, p *compute.Path, route lspdb.Route, d *dialect.Dialect) *pcep.PCRep {
	path := &out.path[0]
	*path = pcep.Path{ERO: out.ero.write(snap, p, route, &r.Constraints, d)}
	if r.RP.SupplyObjective {
		path.Objective = &pcep.Objective{Code: pcep.ObjectiveMCP}
	}
	for _, t := range r.computed {
		if value, ok := measure(p, t); ok {
			path.Metrics = append(path.Metrics, pcep.Metric{Type: t, Value: value})
		}
	}
	if flex := spec.FlexAlgoOf(snap, &r.Constraints, p); flex != nil {
		path.Metrics = withFlexMetric(path.Metrics, flex, p.Cost, func(pcep.Metric) bool { return false })
	}
	out.reply[0] = pcep.Reply{RP: r.RP, LSP: r.LSP, Associations: out.associations.write(r.Groups, true), Paths: out.path[:]}
	out.message.Replies = out.reply[:]
	return &out.message
}

func measure(p *compute.Path, t pcep.MetricType) (value float32, known bool) {
	switch t {
	case pcep.MetricTE:
		return float32(p.TE), true
	case pcep.MetricIGP:
		return float32(p.IGP), true
	case pcep.MetricHops:
		return float32(p.Hops), true
	case pcep.MetricSIDDepth:
		return float32(cmp.Or(len(p.Containers()), len(p.Segments))), true
	case pcep.MetricDelay:
		return float32(p.Delay.Value), p.Delay.Valid
	case pcep.MetricJitter:
		return float32(p.Jitter.Value), p.Jitter.Valid
	case pcep.MetricLoss:
		return float32(p.Loss.Value), p.Loss.Valid
	}
	return 0, false
}

// Unanswerable returns the PCRep that has no path for r, for reasons that lie
// outside its constraints.
func (r *Request) Unanswerable(reasons pcep.NoPathVector) *pcep.PCRep {
	reply := pcep.Reply{RP: r.RP, LSP: r.LSP, NoPath: &pcep.NoPath{Vector: reasons}}
	reply.RP.SupplyObjective, reply.Attributes.LSPA = false, r.algorithm
	return &pcep.PCRep{Replies: []pcep.Reply{reply}}
}

// NoPath returns the PCRep that tells why the search found no path for r: by a
// bit of the vector, or by the constraint that was not met (RFC 5440 §7.5). The
// limit on SIDs that applied is depth.
func (r *Request) NoPath(cause compute.Cause, depth ted.Optional[uint8], d *dialect.Dialect) *pcep.PCRep {
	message := r.Unanswerable(noPathVector(cause, len(r.Groups) > 0))
	reply := &message.Replies[0]
	if reply.NoPath.Vector == pcep.NoPathDisjointNotFound {
		reply.Associations = wireAssociations(r.Groups, false)
	}
	if d.OverwritesMetrics {
		return message
	}
	var a pcep.Attributes
	switch {
	case cause == compute.NoBandwidth:
		a.Bandwidth = wireBandwidth(&r.Constraints)
	case cause == compute.NoAffinity:
		a.LSPA = wireLSPA(&r.Constraints)
	case cause == compute.OverBound:
		a.Metrics, a.Utilization = wireBounds(&r.Constraints), wireUtilization(&r.Constraints)
	case cause == compute.TooDeep:
		a.Metrics = wireDepth(depth)
	case cause == compute.NoSegments && (r.SRAlgorithm != 0 || r.Protection == compute.ProtectionMandatory || r.Protection == compute.UnprotectedMandatory):
		a.LSPA = wireLSPA(&r.Constraints)
	case cause == compute.NoIncludedHop:
		a.IRO = wireIRO(r.Include)
	case cause == compute.Excluded:
		a.XRO = wireXRO(slices.DeleteFunc(slices.Clone(r.Exclude), func(x compute.Exclusion) bool { return x.Optional }))
	}
	reply.NoPath.Unsatisfied = a.Bandwidth != nil || a.LSPA != nil || a.IRO != nil || a.XRO != nil ||
		len(a.Metrics)+len(a.Utilization) > 0
	a.LSPA = cmp.Or(r.algorithm, a.LSPA)
	reply.Attributes = a
	return message
}

func noPathVector(cause compute.Cause, grouped bool) pcep.NoPathVector {
	switch {
	case cause == compute.NotDisjoint, cause == compute.NotFound && grouped:
		return pcep.NoPathDisjointNotFound
	case cause == compute.NotFound:
		return pcep.NoPathUnavailable // asking again may help
	}
	return 0
}
