package translate

import (
	"hash/maphash"
	"net/netip"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/ted"
)

// Peer returns what the controller must know of a session.
func Peer(addr netip.Addr, d *dialect.Dialect) controller.Peer {
	p := controller.Peer{
		Addr: addr, Updates: d.Updates, InitiatesIPv6: d.InitiateIPv6,
		MSD: d.MSD, SRv6MSD: d.SRv6MSD, MaxSIDs: d.MaxSIDs,
		SilentWithdrawal: d.SilentWithdrawal, HearsStatus: d.Disjoint && !d.BareOrders, RefuseName: d.RefuseName,
	}
	for _, t := range d.Setups {
		if setup, _ := setupOf(t); d.Initiates {
			p.Initiates = append(p.Initiates, setup)
		}
	}
	return p
}

// Code returns a fault of the controller as a PCEP error.
func Code(f controller.Fault) pcep.Code { return pcep.Code(f.Type)<<8 | pcep.Code(f.Value) }

// A demand is what a router last said that an LSP must be like. It never
// changes, so LSPs that ask for the same share one.
type demand struct {
	constraints compute.Constraints
	holding     ted.Optional[uint8] // priority
	unsupported string
	fault       *Refusal // which the router must be told of
	// repeated goes into each update, since a router may take what is left out to
	// be removed (RFC 8231 §6.2).
	repeated pcep.Attributes
}

// sent is what the answer to an SRP request must match.
type sent struct {
	srpID   uint32
	setup   compute.Setup
	packing packing
}

// A packing is a list of micro-SIDs as a router that packs them itself was sent it,
// and the containers by which the controller knows it.
type packing struct{ sids, containers lspdb.Route }

// LSPs translates the reports and SRP requests of one stateful session. It is not safe
// for concurrent use.
type LSPs struct {
	dialect *dialect.Dialect
	demands map[uint32]*demand // by PLSP-ID
	// The latest unanswered SRP request of each LSP: by PLSP-ID, or by name for a new one.
	updates     map[uint32]sent
	initiations map[string]sent
	packings    map[uint32]packing     // of the latest answered one, by PLSP-ID
	bindings    map[uint32][]lspdb.Hop // of RFC 9604, by PLSP-ID
}

// NewLSPs returns the translator of a new session.
func NewLSPs(d *dialect.Dialect) *LSPs {
	return &LSPs{
		dialect: d, demands: map[uint32]*demand{}, bindings: map[uint32][]lspdb.Hop{},
		updates: map[uint32]sent{}, initiations: map[string]sent{}, packings: map[uint32]packing{},
	}
}

// Report translates a report that is not the end of synchronisation. It returns
// the errors that the router must be sent. The report counts in spite of them
// unless ok is false: an LSP that exists is better known than not. The snapshot
// may be nil.
func (t *LSPs) Report(w *pcep.Report, snap *ted.Snapshot) (r controller.Report, faults []*Refusal, ok bool) {
	known := t.demands[w.LSP.PLSPID]
	setup, refusal := t.setup(w, known)
	first := known == nil && !w.LSP.Remove
	switch {
	case w.Fault != nil:
		refusal = w.Fault
	case w.LSP.PLSPID == 0:
		refusal = refusef(pcep.ErrCannotProcessReport, "PLSP-ID 0 is reserved")
	case refusal == nil && first && setup == compute.RSVPTE && w.LSP.Identifiers == nil:
		refusal = &Refusal{Code: pcep.ErrMissingIdentifiers}
	}
	if refusal != nil {
		return r, []*Refusal{refusal}, false
	}

	r = t.state(w)
	if r.Removed {
		return r, nil, true
	}
	if w.ERO != nil || first {
		known = t.readDemand(w, setup, r.Source.Is6(), known, snap)
		t.demands[r.PLSPID] = known
	}
	r.Constraints, r.Holding, r.Unsupported = &known.constraints, known.holding, known.unsupported
	r.Associations, faults = t.associations(w)
	if known.fault != nil {
		faults = append(faults, known.fault)
	}
	sids, fault := t.readBindings(&w.LSP)
	if r.Bindings = ted.Some(sids); fault != nil {
		faults = append(faults, fault)
	}
	t.repack(&r)
	return r, append(faults, t.omissions(w, setup, first)...), true
}

