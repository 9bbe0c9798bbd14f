package pcep

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
)

const (
	// Port is the TCP port registered for PCEP.
	Port = 4189
	// MaxMessageSize is the most bytes that a message can have, with its header.
	MaxMessageSize = 1<<16 - 1

	version    = 1
	headerSize = 4 // of messages, objects and TLVs alike
)

// A MessageType is the Message-Type field of the common header.
type MessageType uint8

// The message types of RFC 5440, 8231, 8281 and 8253.
const (
	TypeOpen       MessageType = 1
	TypeKeepalive  MessageType = 2
	TypePCReq      MessageType = 3
	TypePCRep      MessageType = 4
	TypePCNtf      MessageType = 5
	TypePCErr      MessageType = 6
	TypeClose      MessageType = 7
	TypePCRpt      MessageType = 10
	TypePCUpd      MessageType = 11
	TypePCInitiate MessageType = 12
	TypeStartTLS   MessageType = 13
)

var messageNames = [...]string{
	TypeOpen: "Open", TypeKeepalive: "Keepalive", TypePCReq: "PCReq", TypePCRep: "PCRep",
	TypePCNtf: "PCNtf", TypePCErr: "PCErr", TypeClose: "Close", TypePCRpt: "PCRpt",
	TypePCUpd: "PCUpd", TypePCInitiate: "PCInitiate", TypeStartTLS: "StartTLS",
}

// String returns the RFC's name for t. Every other type is "unknown", so the
// result can label a metric.
func (t MessageType) String() string {
	if int(t) < len(messageNames) && messageNames[t] != "" {
		return messageNames[t]
	}
	return "unknown"
}

// A Message is one of *[Open], *[Keepalive], *[PCReq], *[PCRep], *[PCNtf],
// *[PCErr], *[Close], *[PCRpt], *[PCUpd], *[PCInitiate], *[StartTLS] and
// *[RawMessage].
type Message interface {
	// Type returns the message's type on the wire.
	Type() MessageType
	// String describes the message on one line, for people. Text from the peer
	// is quoted. The wording may change.
	String() string

	// encode appends the objects. The encoder travels by value so that it stays
	// on the stack across the interface call.
	encode(e encoder) encoder
}

// Decode parses one whole message. The result shares no memory with b. An error
// is a *[DecodeError], and means that nothing of the message can be used.
func Decode(b []byte) (Message, error) {
	if len(b) < headerSize {
		return nil, faultf(ErrMalformedObject, "%d bytes are too few for a message", len(b))
	}
	size, err := messageSize(b)
	if err != nil {
		return nil, err
	}
	if size != len(b) {
		return nil, faultf(ErrMalformedObject, "message of %d bytes gives its length as %d", len(b), size)
	}
	t, body := MessageType(b[1]), b[headerSize:]
	if int(t) >= len(decoders) || decoders[t] == nil {
		return &RawMessage{MessageType: t, Body: bytes.Clone(body)}, nil
	}
	if fault := checkFraming(body); fault != nil {
		if t == TypeOpen {
			fault.Code = ErrInvalidOpen
		}
		return nil, fault
	}
	m, fault := decoders[t](body)
	if fault != nil {
		return nil, fault
	}
	return m, nil
}

var decoders = [...]func(objects) (Message, *DecodeError){
	TypeOpen: decodeOpen, TypeKeepalive: decodeKeepalive, TypePCReq: decodePCReq, TypePCRep: decodePCRep,
	TypePCNtf: decodePCNtf, TypePCErr: decodePCErr, TypeClose: decodeClose, TypePCRpt: decodePCRpt,
	TypePCUpd: decodePCUpd, TypePCInitiate: decodePCInitiate, TypeStartTLS: decodeStartTLS,
}

// messageSize reads a common header (RFC 5440 §6.1).
func messageSize(header []byte) (int, error) {
	if v := header[0] >> 5; v != version {
		return 0, faultf(ErrUnsupportedVersion, "message of version %d", v)
	}
	size := int(binary.BigEndian.Uint16(header[2:]))
	if size < headerSize {
		return 0, faultf(ErrMalformedObject, "message length %d is shorter than the header", size)
	}
	return size, nil
}

