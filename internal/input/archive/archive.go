// Package archive reads files that may be compressed, within a limit on what
// they expand to.
package archive

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
)

// maxMembers is the limit on the files in a ZIP archive.
const maxMembers = 10_000

// ReadFile returns at most limit bytes: those of a file, or what gzip packed in it.
// Its errors name the file.
func ReadFile(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := readAll(f, limit)
	if err == nil && bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		var unpacked io.Reader
		if unpacked, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = readAll(unpacked, limit)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

func readAll(r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if int64(len(data)) > limit {
		return nil, tooLarge(limit)
	}
	return data, err
}

func tooLarge(limit int64) error {
	return fmt.Errorf("the contents are larger than the limit of %d MiB", limit>>20)
}

// IsZIP reports whether data starts as a ZIP archive does.
func IsZIP(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// OpenZIP opens an archive whose members hold at most limit bytes together.
// Package zip refuses a member that is larger than it says.
func OpenZIP(data []byte, limit int64) (*zip.Reader, error) {
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the archive is damaged or cut short: %w", err)
	} else if len(z.File) > maxMembers {
		return nil, fmt.Errorf("the archive has more than the limit of %d files", maxMembers)
	}
	left := uint64(limit)
	for _, f := range z.File {
		if f.UncompressedSize64 > left {
			return nil, tooLarge(limit)
		}
		left -= f.UncompressedSize64
	}
	return z, nil
}

// ReadMember returns one file of an archive that [OpenZIP] has opened.
func ReadMember(f *zip.File) ([]byte, error) {
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(r)
}
