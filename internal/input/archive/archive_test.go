package archive_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	"github.com/pced/pced/internal/input/archive"
	"github.com/pced/pced/internal/testkit/testenv"
)

const limit = 1 << 20

func TestGzipExpandsOnlyToTheLimit(t *testing.T) {
	for _, size := range []int{limit, limit + 1} {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		testenv.Must(w.Write(make([]byte, size)))
		testenv.Check(t, w.Close())
		data, err := archive.ReadFile(testenv.WriteFile(t, t.TempDir(), "zeros.gz", packed.Bytes()), limit)
		if size == limit && len(data) != size || size > limit && !strings.Contains(fmt.Sprint(err), "zeros.gz: the contents are larger than the limit of 1 MiB") {
			t.Errorf("%d bytes: got %d, %v", size, len(data), err)
		}
	}
}

func TestZIPExpandsOnlyToTheLimit(t *testing.T) {
	// pack stores members of some bytes each, which claim another size.
	pack := func(members, size int, claimed uint64) []byte {
		var out bytes.Buffer
		w := zip.NewWriter(&out)
		for i := range members {
			member := testenv.Must(w.CreateRaw(&zip.FileHeader{Name: fmt.Sprint(i), CompressedSize64: uint64(size), UncompressedSize64: claimed}))
			testenv.Must(member.Write(make([]byte, size)))
		}
		testenv.Check(t, w.Close())
		return out.Bytes()
	}
	if _, err := archive.OpenZIP(pack(3, limit/2, limit/2), limit); !strings.Contains(fmt.Sprint(err), "limit of 1 MiB") {
		t.Errorf("members that are too large together: %v", err)
	}
	if _, err := archive.OpenZIP(pack(10_001, 0, 0), limit); !strings.Contains(fmt.Sprint(err), "limit of 10000 files") {
		t.Errorf("too many members: %v", err)
	}
	z := testenv.Must(archive.OpenZIP(pack(1, 2*limit, 10), limit))
	if data, err := archive.ReadMember(z.File[0]); err == nil || len(data) > limit {
		t.Errorf("a member that understates its size: %d bytes, %v", len(data), err)
	}
}
