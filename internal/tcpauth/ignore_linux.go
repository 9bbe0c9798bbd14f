package tcpauth

import (
	"encoding/binary"
	"errors"
	"math"
	"net/netip"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

// maxIgnored keeps a filter within the memory that older kernels allow a socket.
const maxIgnored = 200

// Ignore makes connections from these peers fail before their handshake, in
// place of those that it was last given. Open connections go on.
//
// It may catch more: an IPv6 peer is known by its last 32 bits, and beyond 200
// peers it ignores all.
func (l *Listener) Ignore(peers []netip.Addr) error {
	program, err := bpf.Assemble(synFilter(peers))
	if err != nil {
		return err
	}
	filter := make([]unix.SockFilter, len(program))
	for i, step := range program {
		filter[i] = unix.SockFilter{Code: step.Op, Jt: step.Jt, Jf: step.Jf, K: step.K}
	}
	var attachErr error
	err = l.raw.Control(func(fd uintptr) {
		attachErr = unix.SetsockoptSockFprog(int(fd), unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]})
	})
	return errors.Join(err, attachErr)
}

// synFilter drops the peers' SYNs and nothing else, since accepted connections
// inherit it.
func synFilter(peers []netip.Addr) []bpf.Instruction {
	const (
		ipHeader      = 1<<32 - 0x100000 // SKF_NET_OFF; offset 0 is the TCP header
		tcpFlags, syn = 13, 0x02
	)
	pass, drop := bpf.RetConstant{Val: math.MaxUint32}, bpf.RetConstant{}
	program := []bpf.Instruction{
		bpf.LoadAbsolute{Off: tcpFlags, Size: 1},
		bpf.JumpIf{Cond: bpf.JumpBitsSet, Val: syn, SkipTrue: 1},
		pass,
	}
	if len(peers) > maxIgnored {
		return append(program, drop)
	}
	program = append(program,
		bpf.LoadAbsolute{Off: ipHeader, Size: 1},
		bpf.JumpIf{Cond: bpf.JumpGreaterOrEqual, Val: 6 << 4, SkipTrue: 2},
		bpf.LoadAbsolute{Off: ipHeader + 12, Size: 4}, // the IPv4 source
		bpf.Jump{Skip: 1},
		bpf.LoadAbsolute{Off: ipHeader + 20, Size: 4}, // the end of the IPv6 source
	)
	for _, peer := range peers {
		addr := peer.As16()
		program = append(program, bpf.JumpIf{Cond: bpf.JumpEqual, Val: binary.BigEndian.Uint32(addr[12:]), SkipFalse: 1}, drop)
	}
	return append(program, pass)
}
