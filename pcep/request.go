package pcep

import (
	"net/netip"
	"slices"
	"sync"
)

// A PCReq asks for paths (RFC 5440 §6.4).
type PCReq struct {
	SVECs    []SVEC
	Requests []Request
	// Unknown holds the objects before the first SVEC or request. A mandatory one
	// is a fault of every request.
	Unknown []RawObject
}

// A Request asks for one path.
type Request struct {
	RP        RP
	EndPoints EndPoints
	LSP       *LSP
	Attributes
	Associations []Association
	// RRO and ExistingBandwidth describe the LSP that is to be reoptimised.
	RRO               *Route
	ExistingBandwidth *Bandwidth
	LoadBalancing     *LoadBalancing

	// Fault is why the request must be refused, or nil. Encoding ignores it.
	Fault *DecodeError
}

// An RP identifies a request (RFC 5440 §7.4). Its P flag is set by the encoder,
// as the message requires.
type RP struct {
	ID              uint32 // the Request-ID-number; 0 is invalid
	Priority        uint8  // 1 (low) to 7 (high), or 0 for none
	Reoptimize      bool   // R
	Bidirectional   bool   // B
	Loose           bool   // O: a loose path is acceptable, or is given
	SupplyObjective bool   // S: the reply names the objective function (RFC 5541)
	SetupType       SetupType
	OtherFlags      uint32 // the remaining bits of the flags word, in place
	Unknown         []TLV
}

const (
	rpPriority        = 0x07
	rpReoptimize      = 0x08
	rpBidirectional   = 0x10
	rpLoose           = 0x20
	rpSupplyObjective = 0x80
	rpKnownFlags      = rpPriority | rpReoptimize | rpBidirectional | rpLoose | rpSupplyObjective
)

// EndPoints are the ends of a path, of one address family (RFC 5440 §7.6).
type EndPoints struct{ Source, Destination netip.Addr }

// LoadBalancing allows a request to be split over several paths (RFC 5440 §7.16).
type LoadBalancing struct {
	Handling
	MaxPaths     uint8
	MinBandwidth float32 // of each path, in bytes per second
}

// An SVEC ties requests together (RFC 5440 §7.13). They may come in later
// messages.
type SVEC struct {
	Handling
	// Diverse holds [DisjointLink], [DisjointNode] and [DisjointSRLG]. Other bits
	// are the flags of other RFCs, not those of a disjoint association.
	Diverse    DisjointFlags
	RequestIDs []uint32
	// Attributes apply to the set as a whole (RFC 5541 §3.2).
	Attributes Attributes

	// Fault is why the set must be refused, or nil. Those of its requests that
	// are in the same message have a fault too. Encoding ignores it.
	Fault *DecodeError
}

// Type returns [TypePCReq].
func (*PCReq) Type() MessageType { return TypePCReq }

// Refuse returns the PCErr that rejects r, with its RP if it had one.
func (r *Request) Refuse(code Code) *PCErr {
	if r.RP.ID == 0 && code != ErrUnknownRequest {
		return NewPCErr(code)
	}
	return NewPCErr(code, r.RP)
}

var releasedPCReqs = sync.Pool{New: func() any { return new(PCReq) }}

// Release lets [Decode] use the memory of m again. Neither m nor any of its slices may be
// used afterwards. It is optional, and spares a busy PCE a third of its garbage.
func (m *PCReq) Release() { releasedPCReqs.Put(m) }

// addRequest appends an empty request, in the memory of a released one if there is any.
func (m *PCReq) addRequest() *Request {
	m.Requests = slices.Grow(m.Requests, 1)[:len(m.Requests)+1]
	r := &m.Requests[len(m.Requests)-1]
	metrics, associations := r.Metrics[:0], r.Associations[:0]
	*r = Request{}
	r.Metrics, r.Associations = metrics, associations
	return r
}

// withRoom returns an empty slice that can take n elements. Unlike [slices.Grow], it allocates
// only once under the race detector too.
func withRoom[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, 0, n)
	}
	return s[:0]
}

