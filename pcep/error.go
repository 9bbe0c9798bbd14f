package pcep

import (
	"fmt"
	"slices"
)

// A Code is an Error-Type, in the high byte, with its Error-value (RFC 5440
// §7.15). It is an error, so [errors.Is] and [errors.As] find it in a chain.
type Code uint16

// Type returns the Error-Type.
func (c Code) Type() uint8 { return uint8(c >> 8) }

// Value returns the Error-value.
func (c Code) Value() uint8 { return uint8(c) }

// Error gives c in words and numbers: "RP object missing (PCErr 6/1)".
func (c Code) Error() string {
	words, ok := errorValues[c]
	if !ok {
		words = nameOf(errorTypes, c.Type(), "error type ")
	}
	return fmt.Sprintf("%s (PCErr %d/%d)", words, c.Type(), c.Value())
}

// A DecodeError is a fault in what a peer sent, with the code that tells it so.
type DecodeError struct {
	Code   Code
	Detail string // empty when Code says it all
}

func (e *DecodeError) Error() string {
	if e.Detail == "" {
		return e.Code.Error()
	}
	return e.Detail + ": " + e.Code.Error()
}

// Unwrap returns e.Code.
func (e *DecodeError) Unwrap() error { return e.Code }

func faultf(code Code, format string, args ...any) *DecodeError {
	return &DecodeError{Code: code, Detail: fmt.Sprintf(format, args...)}
}

// blame records fault, which may be nil, unless there has been an earlier one.
func blame(first **DecodeError, fault *DecodeError) {
	if *first == nil {
		*first = fault
	}
}

// blameUnless records code unless ok, or there has been an earlier fault.
func blameUnless(ok bool, first **DecodeError, code Code) {
	if !ok && *first == nil {
		*first = &DecodeError{Code: code}
	}
}

// A PCErr reports protocol errors (RFC 5440 §6.7, RFC 8231 §6.3).
type PCErr struct {
	Groups []ErrorGroup
	// Open proposes acceptable session characteristics, with [ErrNegotiableOpen].
	Open    *Open
	Unknown []RawObject
}

// An ErrorGroup ties errors to the requests that caused them, if any did.
type ErrorGroup struct {
	RPs    []RP
	SRPs   []SRP
	Errors []ErrorObject
	LSP    *LSP // the LSP concerned, where the error calls for it
}

// An ErrorObject is a PCEP-ERROR object (RFC 5440 §7.15).
type ErrorObject struct {
	Code Code
	// Missing lists Request-ID-numbers, with [ErrSyncRequestMissing].
	Missing []uint32
	Unknown []TLV
}

// NewPCErr returns a message with one error, about the given requests or, without
// any, about the session.
func NewPCErr(code Code, about ...RP) *PCErr {
	return &PCErr{Groups: []ErrorGroup{{RPs: about, Errors: []ErrorObject{{Code: code}}}}}
}

// Type returns [TypePCErr].
func (*PCErr) Type() MessageType { return TypePCErr }

// Codes returns the codes of all groups. A decoded message has at least one.
func (m *PCErr) Codes() []Code {
	var codes []Code
	for _, g := range m.Groups {
		for _, e := range g.Errors {
			codes = append(codes, e.Code)
		}
	}
	return codes
}

func decodePCErr(body objects) (Message, *DecodeError) {
	m := &PCErr{}
	g := extend(&m.Groups)
	for o := range body.all {
		if (o.is(classRP) || o.is(classSRP)) && len(g.Errors) > 0 {
			g = extend(&m.Groups)
		}
		c := o.cursor()
		switch {
		case o.is(classRP):
			g.RPs = append(g.RPs, parseRP(&c))
		case o.is(classSRP):
			g.SRPs = append(g.SRPs, parseSRP(&c))
		case o.is(classError):
			g.Errors = append(g.Errors, parseErrorObject(&c))
		case o.is(classLSP):
			g.LSP = new(parseLSP(&c))
		case o.is(classOpen):
			m.Open = parseOpen(&c)
		default:
			m.Unknown = append(m.Unknown, o.raw())
		}
		if c.fault != nil {
			return nil, c.fault
		}
	}
	if last := len(m.Groups) - 1; len(g.Errors) == 0 {
		if last == 0 {
			return nil, faultf(ErrMalformedObject, "PCErr without a PCEP-ERROR object")
		}
		m.Groups = requestsAfterErrors(m.Groups)
	}
	return m, nil
}

// requestsAfterErrors regroups a message that names its requests after their
// errors, as FRR does, which shows by a last group without errors.
func requestsAfterErrors(groups []ErrorGroup) []ErrorGroup {
	for i := 1; i < len(groups); i++ {
		g, next := &groups[i-1], &groups[i]
		g.RPs, g.SRPs = slices.Concat(g.RPs, next.RPs), slices.Concat(g.SRPs, next.SRPs)
		if next.LSP != nil {
			g.LSP = next.LSP
		}
		next.RPs, next.SRPs, next.LSP = nil, nil, nil
	}
	return groups[:len(groups)-1]
}

func parseErrorObject(c *cursor) ErrorObject {
	e := ErrorObject{Code: Code(c.uint32())}
	for t := range c.tlvs {
		if t.is(tlvRequestMissing, 4) {
			e.Missing = append(e.Missing, t.uint32())
		} else {
			e.Unknown = append(e.Unknown, t.raw())
		}
	}
	return e
}

func (m *PCErr) encode(e encoder) encoder {
	e.require(len(m.Groups) > 0, "no errors")
	for i, g := range m.Groups {
		e.require(len(g.Errors) > 0, "a group has no errors")
		e.require(i == 0 || len(g.RPs)+len(g.SRPs) > 0, "only the first group can be without RP and SRP")
		for _, rp := range g.RPs {
			e.rp(&rp, Handling{})
		}
		for _, srp := range g.SRPs {
			e.srp(&srp)
		}
		for _, o := range g.Errors {
			at := e.object(classError, 1, Handling{})
			e.uint32(uint32(o.Code))
			for _, id := range o.Missing {
				e.wordTLV(tlvRequestMissing, id)
			}
			e.rawTLVs(o.Unknown)
			e.endObject(at)
		}
		e.lsp(g.LSP)
	}
	if m.Open != nil {
		e = m.Open.encode(e)
	}
	e.rawObjects(m.Unknown)
	return e
}
