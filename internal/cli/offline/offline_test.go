package offline_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pced/pced/internal/cli"
	"github.com/pced/pced/internal/testkit/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pced": func() { os.Exit(cli.Main()) }})
}

func run(t *testing.T, scripts string) {
	files, err := filepath.Glob(filepath.Join("testdata", scripts))
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Files: files,
		Setup: func(env *testscript.Env) error {
			return os.CopyFS(env.WorkDir, os.DirFS(filepath.Join("testdata", "networks")))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status, "isjson": isJSON},
	})
}

// status runs a command, and checks its exit status: status CODE COMMAND ARGS...
func status(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec(args[1], args[2:]...); err == nil || err.Error() != "exit status "+args[0] {
		ts.Fatalf("ended with %v, want exit status %s", err, args[0])
	}
}

func isJSON(ts *testscript.TestScript, _ bool, args []string) {
	if !json.Valid([]byte(ts.ReadFile(args[0]))) {
		ts.Fatalf("%s is not JSON", args[0])
	}
}

func TestCommands(t *testing.T) { run(t, "*.txtar") }

func TestWithSolver(t *testing.T) {
	testenv.Tool(t, "cbc")
	run(t, filepath.Join("solver", "*.txtar"))
}

// TestGuideToADiversityReport runs the guide's commands on its files, and holds them to the
// output that it shows.
func TestGuideToADiversityReport(t *testing.T) {
	guide := string(testenv.Must(os.ReadFile(testenv.Repository(t, "docs", "guides", "diversity-report.md"))))
	dir := t.TempDir()
	testenv.Check(t, os.CopyFS(dir, os.DirFS(testenv.Repository(t, "docs", "guides", "diversity-report"))))
	steps := regexp.MustCompile("(?s)```console\n\\$ (.*?)\n(.*?)```").FindAllStringSubmatch(guide, -1)
	if len(steps) != 4 {
		t.Fatalf("the guide has %d commands", len(steps))
	}
	for _, step := range steps {
		cmd := exec.Command("pced", strings.Fields(step[1])[1:]...)
		cmd.Dir = dir
		got, err := cmd.CombinedOutput()
		if diff := cmp.Diff(step[2], string(got)); diff != "" || err != nil {
			t.Fatalf("%s: %v (-guide +got):\n%s", step[1], err, diff)
		}
	}
	page := string(testenv.Must(os.ReadFile(filepath.Join(dir, "report.html"))))
	for _, want := range []string{"NF-1003", "Elbelink", "Elbe tunnel", "488.0 km", "52 m apart", "No. Every path", "99.98856%"} {
		if !strings.Contains(page, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}