func decodePCReq(body objects) (Message, *DecodeError) {
	m := releasedPCReqs.Get().(*PCReq)
	*m = PCReq{
		SVECs:    withRoom(m.SVECs, body.count(classSVEC)),
		Requests: withRoom(m.Requests, max(body.count(classRP), body.count(classEndPoints))),
	}
	var (
		r      *Request // the latest
		set    *SVEC    // the latest, until a request follows
		common *DecodeError
	)
	for o := range body.all {
		switch {
		case o.class == classRP:
			r, set = m.addRequest(), nil
			r.RP, r.Fault = parseLeadingRP(o)
		case o.is(classSVEC):
			set = extend(&m.SVECs)
			set.parse(o)
		case o.class == classEndPoints:
			if set = nil; r == nil || r.EndPoints.Source.IsValid() {
				r = m.addRequest()
				r.Fault = &DecodeError{Code: ErrMissingRP}
			}
			blame(&r.Fault, r.add(o))
		case set != nil && o.class != classSVEC:
			blame(&set.Fault, set.Attributes.constrain(o))
		case r != nil && o.class != classSVEC:
			blame(&r.Fault, r.add(o))
		default:
			m.Unknown = append(m.Unknown, o.raw())
			blame(&common, o.refusal())
		}
	}
	if r == nil {
		m.addRequest().Fault = &DecodeError{Code: ErrMissingRP}
	}
	m.check(common)
	return m, nil
}

// check gives each request the faults that show only in the whole message.
func (m *PCReq) check(common *DecodeError) {
	var ofSet map[uint32]*DecodeError
	for i := range m.SVECs {
		if set := &m.SVECs[i]; set.Fault != nil {
			if ofSet == nil {
				ofSet = map[uint32]*DecodeError{}
			}
			for _, id := range set.RequestIDs {
				ofSet[id] = set.Fault
			}
		}
	}
	for i := range m.Requests {
		r := &m.Requests[i]
		blameUnless(r.EndPoints.Source.IsValid(), &r.Fault, ErrMissingEndPoints)
		blameUnless(!r.needsRRO() || r.RRO != nil, &r.Fault, ErrMissingRRO)
		blame(&r.Fault, common)
		blame(&r.Fault, ofSet[r.RP.ID])
	}
}

// needsRRO reports whether r reoptimises an LSP that holds bandwidth (RFC 5440 §7.4.2).
func (r *Request) needsRRO() bool {
	held := r.ExistingBandwidth
	if held == nil {
		held = r.Bandwidth
	}
	return r.RP.Reoptimize && held != nil && held.BytesPerSecond > 0
}

func (r *Request) add(o object) *DecodeError {
	c := o.cursor()
	switch {
	case o.is(classEndPoints):
		if r.EndPoints = parseEndPoints(o, &c); !o.Mandatory {
			c.failf(ErrProcessingFlag, "not marked mandatory")
		}
	case o.is(classLSP) && r.LSP == nil:
		r.LSP = new(parseLSP(&c))
	case o.is(classAssociation):
		r.Associations = appendAssociation(r.Associations, o, &c)
	case o.is(classRRO) && r.RRO == nil:
		r.RRO = new(parseRoute(o.Handling, &c))
	case o.is(classBandwidth) && o.typ == bandwidthExisting && r.ExistingBandwidth == nil:
		r.ExistingBandwidth = parseBandwidth(o.Handling, &c)
	case o.is(classLoadBalancing) && r.LoadBalancing == nil:
		r.LoadBalancing = &LoadBalancing{Handling: o.Handling, MaxPaths: uint8(c.uint32()), MinBandwidth: c.float32()}
	default:
		return r.constrain(o)
	}
	return c.fault
}

// parseLeadingRP reads the RP that begins a request or a reply.
func parseLeadingRP(o object) (RP, *DecodeError) {
	if !o.knownType() {
		return RP{}, faultf(ErrUnknownType, "RP object of type %d", o.typ)
	}
	c := o.cursor()
	rp := parseRP(&c)
	switch {
	case !o.Mandatory:
		c.failf(ErrProcessingFlag, "not marked mandatory")
	case rp.ID == 0:
		c.failf(ErrUnknownRequest, "Request-ID-number 0")
	}
	return rp, c.fault
}

