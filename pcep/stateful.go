package pcep

import "sync"

// A PCRpt reports the state of LSPs (RFC 8231 §6.1).
type PCRpt struct{ Reports []Report }

// A Report is the state of one LSP.
type Report struct {
	SRP          *SRP // nil if absent, which means SRP-ID 0 and RSVP-TE
	LSP          LSP
	Associations []Association
	// ERO is the intended path. Without hops, it says that the LSP has none. It
	// is nil if the object is absent: RFC 8231 calls that [ErrMissingERO], but
	// routers do it, so the receiver decides.
	ERO *Route
	// RRO, ActualBandwidth and ActualMetrics describe what was set up.
	RRO             *Route
	ActualBandwidth *Bandwidth
	ActualMetrics   []Metric
	// Attributes are the intended ones: the LSP's constraints.
	Attributes

	// Fault is why the report must be refused, or nil. Encoding ignores it.
	Fault *DecodeError
}

// A PCUpd changes delegated LSPs (RFC 8231 §6.2). FRR takes only one update in a
// message.
type PCUpd struct{ Updates []Update }

// An Update gives one LSP its path and attributes.
type Update struct {
	SRP          SRP
	LSP          LSP
	Associations []Association
	ERO          Route // without hops: there is no path
	Attributes

	// Fault is why the update must be refused, or nil. Encoding ignores it.
	Fault *DecodeError
}

// A PCInitiate creates and deletes LSPs (RFC 8281 §5.1).
type PCInitiate struct{ Initiations []Initiation }

// An Initiation creates one LSP, deletes it (SRP.Remove), or takes control of an
// orphan (a PLSP-ID without SRP.Remove).
type Initiation struct {
	SRP          SRP
	LSP          LSP
	EndPoints    *EndPoints
	ERO          *Route // required for a new LSP
	Associations []Association
	Attributes

	// Fault is why the initiation must be refused, or nil. Encoding ignores it.
	Fault *DecodeError
}

// Type returns [TypePCRpt].
func (*PCRpt) Type() MessageType { return TypePCRpt }

// Type returns [TypePCUpd].
func (*PCUpd) Type() MessageType { return TypePCUpd }

// Type returns [TypePCInitiate].
func (*PCInitiate) Type() MessageType { return TypePCInitiate }

// EndOfSync reports whether r is the marker that ends state synchronisation
// (RFC 8231 §5.6).
func (r *Report) EndOfSync() bool {
	return r.Fault == nil && r.LSP.PLSPID == 0 && !r.LSP.Sync && !r.LSP.Remove
}

// Color returns the colour of the LSP, from its SR Policy association (RFC 9862),
// else its Color TLV (RFC 9863), else Cisco's vendor information.
func (r *Report) Color() (color uint32, ok bool) {
	for i := range r.Associations {
		if color, _, ok := r.Associations[i].SRPolicy(); ok {
			return color, true
		}
	}
	if r.LSP.Color != nil {
		return *r.LSP.Color, true
	}
	for _, v := range r.Vendor {
		if color, ok := v.Color(); ok {
			return color, true
		}
	}
	return 0, false
}

// Refuse returns the PCErr that rejects r, with its SRP and PLSP-ID if it had them.
func (r *Report) Refuse(code Code) *PCErr { return refuseLSP(code, r.SRP, r.LSP.PLSPID) }

// Refuse returns the PCErr that rejects u, with its SRP and PLSP-ID if it had them.
func (u *Update) Refuse(code Code) *PCErr { return refuseLSP(code, &u.SRP, u.LSP.PLSPID) }

// Refuse returns the PCErr that rejects i, with its SRP and PLSP-ID if it had them.
func (i *Initiation) Refuse(code Code) *PCErr { return refuseLSP(code, &i.SRP, i.LSP.PLSPID) }

func refuseLSP(code Code, srp *SRP, plspID uint32) *PCErr {
	m := NewPCErr(code)
	if srp != nil && code != ErrMissingSRP {
		m.Groups[0].SRPs = []SRP{*srp}
	}
	if plspID != 0 {
		m.Groups[0].LSP = &LSP{PLSPID: plspID}
	}
	return m
}

