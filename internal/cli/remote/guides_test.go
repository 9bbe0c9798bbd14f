package remote_test

import (
	"os"
	"strings"
	"testing"

	"github.com/pced/pced/internal/api/apitest"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/testkit/testenv"
)

// guides are replayed on the carrier's network, where Paris has delegated these LSPs.
var guides = map[string][]string{"protected-circuit.md": nil, "first-week.md": {"voice"}, "maintenance-night.md": nil}

func TestGuides(t *testing.T) {
	for name, delegated := range guides {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			examples := examplesIn(string(testenv.Must(os.ReadFile(testenv.Repository(t, "docs", "guides", name)))))
			if len(examples) < 5 {
				t.Fatalf("only %d steps were found", len(examples))
			}
			d := newDesk(t, apitest.StartCarrier(t, nil, delegated...), testenv.Repository(t, "docs", "guides", "carrier"))
			for _, e := range examples {
				d.follow(e)
			}
		})
	}
}

// follow takes one step of a guide. A comment of the page may cut links, and its pced.yaml
// is reloaded.
func (d desk) follow(e example) {
	switch links, cuts := strings.CutPrefix(e.line, "cut "); {
	case e.line == "pced.yaml":
		testenv.Check(d, reload(d.rig, e.output))
	case e.file:
		testenv.WriteFile(d, d.dir, e.line, e.output)
	case cuts:
		d.rig.Cut(strings.Fields(links)...)
	default:
		d.try(e, e.console)
	}
}

// reload gives a daemon its first settings, and some more.
func reload(rig *apitest.Rig, more string) error {
	settings := *rig.Settings
	if err := textfile.DecodeYAML([]byte(more), &settings); err != nil {
		return err
	}
	return rig.Reload(&settings)
}
