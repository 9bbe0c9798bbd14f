//go:build linux

package crash

import (
	"testing"

	"github.com/pced/pced/test/internal/rig"
)

func TestCrash(t *testing.T) {
	rig.Run(t, map[string]rig.Test{
		"kill while writing":                       killWhileWriting,
		"LSPs deleted while their router was away": deletedWhileAway,
		"kill just after creating an LSP":          killedWhileCreating,
		"history through kills":                    historyThroughKills,
		"state directories":                        directories,
		"disk full and read-only":                  diskFullAndReadOnly,
	})
}
