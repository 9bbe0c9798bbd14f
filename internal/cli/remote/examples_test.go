package remote_test

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api/apitest"
	"github.com/pced/pced/internal/cli/remote"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/testkit/testenv"
)

// An example is a command line of the docs, with the output shown under it.
type example struct {
	line    string
	console bool // its output is shown
	output  string
	file    bool // line names one, which output is the text of
}

var (
	codeBlock = regexp.MustCompile("(?ms)^```(sh|console)\n(.*?)^```|^<!-- (cut .*?) -->|^```yaml\n# (\\w+\\.yaml)\n(.*?)^```")
	shellWord = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`)
	quoted    = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	// The flags of pced request that need more than this test's PCE.
	ownConnection = regexp.MustCompile(`--(pce|source|tls|md5|cert|key|ca)`)
	// What differs from run to run: moments, durations, ratios of time, and the
	// alignment around them.
	varying = regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)|\d\d:\d\d:\d\d(\.\d+)?|\d{4}-\d\d-\d\d UTC|[\d.]+m?s +\d+\.\d{3}%|(\d+m)?\d+s\b|[\d.]+ [nµm]?s +[\d.]+×`)
	// The ID of a proposal. A page's own stand for those that the daemon gives out.
	proposalID = regexp.MustCompile(`\b\d{7,}\b`)
)

func examplesIn(page string) (examples []example) {
	for _, block := range codeBlock.FindAllStringSubmatch(strings.ReplaceAll(page, "\\\n", ""), -1) {
		if block[3]+block[4] != "" {
			examples = append(examples, example{line: block[3] + block[4], output: block[5], file: block[4] != ""})
		}
		for line := range strings.Lines(block[2]) {
			if command, prompted := strings.CutPrefix(line, "$ "); prompted || block[1] == "sh" {
				examples = append(examples, example{line: strings.TrimSpace(command), console: prompted})
			} else if len(examples) > 0 {
				examples[len(examples)-1].output += line
			}
		}
	}
	return examples
}

// words splits the line's first command as a shell would, and finds the file
// that takes its output.
func (e example) words() (args []string, file string) {
	all := shellWord.FindAllString(e.line, -1)
	for i, word := range all {
		if word == ">" {
			return args, all[i+1]
		}
		if strings.ContainsAny(word[:1], "#|&;<") {
			break
		}
		args = append(args, quoted.ReplaceAllStringFunc(word, func(q string) string { return q[1 : len(q)-1] }))
	}
	return args, ""
}

// A desk is a directory and a daemon at which examples run.
type desk struct {
	*testing.T
	dir string
	rig *apitest.Rig
	ids map[string]string // the daemon's, by the page's
}

// newDesk has a copy of some directory's files.
func newDesk(t *testing.T, rig *apitest.Rig, files string) desk {
	d := desk{t, t.TempDir(), rig, map[string]string{}}
	testenv.Check(t, os.CopyFS(d.dir, os.DirFS(files)))
	return d
}

// run returns a command's output. An answer of "no" is no failure.
func (d desk) run(args ...string) string {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(d.Context(), args[0], args[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = d.dir, &stdout, &stderr
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "PCED_SERVER=" + d.rig.URL, "TZ=UTC", quickExit}
	err := cmd.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != term.ExitNegative) {
		d.Fatalf("%q: %v\n%s", args, err, &stderr)
	}
	return stdout.String()
}

// replay runs a command until it prints what the docs show, since the daemon
// acts on earlier ones in its own time.
func (d desk) replay(e example, args []string, file string) {
	steady := func(text string) []string {
		return strings.Fields(proposalID.ReplaceAllString(varying.ReplaceAllString(text, "~"), "~"))
	}
	for i, arg := range args {
		args[i] = cmp.Or(d.ids[arg], arg)
	}
	for deadline := time.Now().Add(apitest.Patience); ; time.Sleep(20 * time.Millisecond) {
		got := d.run(args...)
		switch {
		case file != "":
			if err := os.WriteFile(filepath.Join(d.dir, file), []byte(got), 0o600); err != nil {
				d.Fatal(err)
			}
			return
		case slices.Equal(steady(got), steady(e.output)):
			for i, id := range proposalID.FindAllString(e.output, -1) {
				d.ids[id] = proposalID.FindAllString(got, -1)[i]
			}
			return
		case time.Now().After(deadline):
			d.Fatalf("$ %s\n%s\nbut the docs show:\n%s", e.line, got, e.output)
		}
	}
}

// The console examples of these pages are replayed in order.
var replayedPages = []string{"api.md", "cli.md", "offline.md"}

// Other examples need the reader's files, addresses or routers. Of those, only
// the command and its flags are checked.
func TestExamplesOfTheDocs(t *testing.T) {
	pages, _ := filepath.Glob(testenv.Repository(t, "docs", "*", "*.md"))
	readme, _ := filepath.Glob(testenv.Repository(t, "README.md"))
	for _, path := range append(pages, readme...) {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			page, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			d := newDesk(t, apitest.Start(t, nil), filepath.Join("..", "offline", "testdata", "networks"))
			examples, replayed := examplesIn(string(page)), slices.Contains(replayedPages, name)
			if replayed {
				if d.rig.Connect(); len(examples) == 0 {
					t.Fatal("no examples were found")
				}
			}
			for _, e := range examples {
				d.try(e, replayed && e.console)
			}
		})
	}
}

func (d desk) try(e example, replayed bool) {
	e.line = strings.ReplaceAll(strings.TrimPrefix(e.line, "./"), "$PCED_SERVER", d.rig.URL)
	args, file := e.words()
	switch {
	case replayed:
		testenv.Tool(d, args[0])
		d.replay(e, args, file)
	case e.file || len(args) < 2 || args[0] != "pced":
	case args[1] == "request" && !ownConnection.MatchString(e.line):
		d.run(append(args, "--pce", d.rig.PCEPAddr().String())...)
	default:
		d.parse(args)
	}
}

// parse checks that a command exists and takes its flags, and runs nothing.
func (d desk) parse(args []string) {
	help := d.run(append(args, "--help")...)
	if len(args) > 2 && args[2][0] != '-' && strings.Contains(help, "\n  pced "+args[1]+" [command]") {
		d.Errorf("%q: there is no such command", args)
	}
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	t.Parallel()
	for i, family := range remote.Commands() {
		for _, cmd := range append(family.Commands(), family) {
			if cmd.Example == "" {
				t.Errorf("%s has no example", cmd.CommandPath())
			}
			for line := range strings.Lines(cmd.Example) {
				args, _ := example{line: line}.words()
				if err := parses(remote.Commands()[i], args[2:]); err != nil || args[1] != family.Name() {
					t.Errorf("%s: %v", line, err)
				}
			}
		}
	}
}

func parses(family *cobra.Command, args []string) error {
	cmd, rest, err := family.Find(args)
	return errors.Join(err, cmd.ParseFlags(rest), cmd.ValidateArgs(cmd.Flags().Args()))
}