// perLSP yields the objects of each report, update or initiation; at least once.
// Each begins at its SRP or, without one, at its LSP object.
func (b objects) perLSP(yield func(objects) bool) {
	var (
		start, end     int
		hasSRP, hasLSP bool
	)
	for o := range b.all {
		if o.class == classSRP && (hasSRP || hasLSP) || o.class == classLSP && hasLSP {
			if !yield(b[start:end]) {
				return
			}
			start, hasSRP, hasLSP = end, false, false
		}
		hasSRP, hasLSP = hasSRP || o.class == classSRP, hasLSP || o.class == classLSP
		end += headerSize + len(o.body)
	}
	yield(b[start:])
}

func (b objects) countLSPs() (n int) {
	for range b.perLSP {
		n++
	}
	return n
}

// parseReport reads the objects about one LSP. Reports have the richest grammar,
// so updates and initiations are read as reports too. ends is nil where
// END-POINTS has no meaning. r may be a released one.
func parseReport(body objects, r *Report, ends **EndPoints) {
	hasLSP, ero, rro := false, r.ERO, r.RRO
	*r = Report{}
	for o := range body.all {
		c := o.cursor()
		switch {
		case o.is(classSRP):
			r.SRP = new(parseSRP(&c))
		case o.is(classLSP):
			r.LSP, hasLSP = parseLSP(&c), true
		case o.class == classSRP, o.class == classLSP:
			c.failf(ErrUnknownType, "type %d", o.typ)
		case o.is(classEndPoints) && ends != nil && *ends == nil:
			*ends = new(parseEndPoints(o, &c))
		default:
			c.fault = r.add(o, ero, rro)
		}
		blame(&r.Fault, c.fault)
	}
	blameUnless(hasLSP, &r.Fault, ErrMissingLSP)
}

// reuseRoute reads a route into a released one, which may be nil.
func reuseRoute(released *Route, h Handling, c *cursor) *Route {
	if released == nil {
		released = new(Route)
	}
	*released = parseRouteInto(released.Hops, h, c)
	return released
}

func (r *Report) add(o object, releasedERO, releasedRRO *Route) *DecodeError {
	c := o.cursor()
	switch {
	case o.is(classAssociation):
		r.Associations = appendAssociation(r.Associations, o, &c)
	case o.is(classERO) && r.ERO == nil:
		r.ERO = reuseRoute(releasedERO, o.Handling, &c)
	case o.is(classRRO) && r.RRO == nil:
		r.RRO = reuseRoute(releasedRRO, o.Handling, &c)
		// What precedes the RRO is actual, unless an LSPA shows that the sender
		// follows the drafts, which had the intended attributes there.
		if r.LSPA == nil && r.ActualBandwidth == nil {
			r.ActualBandwidth, r.ActualMetrics, r.Bandwidth, r.Metrics = r.Bandwidth, r.Metrics, nil, nil
		}
	case o.is(classBandwidth) && o.typ == bandwidthExisting && r.ActualBandwidth == nil:
		r.ActualBandwidth = parseBandwidth(o.Handling, &c)
	case o.is(classBandwidth) && o.typ == bandwidthRequested && r.Bandwidth != nil && r.ActualBandwidth == nil:
		// Of two, the intended one is the mandatory one (SR OS), else the later.
		r.ActualBandwidth = parseBandwidth(o.Handling, &c)
		if o.Mandatory || !r.Bandwidth.Mandatory {
			r.ActualBandwidth, r.Bandwidth = r.Bandwidth, r.ActualBandwidth
		}
	default:
		return r.describe(o)
	}
	return c.fault
}

var releasedPCRpts = sync.Pool{New: func() any { return new(PCRpt) }}

// Release lets [Decode] use the memory of m again, which must have come from there. Neither m, its
// reports nor their EROs and RROs may be used afterwards. It is optional.
func (m *PCRpt) Release() { releasedPCRpts.Put(m) }

func decodePCRpt(body objects) (Message, *DecodeError) {
	m := releasedPCRpts.Get().(*PCRpt)
	m.Reports = withRoom(m.Reports, body.countLSPs())
	for part := range body.perLSP {
		m.Reports = m.Reports[:len(m.Reports)+1]
		parseReport(part, &m.Reports[len(m.Reports)-1], nil)
	}
	return m, nil
}