func parseRP(c *cursor) RP {
	flags := c.uint32()
	rp := RP{
		ID: c.uint32(), Priority: uint8(flags & rpPriority), Reoptimize: flags&rpReoptimize != 0,
		Bidirectional: flags&rpBidirectional != 0, Loose: flags&rpLoose != 0,
		SupplyObjective: flags&rpSupplyObjective != 0, OtherFlags: flags &^ rpKnownFlags,
	}
	rp.SetupType, rp.Unknown = parseSetupType(c)
	return rp
}

// parseSetupType reads the TLVs of an RP or SRP object (RFC 8408 §4).
func parseSetupType(c *cursor) (setup SetupType, unknown []TLV) {
	for t := range c.tlvs {
		if t.typ == tlvSetupType {
			keepFirst(t, &setup, SetupType(c.word(t)))
		} else {
			unknown = append(unknown, t.raw())
		}
	}
	return setup, unknown
}

func parseEndPoints(o object, c *cursor) EndPoints {
	return EndPoints{Source: c.addr(o.ipv6()), Destination: c.addr(o.ipv6())}
}

func (s *SVEC) parse(o object) {
	c := o.cursor()
	s.Handling, s.Diverse = o.Handling, DisjointFlags(c.uint32()&0xffffff)
	s.RequestIDs = make([]uint32, len(c.b)/4)
	for i := range s.RequestIDs {
		s.RequestIDs[i] = c.uint32()
	}
	s.Fault = c.fault
}

func (m *PCReq) encode(e encoder) encoder {
	e.require(len(m.Requests) > 0, "no requests")
	e.rawObjects(m.Unknown)
	e.svecs(m.SVECs)
	for i := range m.Requests {
		r := &m.Requests[i]
		e.leadingRP(&r.RP)
		e.endPoints(r.EndPoints)
		e.lsp(r.LSP)
		e.constraints(&r.Attributes)
		e.objective(r.Objective)
		e.associations(r.Associations)
		e.route(classRRO, r.RRO)
		e.bandwidth(bandwidthExisting, r.ExistingBandwidth)
		e.route(classIRO, r.IRO)
		if lb := r.LoadBalancing; lb != nil {
			e.measure(classLoadBalancing, lb.Handling, uint32(lb.MaxPaths), lb.MinBandwidth)
		}
		e.extensions(&r.Attributes)
	}
	return e
}

func (e *encoder) svecs(all []SVEC) {
	for i := range all {
		s := &all[i]
		at := e.object(classSVEC, 1, s.Handling)
		e.uint32(e.fit("SVEC flags", uint32(s.Diverse), 24))
		for _, id := range s.RequestIDs {
			e.uint32(id)
		}
		e.endObject(at)
		a := s.Attributes // here the XRO precedes the metrics (RFC 7470 §2)
		e.objective(a.Objective)
		e.xro(a.XRO)
		a.Objective, a.XRO = nil, nil
		e.attributes(&a)
	}
}

func (e *encoder) leadingRP(rp *RP) {
	e.require(rp.ID != 0, "Request-ID-number 0 is invalid")
	e.rp(rp, Handling{Mandatory: true})
}

func (e *encoder) rp(rp *RP, h Handling) {
	at := e.object(classRP, 1, h)
	e.uint32(rp.OtherFlags&^rpKnownFlags | e.fit("priority", uint32(rp.Priority), 3) |
		bit[uint32](rp.Reoptimize, rpReoptimize) | bit[uint32](rp.Bidirectional, rpBidirectional) |
		bit[uint32](rp.Loose, rpLoose) | bit[uint32](rp.SupplyObjective, rpSupplyObjective))
	e.uint32(rp.ID)
	e.setupType(rp.SetupType)
	e.rawTLVs(rp.Unknown)
	e.endObject(at)
}

// setupType leaves RSVP-TE unsaid, which every peer understands (RFC 8408 §4).
func (e *encoder) setupType(t SetupType) {
	if t != SetupRSVP {
		e.wordTLV(tlvSetupType, uint32(t))
	}
}

func (e *encoder) endPoints(p EndPoints) {
	at := e.object(classEndPoints, familyType(p.Source), Handling{Mandatory: true})
	e.addr("source", p.Source, p.Source.Is6())
	e.addr("destination", p.Destination, p.Source.Is6())
	e.endObject(at)
}
