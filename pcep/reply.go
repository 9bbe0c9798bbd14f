package pcep

import "slices"

// maxPaths is the most paths that a request can ask for (RFC 5440 §7.16).
const maxPaths = 255

// A PCRep answers requests (RFC 5440 §6.5). FRR takes only one reply in a message.
type PCRep struct {
	SVECs   []SVEC
	Replies []Reply
	// Unknown holds the objects before the first SVEC or reply.
	Unknown []RawObject
}

// A Reply answers one request, with Paths or with NoPath.
type Reply struct {
	RP           RP
	LSP          *LSP
	NoPath       *NoPath
	Associations []Association
	// Attributes stand before the paths: with NoPath, they are the constraints
	// that could not be met. A path's cost belongs to the path.
	Attributes Attributes
	Paths      []Path

	// Fault is what is wrong with the reply, or nil. Encoding ignores it.
	Fault *DecodeError
}

// A Path is a computed route with its properties.
type Path struct {
	ERO Route
	Attributes
}

// NoPath says that a request has no answer (RFC 5440 §7.5).
type NoPath struct {
	// Nature is 0 if no path meets the constraints, 1 if the PCE chain is broken.
	Nature uint8
	// Unsatisfied is the C flag: the reply lists the constraints that failed.
	Unsatisfied bool
	Vector      NoPathVector
	Unknown     []TLV
}

// A NoPathVector gives reasons for the lack of a path. Zero is not sent.
type NoPathVector uint32

// The reasons of RFC 5440 and 8800.
const (
	NoPathUnavailable         NoPathVector = 1 << 0
	NoPathUnknownDestination  NoPathVector = 1 << 1
	NoPathUnknownSource       NoPathVector = 1 << 2
	NoPathDisjointNotFound    NoPathVector = 1 << 20
	NoPathDisjointUnsupported NoPathVector = 1 << 21
)

var noPathNames = map[NoPathVector]string{
	NoPathUnavailable: "PCE unavailable", NoPathUnknownDestination: "unknown destination",
	NoPathUnknownSource: "unknown source", NoPathDisjointNotFound: "disjoint path not found",
	NoPathDisjointUnsupported: "disjoint computation not supported",
}

func (v NoPathVector) String() string { return flagNames(noPathNames, v, ", ") }

// Type returns [TypePCRep].
func (*PCRep) Type() MessageType { return TypePCRep }

func decodePCRep(body objects) (Message, *DecodeError) {
	m := &PCRep{Replies: make([]Reply, 0, body.count(classRP))}
	m.SVECs = slices.Grow(m.SVECs, body.count(classSVEC))
	var (
		r   *Reply
		set *SVEC
	)
	for o := range body.all {
		switch {
		case o.class == classRP:
			r = extend(&m.Replies)
			r.RP, r.Fault = parseLeadingRP(o)
		case r != nil:
			blame(&r.Fault, r.add(o))
		case o.is(classSVEC):
			set = extend(&m.SVECs)
			set.parse(o)
		case set != nil:
			blame(&set.Fault, set.Attributes.describe(o))
		default:
			m.Unknown = append(m.Unknown, o.raw())
		}
	}
	if r == nil {
		extend(&m.Replies).Fault = &DecodeError{Code: ErrMissingRP}
	}
	for i := range m.Replies {
		r := &m.Replies[i]
		blameUnless(r.NoPath != nil || len(r.Paths) > 0, &r.Fault, ErrMissingERO)
	}
	return m, nil
}

func (r *Reply) add(o object) *DecodeError {
	c := o.cursor()
	switch {
	case o.is(classERO) && len(r.Paths) == maxPaths:
		c.failf(ErrMalformedObject, "more than %d paths in a reply", maxPaths)
	case o.is(classERO):
		r.Paths = append(r.Paths, Path{ERO: parseRoute(o.Handling, &c)})
	case o.is(classNoPath) && r.NoPath == nil:
		r.NoPath = parseNoPath(&c)
	case o.is(classLSP) && r.LSP == nil:
		r.LSP = new(parseLSP(&c))
	case o.is(classAssociation):
		r.Associations = appendAssociation(r.Associations, o, &c)
	case len(r.Paths) > 0:
		return r.Paths[len(r.Paths)-1].describe(o)
	default:
		return r.Attributes.describe(o)
	}
	return c.fault
}

const noPathUnsatisfied = 0x800000

func parseNoPath(c *cursor) *NoPath {
	word := c.uint32()
	n := &NoPath{Nature: uint8(word >> 24), Unsatisfied: word&noPathUnsatisfied != 0}
	for t := range c.tlvs {
		if t.is(tlvNoPathVector, 4) {
			keepFirst(t, &n.Vector, NoPathVector(t.uint32()))
		} else {
			n.Unknown = append(n.Unknown, t.raw())
		}
	}
	return n
}

func (m *PCRep) encode(e encoder) encoder {
	e.require(len(m.Replies) > 0, "no replies")
	e.rawObjects(m.Unknown)
	e.svecs(m.SVECs)
	for i := range m.Replies {
		r := &m.Replies[i]
		e.require(r.NoPath != nil || len(r.Paths) > 0, "a reply has neither a path nor NO-PATH")
		e.leadingRP(&r.RP)
		e.lsp(r.LSP)
		e.noPath(r.NoPath)
		e.associations(r.Associations)
		e.attributes(&r.Attributes)
		for j := range r.Paths {
			e.route(classERO, &r.Paths[j].ERO)
			e.attributes(&r.Paths[j].Attributes)
		}
	}
	return e
}

func (e *encoder) noPath(n *NoPath) {
	if n != nil {
		at := e.object(classNoPath, 1, Handling{})
		e.uint32(uint32(n.Nature)<<24 | bit[uint32](n.Unsatisfied, noPathUnsatisfied))
		e.noPathVector(n.Vector)
		e.rawTLVs(n.Unknown)
		e.endObject(at)
	}
}

func (e *encoder) noPathVector(v NoPathVector) {
	if v != 0 {
		e.wordTLV(tlvNoPathVector, uint32(v))
	}
}
