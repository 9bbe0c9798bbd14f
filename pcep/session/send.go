package session

import (
	"encoding/binary"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/pced/pced/pcep"
)

const (
	// writeChunk is the most bytes under one write deadline, and in a buffer that
	// is worth reusing.
	writeChunk = 64 << 10
	// closeTimeout is how long the peer has to take a session's last messages.
	closeTimeout = 2 * time.Second
	// linger is how long the peer then has to close its side.
	linger = 200 * time.Millisecond
	// sendDelay is the longest that SendSoon holds a write back.
	sendDelay = time.Millisecond
)

// buffers are shared, so that an idle session holds none.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Send queues messages, all or none, and returns at once; the caller may then
// reuse them. Whatever is queued while a write is in progress leaves in one write.
//
// A message that cannot be encoded is an error that leaves the session as it was.
// A full queue ends the session with [ErrOverflow], since PCEP cannot recover
// from a lost message. After the end, Send returns its cause.
func (s *Session) Send(messages ...pcep.Message) error { return s.send(messages, s.startWriting) }

// SendSoon is [Session.Send] for a caller that is about to send more. The messages
// wait for the next Send, and at most a millisecond, so that a burst takes one write.
func (s *Session) SendSoon(messages ...pcep.Message) error { return s.send(messages, s.delayWriting) }

func (s *Session) send(messages []pcep.Message, start func()) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil || len(messages) == 0 {
		return s.err
	}
	mandate := s.mandateFor(messages)
	if mandate != nil && mandate.Err() != nil {
		return ErrNoMandate
	}
	if err := s.enqueue(messages...); err != nil {
		return err
	}
	if s.mandate == nil {
		s.mandate = mandate
	}
	if len(*s.queue) > s.cfg.SendQueue {
		s.queue = nil
		s.endLocked(ErrOverflow, nil)
		s.closer.Reset(0)
		return ErrOverflow
	}
	start()
	return nil
}

// enqueue encodes messages into the queue. The caller holds s.mu.
func (s *Session) enqueue(messages ...pcep.Message) (err error) {
	queue := s.queue
	if queue == nil {
		queue = buffers.Get().(*[]byte)
	}
	b := *queue
	for _, m := range messages {
		if b, err = pcep.Append(b, m); err != nil {
			return err
		}
	}
	if s.cfg.Observe != nil {
		added := b[len(*queue):]
		for _, m := range messages {
			size := binary.BigEndian.Uint16(added[2:])
			s.cfg.Observe(Sent, m, added[:size:size])
			added = added[size:]
		}
	}
	*queue, s.queue = b, queue
	return nil
}

// startWriting makes sure that a goroutine is in flush. The caller holds s.mu.
func (s *Session) startWriting() {
	if s.delayed != nil {
		s.delayed.Stop()
		s.delayed = nil
	}
	if !s.writing {
		s.writing = true
		go s.flush()
	}
}

// delayWriting is startWriting after sendDelay. The caller holds s.mu.
func (s *Session) delayWriting() {
	if s.delayed != nil || s.writing {
		return
	}
	s.delayed = time.AfterFunc(sendDelay, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.delayed != nil {
			s.startWriting()
		}
	})
}

// flush writes until the queue is empty. If the session has ended by then, it
// closes the connection.
func (s *Session) flush() {
	s.mu.Lock()
	for s.queue != nil {
		conn, queue, mandate := s.conn, s.queue, s.mandate
		s.queue, s.mandate, s.lastWrite = nil, nil, time.Now()
		s.mu.Unlock()
		err := s.writeUnder(mandate, conn, *queue)
		if cap(*queue) <= writeChunk {
			*queue = (*queue)[:0]
			buffers.Put(queue)
		}
		s.mu.Lock()
		if err != nil {
			s.endLocked(connectionLost(err), nil)
			s.queue = nil
		}
	}
	conn, closer := s.conn, s.closer
	s.writing = false
	s.idle.Broadcast()
	s.mu.Unlock()

	if closer != nil {
		hangUp(conn, s.raw)
		closer.Stop()
		close(s.done)
	}
}

func write(conn net.Conn, b []byte, timeout time.Duration) error {
	for chunk := range slices.Chunk(b, writeChunk) {
		if err := conn.SetWriteDeadline(time.Now().Add(timeout)); err != nil {
			return err
		}
		if _, err := conn.Write(chunk); err != nil {
			return err
		}
	}
	return nil
}

// hangUp closes conn, which runs over raw. Closing TCP with bytes unread resets
// it, which can destroy the last messages on their way. So it closes one half,
// and briefly waits for the peer to close the other.
func hangUp(conn, raw net.Conn) {
	type halfCloser interface{ CloseWrite() error }
	if secured, ok := conn.(halfCloser); ok && conn != raw {
		_ = secured.CloseWrite() // TLS's close_notify is a courtesy
	}
	if tcp, ok := raw.(halfCloser); ok && tcp.CloseWrite() == nil {
		limit := time.AfterFunc(linger, func() { raw.Close() })
		defer limit.Stop()
		if raw.SetReadDeadline(time.Time{}) == nil {
			_, _ = io.Copy(io.Discard, raw) // any end will do
		}
	}
	raw.Close()
}

// drain waits until nothing is left to write.
func (s *Session) drain() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.writing {
		s.idle.Wait()
	}
	return s.err
}

// keepAlive sends a Keepalive unless another message has done its job (RFC 5440 §6.3).
func (s *Session) keepAlive() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		return
	}
	interval := seconds(s.cfg.Open.Keepalive)
	if left := interval - time.Since(s.lastWrite); left > 0 {
		s.keepalive.Reset(left)
		return
	}
	if s.queue == nil {
		_ = s.enqueue(&pcep.Keepalive{}) // always encodes
		s.startWriting()
	}
	s.keepalive.Reset(interval)
}
