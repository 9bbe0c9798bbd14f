package compute

import "github.com/pced/pced/ted"

// The exhaustive search matches elements as the verifier does, and so checks
// the searches' own lookups. TestElements pins down the meaning.
var (
	IsNode = isNode
	IsLink = isLink
)

// Verify runs the verifier on any answer.
func Verify(snap *ted.Snapshot, req *Request, result *Result) error {
	return new(verifier).check(snap, req, result)
}
