//go:build !linux

package tcpauth

import (
	"errors"
	"net/netip"
)

// Ignore needs Linux.
func (l *Listener) Ignore([]netip.Addr) error { return errors.ErrUnsupported }
