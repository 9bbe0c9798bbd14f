package segment

import (
	"testing"

	"github.com/pced/pced/ted"
)

func TestOnlyTheLatestSnapshotKeepsTrees(t *testing.T) {
	var db ted.DB
	publish := func(metric uint32) *ted.Snapshot {
		way := ted.Direction{IGPMetric: ted.Some(metric)}
		snap, err := db.Publish(&ted.Topology{
			Nodes: []*ted.Node{{Name: "a", PrefixSIDs: []ted.PrefixSID{{Index: 1}}}, {Name: "b"}},
			Links: []*ted.Link{{A: "a", B: "b", AB: way, BA: way}},
		})
		if err != nil {
			t.Fatal(err)
		}
		return snap
	}
	var encoders Encoders
	hasTree := func(e Encoder) bool { return e.trees.Get(e.treeKey(0)) != nil }

	first := encoders.New(publish(1), Policy{})
	first.tree(first.igps[0], 0)
	same := encoders.New(publish(1), Policy{})
	if hasTree(first) || !hasTree(same) {
		t.Errorf("under the same IGP the old snapshot has the tree: %t, and the new: %t", hasTree(first), hasTree(same))
	}
	changed := encoders.New(publish(2), Policy{})
	if hasTree(same) || hasTree(changed) {
		t.Errorf("under another IGP the old snapshot has the tree: %t, and the new: %t", hasTree(same), hasTree(changed))
	}
	changed.tree(changed.igps[0], 0)
	encoders.New(first.snap, Policy{})
	if !hasTree(changed) {
		t.Error("a late search of an old snapshot took the tree from the latest")
	}
}
