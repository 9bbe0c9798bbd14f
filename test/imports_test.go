// Package test holds the tests that span packages or need outside programs.
package test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/internal/testkit/testenv"
)

// layers lists the directories from the bottom up. A package may import only its
// own directory's packages and those of lower layers.
var layers = [][]string{
	{"internal/input", "pcep"},
	{"config", "srlg", "internal/tcpauth"},
	{"ted", "internal/pcc"},
	{"compute", "internal/topology"},
	{"internal/spec", "internal/workers"},
	{"internal/controller", "internal/offline"},
	{"internal/plant"},
	{"internal/pcepserver", "internal/store"},
	{"internal/api"},
	{"internal/daemon"},
	{"internal/demo"},
	{"internal/cli"},
	{"cmd/pced"},
}

// bans are the imports that a layer's place alone would allow.
var bans = []struct{ packages, imports, reason string }{
	{`^(compute|internal/controller)`, `^(os|net|log|syscall)$|^(os|net)/(exec|http)|zap|prometheus`, "decisions do no I/O"},
	{`^(compute|ted|srlg|internal/controller)`, `^` + module + `pcep`, "only the borders speak PCEP"},
	{`^pcep$`, `\.`, "the codec needs only the standard library"},
	{``, `gonum|osrg/gobgp/v3/pkg/server|chromedp`, "it is for tests, and stays out of the binary"},
}

func TestImportsRunOneWay(t *testing.T) {
	list := goList(t, "-deps", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"cmd/pced")
	checked := 0
	for line := range strings.Lines(list) {
		fields := strings.Fields(line)
		name, ours := strings.CutPrefix(fields[0], module)
		if !ours {
			continue
		}
		checked++
		for _, imported := range fields[1:] {
			checkImport(t, name, imported)
		}
	}
	if checked < len(layers) {
		t.Errorf("found only %d packages", checked)
	}
}

func checkImport(t *testing.T, name, imported string) {
	t.Helper()
	for _, ban := range bans {
		if regexp.MustCompile(ban.packages).MatchString(name) && regexp.MustCompile(ban.imports).MatchString(imported) {
			t.Errorf("%s imports %s: %s", name, imported, ban.reason)
		}
	}
	if strings.Contains(imported, "gobgp") && !strings.HasPrefix(name, "ted/bgpls") {
		t.Errorf("%s imports gobgp, which belongs to ted/bgpls", name)
	}
	if imported, ours := strings.CutPrefix(imported, module); ours {
		dir, layer := place(t, name)
		if importedDir, importedLayer := place(t, imported); importedDir != dir && importedLayer >= layer {
			t.Errorf("%s imports %s, which is not below it", name, imported)
		}
	}
}

func place(t *testing.T, name string) (dir string, layer int) {
	t.Helper()
	for layer, dirs := range layers {
		for _, dir := range dirs {
			if name == dir || strings.HasPrefix(name, dir+"/") {
				return dir, layer
			}
		}
	}
	t.Fatalf("%s has no layer", name)
	return "", 0
}

func TestArchitectureNamesEveryLayer(t *testing.T) {
	page, err := os.ReadFile(testenv.Repository(t, "docs", "design", "architecture.md"))
	testenv.Check(t, err)
	for _, dir := range slices.Concat(layers...) {
		if !strings.Contains(string(page), "`"+dir+"`") {
			t.Errorf("docs/design/architecture.md lacks %s", dir)
		}
	}
}