// repack makes a report of the SIDs that we sent read as the path that we meant.
func (t *LSPs) repack(r *controller.Report) {
	for _, p := range [...]packing{t.packings[r.PLSPID], t.updates[r.PLSPID].packing} {
		for _, route := range [...]*lspdb.Route{&r.Route.Value, &r.Recorded} {
			if *route == p.sids {
				*route = p.containers
			}
		}
	}
}

// Forget drops an LSP that its router no longer has. A removal alone does not
// tell, since it may concern one of two instances.
func (t *LSPs) Forget(plspID uint32) {
	delete(t.demands, plspID)
	delete(t.updates, plspID)
	delete(t.packings, plspID)
	delete(t.bindings, plspID)
}

// answered returns the SRP request that a report is the first to answer, if there is one.
func (t *LSPs) answered(w *pcep.Report) (sent, bool) {
	if w.SRP == nil {
		return sent{}, false
	}
	if o, ok := t.updates[w.LSP.PLSPID]; ok && o.srpID == w.SRP.ID {
		delete(t.updates, w.LSP.PLSPID)
		return o, true
	}
	if o, ok := t.initiations[w.LSP.Name]; ok && o.srpID == w.SRP.ID {
		delete(t.initiations, w.LSP.Name)
		return o, true
	}
	return sent{}, false
}

// setup finds an LSP's setup type. Routers that follow the drafts do not state
// it, and then the hops tell.
func (t *LSPs) setup(w *pcep.Report, known *demand) (compute.Setup, *Refusal) {
	stated := pcep.SetupRSVP
	asked, answers := t.answered(w)
	if asked.packing.sids != "" {
		t.packings[w.LSP.PLSPID] = asked.packing
	}
	switch {
	case w.SRP != nil && w.SRP.SetupType != pcep.SetupRSVP:
		stated = w.SRP.SetupType
	case w.ERO != nil && len(w.ERO.Hops) > 0:
		switch w.ERO.Hops[0].(type) {
		case *pcep.SRHop:
			stated = pcep.SetupSR
		case *pcep.SRv6Hop:
			stated = pcep.SetupSRv6
		}
	case answers:
		return asked.setup, nil
	case known != nil:
		return known.constraints.Setup, nil
	default:
		stated = t.dialect.Setups[0]
	}
	setup, ok := setupOf(stated)
	if !ok {
		return 0, refusef(pcep.ErrUnsupportedSetupType, "%v", stated)
	}
	if answers && setup != asked.setup { // RFC 8408 §5
		return 0, refusef(pcep.ErrMismatchedSetupType, "%v answers a request for %v", stated, wireSetups[asked.setup])
	}
	return setup, nil
}

// state translates all but the constraints and the associations.
func (t *LSPs) state(w *pcep.Report) controller.Report {
	l := &w.LSP
	r := controller.Report{
		PLSPID: l.PLSPID, Name: l.Name,
		Delegated: l.Delegate, Sync: l.Sync, Removed: l.Remove, Created: l.Create,
		AdminDown: !l.Administrative && !t.dialect.NoAdminFlag, Status: lspdb.Status(l.State),
		Recorded: route(w.RRO),
	}
	if len(r.Name) > maxNameLength {
		r.Name = string([]byte(r.Name[:maxNameLength])) // a copy frees the rest
	}
	if w.SRP != nil {
		r.SRPID = w.SRP.ID
	}
	if w.ERO != nil {
		r.Route = ted.Some(route(w.ERO))
	}
	if color, ok := w.Color(); ok {
		r.Color = ted.Some(color)
	}
	switch {
	case l.ErrorCode != 0:
		r.Failure = l.ErrorCode.String()
	case l.RSVPError != nil:
		r.Failure = "RSVP signalling error"
	}
	if ids := l.Identifiers; ids != nil {
		r.Source, r.Destination, r.TunnelID, r.LSPID = specified(ids.Sender), specified(ids.Endpoint), ids.TunnelID, ids.LSPID
	}
	for i := range w.Associations { // RFC 9862 §4.4
		if _, endpoint, ok := w.Associations[i].SRPolicy(); ok && !r.Destination.IsValid() {
			r.Source, r.Destination = specified(w.Associations[i].Source), specified(endpoint)
		}
	}
	return r
}

func specified(addr netip.Addr) netip.Addr {
	if addr.IsUnspecified() {
		return netip.Addr{}
	}
	return addr
}

// maxEchoed is the most metrics, hops and exclusions of one LSP.
const maxEchoed = 256

