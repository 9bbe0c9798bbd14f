package pcep

import (
	"errors"
	"io"
)

// The buffer of a Reader doubles once fillsToGrow reads have filled it, and shrinks once they no
// longer do, so that streams take few system calls, and idle sessions and single bursts little memory.
const (
	minReadBuffer = 512
	maxReadBuffer = 64 << 10
	fillsToGrow   = 8
)

// A Reader splits a stream into messages. It reads ahead.
type Reader struct {
	src        io.Reader
	buf        []byte
	start, end int  // buf[start:end] is read but not yet returned
	filled     bool // the last read filled buf
	fills      int  // reads that have, since buf was made
	burst      int  // bytes of the last read, and of those before it that filled buf
}

// NewReader returns a Reader of src.
func NewReader(src io.Reader) *Reader { return &Reader{src: src} }

// Next returns the bytes of the next message, for [Decode]. They are valid until
// the next call. The error is [io.EOF] only between messages, and a
// *[DecodeError] if the stream is not PCEP. After a time-out of the source, Next
// may be called again.
func (r *Reader) Next() ([]byte, error) {
	if err := r.fill(headerSize); err != nil {
		return nil, err
	}
	size, err := messageSize(r.buf[r.start:])
	if err != nil {
		return nil, err
	}
	if err := r.fill(size); err != nil {
		return nil, err
	}
	r.start += size
	return r.buf[r.start-size : r.start : r.start], nil
}

// Buffered returns the bytes that were read ahead. They are valid until the next
// call of Next.
func (r *Reader) Buffered() []byte { return r.buf[r.start:r.end:r.end] }

// fill reads until n bytes are buffered.
func (r *Reader) fill(n int) error {
	for r.end-r.start < n {
		r.makeRoom()
		got, err := io.ReadAtLeast(r.src, r.buf[r.end:], 1)
		r.end += got
		if !r.filled {
			r.burst = 0
		}
		r.filled, r.burst = r.end == len(r.buf), min(r.burst+got, maxReadBuffer)
		if r.filled {
			r.fills++
		}
		if errors.Is(err, io.EOF) && r.end > 0 {
			return io.ErrUnexpectedEOF
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// makeRoom moves the unread bytes to the front of a buffer that holds more.
// The buffer grows with the bytes that arrive, not with those that a header
// promises.
func (r *Reader) makeRoom() {
	unread := r.Buffered()
	switch {
	case r.filled && len(r.buf) < maxReadBuffer && (r.fills >= fillsToGrow || r.start == 0):
		r.buf, r.fills = make([]byte, 2*len(r.buf)), 0
	case r.buf == nil, len(unread) == 0 && len(r.buf) > 2*minReadBuffer && r.burst < minReadBuffer:
		r.buf, r.fills = make([]byte, minReadBuffer), 0
	case r.start == 0:
		return
	}
	r.start, r.end = 0, copy(r.buf, unread)
}
