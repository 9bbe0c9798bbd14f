package serve

import (
	"context"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/term"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pced": func() {
		ctx, _ := signal.NotifyContext(context.Background(), syscall.SIGTERM)
		root := &cobra.Command{Use: "pced", SilenceUsage: true, SilenceErrors: true}
		root.AddCommand(Commands()...)
		os.Exit(term.Report(os.Stderr, root.ExecuteContext(ctx)))
	}})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// await FILE TEXT waits until the file has the text.
		"await": func(ts *testscript.TestScript, _ bool, args []string) {
			for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
				content, _ := os.ReadFile(ts.MkAbs(args[0]))
				if strings.Contains(string(content), args[1]) {
					return
				}
				if time.Now().After(deadline) {
					ts.Fatalf("no %q in %q", args[1], content)
				}
			}
		},
		// signal HUP or TERM signals the background command.
		"signal": func(ts *testscript.TestScript, _ bool, args []string) {
			ts.Check(ts.BackgroundCmds()[0].Process.Signal(map[string]os.Signal{"HUP": syscall.SIGHUP, "TERM": syscall.SIGTERM}[args[0]]))
		},
	}})
}
