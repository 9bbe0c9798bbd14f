package pcep

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"
)

// rawOfSize returns a message of an unknown type whose bytes depend on its size.
func rawOfSize(size int) []byte {
	return append([]byte{0x20, 99, byte(size >> 8), byte(size)}, bytes.Repeat([]byte{byte(size)}, size-4)...)
}

func TestReaderSplitsAnyStream(t *testing.T) {
	var messages [][]byte
	for _, size := range []int{4, 508, 5, 512, 513, MaxMessageSize, 4, 4096, MaxMessageSize, 8} {
		messages = append(messages, rawOfSize(size))
	}
	whole := func(r io.Reader) io.Reader { return r }
	for i, shape := range []func(io.Reader) io.Reader{whole, iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader, iotest.TimeoutReader} {
		r := NewReader(shape(bytes.NewReader(slices.Concat(messages...))))
		for _, want := range messages {
			got, err := r.Next()
			if errors.Is(err, iotest.ErrTimeout) {
				got, err = r.Next()
			}
			if err != nil || !bytes.Equal(got, want) {
				t.Fatalf("reader %d: %d bytes and %v, want %d bytes", i, len(got), err, len(want))
			}
		}
		if _, err := r.Next(); !errors.Is(err, io.EOF) {
			t.Errorf("reader %d ends with %v", i, err)
		}
	}
}

func TestReaderErrors(t *testing.T) {
	for stream, want := range map[string]error{
		"\x20":                 io.ErrUnexpectedEOF,
		"\x20\x02\x00\x08\x00": io.ErrUnexpectedEOF,
		"\x20\x02\x00\x00":     ErrMalformedObject,
		"GET / HTTP/1.1":       ErrUnsupportedVersion,
	} {
		if _, err := NewReader(bytes.NewBufferString(stream)).Next(); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", stream, err, want)
		}
	}
}

func TestReaderBufferFollowsTheTraffic(t *testing.T) {
	var stream bytes.Buffer
	r := NewReader(&stream)
	feed := func(b []byte) int {
		stream.Write(b)
		for _, err := r.Next(); err == nil; _, err = r.Next() {
			continue
		}
		return len(r.buf)
	}
	huge := rawOfSize(MaxMessageSize)
	if size := feed(huge[:4]); size != minReadBuffer {
		t.Errorf("a header alone makes a buffer of %d bytes", size)
	}
	feed(huge[4:])
	if size := feed(rawOfSize(4)); size != minReadBuffer {
		t.Errorf("the buffer keeps %d bytes after a burst", size)
	}
	burst := bytes.Repeat(rawOfSize(400), 20)
	if size := feed(burst); size > 2*minReadBuffer {
		t.Errorf("one burst makes a buffer of %d bytes", size)
	}
	if size := feed(bytes.Repeat(burst, 50)); size < len(burst) {
		t.Errorf("a stream leaves a buffer of %d bytes", size)
	}
}
