package translate

import (
	"net/netip"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/pcep"
)

// A Request is one request of a PCReq. It keeps nothing large of the message.
type Request struct {
	RP                  pcep.RP
	Source, Destination netip.Addr
	compute.Constraints
	// Groups are its disjoint and co-routed associations. The answer fills in their status.
	Groups []controller.GroupStatus
	// BothWays says that the path's links must meet the constraints on the way back too.
	BothWays bool

	// LSP names the LSP that the path is for, if the router does.
	LSP *pcep.LSP
	// Replaces is the route of the LSP that is reoptimised, which holds
	// HeldBandwidth bits per second on it.
	Replaces      lspdb.Route
	HeldBandwidth uint64

	computed []pcep.MetricType // whose values the reply gives
	// algorithm is the LSPA if it names an SR algorithm, which a NO-PATH repeats (RFC 9933 §5.2).
	algorithm *pcep.LSPA
}

// Read fills in r, and returns why the request must be refused, or nil.
func (r *Request) Read(w *pcep.Request, d *dialect.Dialect) *Refusal {
	r.RP, r.Source, r.Destination = EchoRP(w.RP), w.EndPoints.Source, w.EndPoints.Destination
	if w.Fault != nil {
		return w.Fault
	}
	setup, refusal := negotiatedSetup(w.RP.SetupType, d)
	if refusal != nil {
		return refusal
	}
	attributes := reader{algorithms: signalsAlgorithms(d, setup), Constraints: compute.Constraints{Setup: setup, IPv6: r.Source.Is6()}}
	attributes.read(&w.Attributes)
	attributes.segmentAlgorithms(w.RRO)
	if attributes.refusal != nil {
		return attributes.refusal
	}
	r.Constraints = attributes.Constraints
	if l := w.LSPA; l != nil && l.SRAlgorithm != nil && setup != compute.RSVPTE {
		r.algorithm = new(*l)
		r.algorithm.Unknown = nil
	}
	if setup == compute.SRMPLS && d.MSD.Valid && r.MSD.Value > d.MSD.Value { // RFC 8664 §4.5
		return refusef(pcep.ErrMSDExceeded, "%d SIDs, where the Open allows %d", r.MSD.Value, d.MSD.Value)
	}
	r.computed = computedMetrics(w.Metrics, d)
	r.readIdentity(w)
	r.BothWays = w.RP.Bidirectional
	return r.readGroups(w.Associations, d)
}

// EchoRP returns what an answer repeats of an RP.
func EchoRP(rp pcep.RP) pcep.RP {
	return pcep.RP{
		ID: rp.ID, Priority: rp.Priority, Reoptimize: rp.Reoptimize, Bidirectional: rp.Bidirectional,
		SupplyObjective: rp.SupplyObjective, SetupType: rp.SetupType,
	}
}

func negotiatedSetup(t pcep.SetupType, d *dialect.Dialect) (compute.Setup, *Refusal) {
	setup, known := setupOf(t)
	switch {
	case !known:
		return 0, refusef(pcep.ErrUnsupportedSetupType, "%v", t)
	case d.Offers(t):
		return setup, nil
	case t == pcep.SetupSRv6:
		return 0, &Refusal{Code: pcep.ErrSRv6NotAdvertised}
	}
	return 0, refusef(pcep.ErrMismatchedSetupType, "the router's Open did not offer %v", t)
}

func computedMetrics(metrics []pcep.Metric, d *dialect.Dialect) (types []pcep.MetricType) {
	for _, m := range metrics {
		if m.Computed && !slices.Contains(types, m.Type) {
			types = append(types, m.Type)
		}
	}
	for _, m := range metrics {
		if m.Bound && d.OverwritesMetrics {
			types = slices.DeleteFunc(types, func(t pcep.MetricType) bool { return t == m.Type })
		}
	}
	return types
}

// maxNameLength is the most bytes of an LSP's name that are kept.
const maxNameLength = 1024