// Append encodes m at the end of b. It allocates only to grow b. If m cannot be
// sent as it is, Append returns b unchanged, and an error that says why.
func Append(b []byte, m Message) ([]byte, error) {
	e := m.encode(encoder{b: append(b, version<<5, byte(m.Type()), 0, 0)})
	e.patchLength(len(b), len(e.b)-len(b))
	if e.err != nil {
		return b, fmt.Errorf("pcep: encoding %v: %w", m.Type(), e.err)
	}
	return e.b, nil
}

// A Keepalive acknowledges an Open, and later keeps the session alive
// (RFC 5440 §6.3).
type Keepalive struct{}

// Type returns [TypeKeepalive].
func (*Keepalive) Type() MessageType        { return TypeKeepalive }
func (*Keepalive) String() string           { return "Keepalive" }
func (*Keepalive) encode(e encoder) encoder { return e }

func decodeKeepalive(body objects) (Message, *DecodeError) {
	if len(body) > 0 {
		return nil, faultf(ErrMalformedObject, "Keepalive with a body")
	}
	return &Keepalive{}, nil
}

// A StartTLS asks for TLS, or agrees to it (RFC 8253 §3.3).
type StartTLS struct{}

// Type returns [TypeStartTLS].
func (*StartTLS) Type() MessageType        { return TypeStartTLS }
func (*StartTLS) String() string           { return "StartTLS" }
func (*StartTLS) encode(e encoder) encoder { return e }

func decodeStartTLS(body objects) (Message, *DecodeError) {
	if len(body) > 0 {
		return nil, faultf(ErrMalformedObject, "StartTLS with a body")
	}
	return &StartTLS{}, nil
}

// A RawMessage is a message of a type that this package does not know. Its body
// is written as it is.
type RawMessage struct {
	MessageType MessageType
	Body        []byte
}

// Type returns m.MessageType.
func (m *RawMessage) Type() MessageType { return m.MessageType }

func (m *RawMessage) String() string {
	return fmt.Sprintf("message of type %d with %d bytes", m.MessageType, len(m.Body))
}

func (m *RawMessage) encode(e encoder) encoder {
	e.bytes(m.Body)
	return e
}

// A CloseReason says why a session ends (RFC 5440 §7.17).
type CloseReason uint8

// The reasons of RFC 5440.
const (
	CloseNoExplanation   CloseReason = 1
	CloseDeadTimer       CloseReason = 2
	CloseMalformed       CloseReason = 3
	CloseUnknownRequests CloseReason = 4
	CloseUnknownMessages CloseReason = 5
)

var closeReasons = map[CloseReason]string{
	CloseNoExplanation: "no explanation", CloseDeadTimer: "dead timer expired",
	CloseMalformed: "malformed message", CloseUnknownRequests: "too many unknown requests or replies",
	CloseUnknownMessages: "too many unrecognised messages",
}

func (r CloseReason) String() string { return nameOf(closeReasons, r, "reason ") }

// A Close ends a session (RFC 5440 §6.8).
type Close struct {
	Reason  CloseReason
	Unknown []TLV
}

// Type returns [TypeClose].
func (*Close) Type() MessageType { return TypeClose }
func (m *Close) String() string  { return "Close: " + m.Reason.String() }

func decodeClose(body objects) (Message, *DecodeError) {
	for o := range body.all {
		if o.is(classClose) {
			c := o.cursor()
			m := &Close{Reason: CloseReason(c.uint32())}
			m.Unknown = c.rawTLVs()
			return m, c.fault
		}
	}
	return nil, faultf(ErrMalformedObject, "Close without a CLOSE object")
}

func (m *Close) encode(e encoder) encoder {
	at := e.object(classClose, 1, Handling{})
	e.uint32(uint32(m.Reason))
	e.rawTLVs(m.Unknown)
	e.endObject(at)
	return e
}

// nameOf returns the name of a code point, or its number after prefix.
func nameOf[T ~uint8 | ~uint16 | ~uint32](names map[T]string, v T, prefix string) string {
	if name, ok := names[v]; ok {
		return name
	}
	return prefix + strconv.FormatUint(uint64(v), 10)
}
