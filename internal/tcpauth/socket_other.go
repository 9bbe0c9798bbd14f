//go:build !linux

package tcpauth

import (
	"net/netip"
	"syscall"
)

func setKey(syscall.RawConn, netip.Prefix, string) error { return ErrUnsupported }

func socketDrops(syscall.RawConn) (uint32, error) { return 0, ErrUnsupported }

func signatureFailures() (uint64, error) { return 0, ErrUnsupported }