func (r *Request) readIdentity(w *pcep.Request) {
	if w.LSP != nil {
		r.LSP = &pcep.LSP{PLSPID: w.LSP.PLSPID}
		if len(w.LSP.Name) <= maxNameLength {
			r.LSP.Name = w.LSP.Name
		}
	}
	if w.RP.Reoptimize || w.XRO != nil && w.XRO.Fail {
		r.Replaces, r.HeldBandwidth = route(w.RRO), r.Bandwidth
		if w.ExistingBandwidth != nil {
			r.HeldBandwidth = bitsPerSecond(w.ExistingBandwidth.BytesPerSecond)
		}
	}
}

func (r *Request) readGroups(associations []pcep.Association, d *dialect.Dialect) *Refusal {
	var pair lspdb.GroupKey
	for _, wire := range associations {
		wire.Remove = false // means nothing in a request (RFC 8697 §6.1)
		a, relevant, refusal := association(&wire, d)
		if refusal != nil {
			return refusal
		}
		if a.Key.Type.Bidirectional() { // beside this, the B flag says nothing of links (RFC 9059 §5.4)
			if pair.Type != 0 && pair != a.Key {
				return refusef(pcep.ErrBidirectionalGroupMismatch, "it names both %v and %v", pair, a.Key)
			}
			pair, r.BothWays = a.Key, a.CoRouted
		}
		if !relevant || a.Key.Type != lspdb.Disjoint && !a.CoRouted {
			continue
		}
		switch i := slices.IndexFunc(r.Groups, func(g controller.GroupStatus) bool { return g.Key == a.Key }); {
		case i >= 0 && r.Groups[i].Terms != a.Terms:
			return refusef(pcep.ErrAssociationMismatch, "%v is named twice", a.Key)
		case i >= 0:
		case len(r.Groups) == lspdb.MaxGroupsPerLSP:
			return refusef(pcep.ErrCannotJoin, "a request may be in at most %d groups", lspdb.MaxGroupsPerLSP)
		default:
			r.Groups = append(r.Groups, controller.GroupStatus{Association: a})
		}
	}
	return nil
}

// ShortestFirst reports whether any of its groups lets the request go first.
func (r *Request) ShortestFirst() bool {
	return slices.ContainsFunc(r.Groups, func(g controller.GroupStatus) bool { return g.ShortestFirst })
}

// A Set is what an SVEC asks of its requests together.
type Set struct {
	Disjoint compute.Disjointness // is strict
	Fewest   compute.Disjointness // is what to share least of
}

// ReadSet translates an SVEC, or says why its requests must be refused.
func ReadSet(w *pcep.SVEC) (Set, *Refusal) {
	if w.Fault != nil {
		return Set{}, w.Fault
	}
	const diversity = pcep.DisjointLink | pcep.DisjointNode | pcep.DisjointSRLG
	set, a := Set{Disjoint: disjointness(w.Diverse)}, &w.Attributes
	var r reader
	r.unsupported(w.Mandatory && w.Diverse&^diversity != 0, pcep.ErrUnsupportedParameter, "SVEC flags %#x", uint32(w.Diverse))
	if of := a.Objective; of != nil {
		set.Fewest = fewest(of.Code)
		supported := set.Fewest != 0 || of.Code == pcep.ObjectiveMCC || of.Code == pcep.ObjectiveMCP
		r.unsupported(of.Mandatory && !supported, pcep.ErrUnsupportedParameter, "objective function %v", of.Code)
	}
	r.unsupported(constrainsSet(a), pcep.ErrUnsupportedParameter, "a constraint on a whole SVEC")
	return set, r.refusal
}

// constrainsSet reports whether anything but the objective function is mandatory.
func constrainsSet(a *pcep.Attributes) bool {
	return a.LSPA != nil && a.LSPA.Mandatory || a.Bandwidth != nil && a.Bandwidth.Mandatory ||
		a.IRO != nil && a.IRO.Mandatory || a.XRO != nil && a.XRO.Mandatory ||
		slices.ContainsFunc(a.Metrics, func(m pcep.Metric) bool { return m.Mandatory }) ||
		slices.ContainsFunc(a.Utilization, func(u pcep.Utilization) bool { return u.Mandatory }) ||
		slices.ContainsFunc(a.Vendor, func(v pcep.Vendor) bool { return v.Mandatory })
}
