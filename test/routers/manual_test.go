//go:build linux

package routers

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/test/internal/lab"
)

// A step of the page is a script whose first line says where it runs, and may
// be followed by what it prints.
var manualStep = regexp.MustCompile("(?s)```sh\n# On the (\\w+)[^\n]*\n(.*?)```\n(?:\n```text\n(.*?)```)?")

// noSystemd runs what FRR's unit would. The daemons must not hold our pipes open.
const noSystemd = `systemctl() { /usr/lib/frr/frrinit.sh "$1" >frrinit.log 2>&1; }` + "\n"

// TestFirstRouter follows docs/guides/first-router.md on two hosts, with FRR's files as its package has them.
func TestFirstRouter(t *testing.T) {
	t.Parallel()
	n := lab.NewManagement(t)
	hosts := map[string]*lab.Host{"PCE": n.AddHost("pce", pce), "router": n.AddHost("oslo", r1)}
	tap := n.Tap()
	for _, name := range []string{"daemons", "frr.conf", "vtysh.conf"} {
		path := filepath.Join("/etc/frr", name)
		if _, err := os.Stat(path); err != nil {
			testenv.Unavailable(t, "FRR's own files are missing: %v", err)
		}
		hosts["router"].WriteFile(path, []byte(read(t, path)))
	}
	hosts["router"].Must("chown -R frr:frr /etc/frr")
	t.Cleanup(func() {
		if log, _ := hosts["PCE"].Run("cat pced.log"); t.Failed() {
			t.Logf("pced said:\n%s", log)
		}
	})

	page := read(t, testenv.Repository(t, "docs", "guides", "first-router.md"))
	steps := manualStep.FindAllStringSubmatch(page, -1)
	if len(steps) != strings.Count(page, "```sh") {
		t.Fatal("a script on the page does not say where it runs")
	}
	for _, step := range steps {
		host, script, want := hosts[step[1]], step[2], step[3]
		if want == "" {
			host.Must(noSystemd + "exec >>output.log\n" + script)
			continue
		}
		lab.Await(t, strings.TrimSpace(script), func() error {
			got, err := host.Run(script)
			if err == nil && !slices.Equal(words(got), words(want)) {
				err = fmt.Errorf("it prints\n%sand the page has\n%s", got, want)
			}
			return err
		})
	}

	lab.Await(t, "the router's reports", func() error {
		lsps := tap.Reported(r1, pce)
		for _, pair := range [][2]string{{"red-dyn", "blue-dyn"}, {"gold-a", "gold-b"}} {
			got := [][]int{lsps[pair[0]].Labels, lsps[pair[1]].Labels}
			slices.SortFunc(got, slices.Compare)
			if err := same(got, [][]int{{16002, 16005}, {16004, 16005}}); err != nil { // kiel and turku
				return fmt.Errorf("%v: %w", pair, err)
			}
		}
		return nil
	})
}

// words ignores the layout of a table.
func words(text string) []string {
	return slices.DeleteFunc(strings.Fields(text), func(word string) bool { return strings.HasPrefix(word, "---") })
}
