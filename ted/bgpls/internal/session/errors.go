package session

import (
	"errors"
	"fmt"

	"github.com/osrg/gobgp/v3/pkg/packet/bgp"
)

// An Error ends a session with a NOTIFICATION (RFC 4271 §4.5).
type Error struct {
	code, subcode uint8
	data          []byte
	reason        string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s (NOTIFICATION %d/%d)", e.reason, e.code, e.subcode)
}

// Malformed returns the error for an UPDATE whose NLRIs cannot be found.
func Malformed(cause error) *Error {
	return &Error{bgp.BGP_ERROR_UPDATE_MESSAGE_ERROR, bgp.BGP_ERROR_SUB_MALFORMED_ATTRIBUTE_LIST, nil, cause.Error()}
}

// OverLimit returns the error for a peer that holds more than limit NLRIs.
func OverLimit(limit int) *Error {
	return cease(bgp.BGP_ERROR_SUB_MAXIMUM_NUMBER_OF_PREFIXES_REACHED, fmt.Sprintf("the peer exceeds the limit of %d NLRIs", limit))
}

var (
	errShutdown     = cease(bgp.BGP_ERROR_SUB_ADMINISTRATIVE_SHUTDOWN, "shutting down")
	errRemoved      = cease(bgp.BGP_ERROR_SUB_PEER_DECONFIGURED, "the peer was removed from the settings")
	errReconfigured = cease(bgp.BGP_ERROR_SUB_OTHER_CONFIGURATION_CHANGE, "the peer's settings changed")
	errCollision    = cease(bgp.BGP_ERROR_SUB_CONNECTION_COLLISION_RESOLUTION, "another connection with the peer is kept")
	errPanic        = cease(bgp.BGP_ERROR_SUB_ADMINISTRATIVE_RESET, "internal error")
)

func cease(subcode uint8, reason string) *Error {
	return &Error{bgp.BGP_ERROR_CEASE, subcode, nil, reason}
}

func fromGoBGP(err error) error {
	if e, ok := errors.AsType[*bgp.MessageError](err); ok {
		return &Error{e.TypeCode, e.SubTypeCode, e.Data, e.Message}
	}
	return err
}