// parseOrder reads what a PCE asks for one LSP. The result has an SRP.
func parseOrder(body objects, ends **EndPoints) Report {
	var r Report
	parseReport(body, &r, ends)
	if r.SRP == nil {
		r.SRP, r.Fault = &SRP{}, &DecodeError{Code: ErrMissingSRP}
	}
	if r.Bandwidth == nil { // a PCE can only intend, whichever object type it uses
		r.Bandwidth = r.ActualBandwidth
	}
	if r.RRO != nil {
		blame(&r.Fault, faultf(ErrUnsupportedClass, "RRO from a PCE"))
	}
	return r
}

func decodePCUpd(body objects) (Message, *DecodeError) {
	m := &PCUpd{Updates: make([]Update, 0, body.countLSPs())}
	for part := range body.perLSP {
		r := parseOrder(part, nil)
		u := Update{SRP: *r.SRP, LSP: r.LSP, Associations: r.Associations, Attributes: r.Attributes, Fault: r.Fault}
		if blameUnless(r.ERO != nil, &u.Fault, ErrMissingERO); r.ERO != nil {
			u.ERO = *r.ERO
		}
		m.Updates = append(m.Updates, u)
	}
	return m, nil
}

func decodePCInitiate(body objects) (Message, *DecodeError) {
	m := &PCInitiate{Initiations: make([]Initiation, 0, body.countLSPs())}
	for part := range body.perLSP {
		i := extend(&m.Initiations)
		r := parseOrder(part, &i.EndPoints)
		i.SRP, i.LSP, i.ERO, i.Associations, i.Attributes, i.Fault = *r.SRP, r.LSP, r.ERO, r.Associations, r.Attributes, r.Fault
		blameUnless(!i.creates() || i.ERO != nil, &i.Fault, ErrMissingERO)
		blameUnless(!i.creates() || i.LSP.Name != "", &i.Fault, ErrMissingName)
	}
	return m, nil
}

func (i *Initiation) creates() bool { return !i.SRP.Remove && i.LSP.PLSPID == 0 }

func (m *PCRpt) encode(e encoder) encoder {
	e.require(len(m.Reports) > 0, "no reports")
	for i := range m.Reports {
		r := &m.Reports[i]
		e.require(r.RRO != nil || len(r.ActualMetrics) == 0, "without an RRO, actual metrics would be taken for intended ones")
		e.srp(r.SRP)
		e.lsp(&r.LSP)
		e.associations(r.Associations)
		e.route(classERO, r.ERO)
		if r.RRO != nil {
			e.bandwidth(bandwidthRequested, r.ActualBandwidth)
		} else {
			e.bandwidth(bandwidthExisting, r.ActualBandwidth) // as Junos does
		}
		e.metrics(r.ActualMetrics)
		e.route(classRRO, r.RRO)
		e.attributes(&r.Attributes)
	}
	return e
}

func (m *PCUpd) encode(e encoder) encoder {
	e.require(len(m.Updates) > 0, "no updates")
	for i := range m.Updates {
		u := &m.Updates[i]
		e.orderSRP(&u.SRP)
		e.lsp(&u.LSP)
		e.associations(u.Associations)
		e.route(classERO, &u.ERO)
		e.attributes(&u.Attributes)
	}
	return e
}

func (m *PCInitiate) encode(e encoder) encoder {
	e.require(len(m.Initiations) > 0, "no initiations")
	for n := range m.Initiations {
		i := &m.Initiations[n]
		e.require(!i.creates() || i.ERO != nil && i.LSP.Name != "", "a new LSP needs a name and an ERO")
		e.orderSRP(&i.SRP)
		e.lsp(&i.LSP)
		if i.EndPoints != nil {
			e.endPoints(*i.EndPoints)
		}
		e.route(classERO, i.ERO)
		e.associations(i.Associations)
		e.attributes(&i.Attributes)
	}
	return e
}

func (e *encoder) orderSRP(s *SRP) {
	e.require(s.ID != 0 && s.ID != 0xffffffff, "the SRP-ID is a reserved one")
	e.srp(s)
}
