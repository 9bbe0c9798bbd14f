package session

import (
	"context"
	"crypto/tls"
	"errors"
	"time"

	"github.com/pced/pced/pcep"
)

// The defaults of [Config].
const (
	defaultSendQueue    = 4 << 20
	defaultWriteTimeout = 30 * time.Second
	defaultMaxUnknown   = 5 // RFC 5440 appendix B
)

// A Role says which end of the connection a speaker is.
type Role uint8

// The roles. They differ only in starting TLS, and when two connections collide.
const (
	PCE Role = iota // accepted the connection, and is the TLS server
	PCC             // made the connection, and is the TLS client
)

// A Direction says which way a message went.
type Direction uint8

// The directions.
const (
	Received Direction = iota
	Sent
)

func (d Direction) String() string {
	if d == Sent {
		return "sent"
	}
	return "received"
}

// Config describes one end of a session. The zero value is a stateless PCE that
// sends no Keepalives and accepts any peer.
type Config struct {
	Role Role
	// Open is what this end offers. The peer may negotiate its timers, once.
	Open pcep.Open
	// MinKeepalive and MaxKeepalive, in seconds, bound the Keepalive of both ends;
	// 0 sets no bound. A peer outside them gets a counter-proposal. A Keepalive
	// of 0 counts as endless.
	MinKeepalive, MaxKeepalive uint8
	// Accept, if set, judges the peer's Open. An error ends the session, with the
	// [pcep.Code] in its chain or else [pcep.ErrUnacceptableOpen].
	Accept func(peer *pcep.Open) error
	// Registry, if set, allows each peer address one session among all that share it.
	Registry *Registry

	// TLS, if set, requires PCEPS (RFC 8253, RFC 9916). Both ends must show a
	// certificate, so a PCE must set ClientAuth.
	TLS *tls.Config
	// TLSOptional lets a PCE serve a PCC that does not ask for TLS. A PCC never
	// falls back on the same connection: see [ErrTLSDeclined].
	TLSOptional bool

	// SendQueue is the most bytes that may wait behind the write in progress; 0
	// means 4 MiB. More end the session with [ErrOverflow].
	SendQueue int
	// WriteTimeout ends the session if the peer takes longer to accept 64 KiB; 0
	// means 30 s.
	WriteTimeout time.Duration
	// MaxUnknown is how many unknown messages, or unknown references, end the
	// session when they come within a minute; 0 means 5.
	MaxUnknown int

	// Mandate, if set, returns a context that lasts while this PCE may give paths,
	// as the leader of several. Without one, Send returns [ErrNoMandate] for a PCUpd,
	// a PCInitiate, or a PCRep with a path. If it ends while one is queued, so does
	// the session: its Err is asked once more just before each write.
	Mandate func() context.Context

	// Observe, if set, sees every message as it is received or queued, those of
	// the session's own protocol too. One that cannot be decoded is a
	// [pcep.RawMessage]. Calls for the two directions may overlap. Observe must be
	// quick, must not call the session, and must not keep m or wire.
	Observe func(d Direction, m pcep.Message, wire []byte)
}

// Why a session ends. [errors.As] may also find a *[PeerError], the [pcep.Code]
// that this end sent, or an error of the connection.
var (
	ErrClosed    = errors.New("session closed")
	ErrDeadTimer = errors.New("the peer was silent for its whole dead timer")
	ErrOverflow  = errors.New("the peer reads too slowly: the send queue is full")
	ErrUnknown   = errors.New("too many unknown messages or references in a minute")
	ErrCollision = errors.New("the connection in the other direction takes precedence")
	ErrNoMandate = errors.New("this PCE may not give paths now")
	ErrTLS       = errors.New("no TLS session")
	// ErrTLSDeclined accompanies ErrTLS when a PCC has TLSOptional, and the PCE
	// would talk without TLS. The caller may say so, and connect once more.
	ErrTLSDeclined = errors.New("the PCE offers only plain PCEP")
)

// A PeerError says that the peer ended the session or refused it.
type PeerError struct {
	// Message is a *[pcep.Close] or a *[pcep.PCErr].
	Message pcep.Message
}

func (e *PeerError) Error() string { return "the peer sent " + e.Message.String() }