// countParts counts the objects and subobjects of which there may be many.
func countParts(a *pcep.Attributes) int {
	n := len(a.Metrics) + len(a.Utilization)
	if a.IRO != nil {
		n += len(a.IRO.Hops)
	}
	if a.XRO != nil {
		n += len(a.XRO.Exclusions)
	}
	return n
}

// readDemand reads an LSP's constraints. One that a report leaves out is removed.
func (t *LSPs) readDemand(w *pcep.Report, setup compute.Setup, ipv6 bool, known *demand, snap *ted.Snapshot) *demand {
	if known != nil && w.LSP.Identifiers == nil {
		ipv6 = known.constraints.IPv6
	}
	r := reader{stateful: true, algorithms: signalsAlgorithms(t.dialect, setup), Constraints: compute.Constraints{Setup: setup, IPv6: ipv6}}
	if _, refusal := negotiatedSetup(wireSetups[setup], t.dialect); refusal != nil {
		r.refusal = refusal
	}
	r.read(&w.Attributes)
	r.segmentAlgorithms(w.ERO)
	r.segmentAlgorithms(w.RRO)
	if snap != nil {
		lspdb.PinInterfaces(snap, r.Include)
	}
	d := spareDemands.Get().(*demand)
	*d = demand{constraints: r.Constraints}
	if w.LSPA != nil {
		d.holding = ted.Some(w.LSPA.HoldingPriority)
	}
	switch {
	case max(len(w.Metrics)+len(r.Include)+len(r.Exclude), countParts(&w.Attributes)) > maxEchoed:
		d.constraints.Include, d.constraints.Exclude, d.unsupported = nil, nil, "too many metrics, hops and exclusions"
	case r.refusal != nil:
		d.unsupported = r.refusal.Error()
		if code := r.refusal.Code; code == pcep.ErrAlgorithmNotAdvertised || code == pcep.ErrUnsupportedCombination {
			d.fault = r.refusal // RFC 9933 §5, §5.2.1
		}
	case !t.dialect.BareOrders:
		d.repeated = repeatable(&w.Attributes)
	}
	return d.intern(known)
}

// templates holds recent demands by hash. Routers give most of their LSPs one of a few.
var (
	templates    [1024]atomic.Pointer[demand]
	templateSeed = maphash.MakeSeed()
	spareDemands = sync.Pool{New: func() any { return new(demand) }}
)

// intern returns d, or an equal one: that which the LSP had, or a template. It uses d up.
func (d *demand) intern(known *demand) *demand {
	c := &d.constraints
	hash := maphash.Comparable(templateSeed, [...]uint64{c.Bandwidth, uint64(c.Objective), uint64(c.Setup), uint64(c.Priority), uint64(countParts(&d.repeated))})
	slot := &templates[hash%uint64(len(templates))]
	for _, same := range [...]*demand{known, slot.Load()} {
		if reflect.DeepEqual(d, same) {
			spareDemands.Put(d)
			return same
		}
	}
	slot.Store(d)
	return d
}

func (t *LSPs) associations(w *pcep.Report) (list []controller.Association, faults []*Refusal) {
	for i := range w.Associations {
		switch a, relevant, refusal := association(&w.Associations[i], t.dialect); {
		case refusal != nil:
			faults = append(faults, refusal)
		case relevant:
			list = append(list, a)
		}
	}
	return list, faults
}

// omissions returns the errors of RFC 8231 §5.4, §6.1 and §7.3.2, and RFC 9862 §4.
func (t *LSPs) omissions(w *pcep.Report, setup compute.Setup, first bool) (faults []*Refusal) {
	if w.ERO == nil {
		faults = append(faults, &Refusal{Code: pcep.ErrMissingERO})
	}
	if first && w.LSP.Name == "" {
		faults = append(faults, &Refusal{Code: pcep.ErrMissingName})
	}
	isPolicy := func(a pcep.Association) bool { return a.Type == pcep.AssociationSRPolicy }
	if first && setup != compute.RSVPTE && t.dialect.Policies && !slices.ContainsFunc(w.Associations, isPolicy) {
		faults = append(faults, &Refusal{Code: pcep.ErrMissingPolicyAssociation})
	}
	if w.LSP.Delegate && !t.dialect.Updates {
		faults = append(faults, refusef(pcep.ErrNotDelegated, "the router's Open does not allow updates"))
	}
	return faults
}
