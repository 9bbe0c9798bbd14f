package tcpauth

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// setKey gives a socket the key of a peer. An empty key removes it.
func setKey(raw syscall.RawConn, peer netip.Prefix, key string) error {
	sig := unix.TCPMD5Sig{Flags: unix.TCP_MD5SIG_FLAG_PREFIX, Prefixlen: uint8(peer.Bits()), Keylen: uint16(len(key))}
	copy(sig.Key[:], key)
	err := control(raw, func(fd int) error {
		family, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_DOMAIN)
		switch {
		case err != nil:
			return err
		case family == unix.AF_INET6: // takes IPv4 peers as mapped addresses
			*(*unix.RawSockaddrInet6)(unsafe.Pointer(&sig.Addr)) = unix.RawSockaddrInet6{Family: unix.AF_INET6, Addr: peer.Addr().As16()}
		case peer.Addr().Is4():
			*(*unix.RawSockaddrInet4)(unsafe.Pointer(&sig.Addr)) = unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: peer.Addr().As4()}
		default:
			return nil // an IPv6 peer cannot reach an IPv4 socket
		}
		return unix.SetsockoptTCPMD5Sig(fd, unix.IPPROTO_TCP, unix.TCP_MD5SIG_EXT, &sig)
	})
	if errors.Is(err, unix.ENOPROTOOPT) {
		err = ErrUnsupported
	}
	if err != nil {
		return fmt.Errorf("set the TCP-MD5 key for %s: %w", peer, err)
	}
	return nil
}

// socketDrops returns how many segments the kernel has dropped at a socket.
func socketDrops(raw syscall.RawConn) (uint32, error) {
	var info [unix.SK_MEMINFO_VARS]uint32
	err := control(raw, func(fd int) error {
		size := uint32(unsafe.Sizeof(info))
		_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(fd), unix.SOL_SOCKET, unix.SO_MEMINFO,
			uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
		if errno != 0 {
			return errno
		}
		return nil
	})
	return info[unix.SK_MEMINFO_DROPS], err
}

// signatureFailures sums the TCPMD5 counters of the network namespace.
func signatureFailures() (uint64, error) {
	text, err := os.ReadFile("/proc/net/netstat")
	if err != nil {
		return 0, err
	}
	var sum uint64
	lines := strings.Split(string(text), "\n") // a line of names, then one of values
	for i := 0; i+1 < len(lines); i += 2 {
		names, values := strings.Fields(lines[i]), strings.Fields(lines[i+1])
		for j := range min(len(names), len(values)) {
			if n, err := strconv.ParseUint(values[j], 10, 64); err == nil && strings.HasPrefix(names[j], "TCPMD5") {
				sum += n
			}
		}
	}
	return sum, nil
}

func control(raw syscall.RawConn, f func(fd int) error) error {
	var inner error
	if err := raw.Control(func(fd uintptr) { inner = f(int(fd)) }); err != nil {
		return err
	}
	return inner
}
