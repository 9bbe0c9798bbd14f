package remote_test

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/api/apitest"
	"github.com/pced/pced/internal/cli"
	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/testkit/testcert"
	"github.com/pced/pced/pcep"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pced": func() { os.Exit(cli.Main()) }})
}

func TestScripts(t *testing.T) {
	scripts, _ := filepath.Glob(filepath.Join("testdata", "*.txtar"))
	for _, script := range scripts {
		t.Run(strings.TrimSuffix(filepath.Base(script), ".txtar"), func(t *testing.T) {
			t.Parallel()
			runScript(t, script)
		})
	}
}

// rigFor starts a script's daemon, with its routers. That of the script "access" has tokens
// and TLS, and those named "carrier-" have the network of the guides.
func rigFor(t *testing.T, script, secrets string) *apitest.Rig {
	if strings.HasPrefix(script, "carrier-") {
		return apitest.StartCarrier(t, nil, "voice")
	}
	save := func(name string, content []byte) string {
		path := filepath.Join(secrets, name)
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	secure := script == "access.txtar"
	rig := apitest.Start(t, func(s *config.Config) {
		s.AffinityNames = map[string]uint32{"submarine": 40}
		if secure {
			id := testcert.New(t, "localhost")
			s.HTTP.TLS = config.HTTPTLS{Cert: save("cert.pem", id.CertPEM), Key: save("key.pem", id.KeyPEM)}
			s.HTTP.Tokens = []config.Token{
				{Name: "anna", Role: config.RoleOperator, File: save("anna", []byte("the-secret-of-anna\n"))},
				{Name: "wall", Role: config.RoleReadOnly, File: save("wall", []byte("the-secret-of-the-wall"))},
			}
		}
	})
	rig.Connect()
	if secure {
		rig.URL = strings.Replace(rig.URL, "127.0.0.1", "localhost", 1)
	}
	return rig
}

func runScript(t *testing.T, script string) {
	secrets := t.TempDir()
	rig := rigFor(t, filepath.Base(script), secrets)
	other := httptest.NewServer(http.HandlerFunc(misbehave))
	t.Cleanup(other.Close)
	testscript.Run(t, testscript.Params{
		Files: []string{script},
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "PCED_SERVER="+rig.URL, "LOG="+rig.LogFile, "OTHER="+other.URL, "SECRETS="+secrets, "TZ=UTC", quickExit)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": status, "isjson": isJSON,
			// await PATTERN ARGS... runs pced until it prints the pattern.
			"await": func(ts *testscript.TestScript, _ bool, args []string) {
				for deadline := time.Now().Add(apitest.Patience); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
					_ = ts.Exec("pced", args[1:]...)
					if regexp.MustCompile(args[0]).MatchString(ts.ReadFile("stdout")) {
						return
					}
				}
				ts.Fatalf("waited in vain")
			},
			// cut A-B... takes those links down, and brings the others up.
			"cut": func(_ *testscript.TestScript, _ bool, args []string) { rig.Cut(args...) },
			// reload FILE adds to the daemon's first settings.
			"reload": func(ts *testscript.TestScript, fails bool, args []string) {
				if err := reload(rig, ts.ReadFile(args[0])); (err != nil) != fails {
					ts.Fatalf("the reload gave %v", err)
				}
			},
			// capture NAME PATTERN sets a variable to the pattern's group in the last output.
			"capture": func(ts *testscript.TestScript, _ bool, args []string) {
				found := regexp.MustCompile(args[1]).FindStringSubmatch(ts.ReadFile("stdout"))
				if found == nil {
					ts.Fatalf("there is no match")
				}
				ts.Setenv(args[0], found[1])
			},
			// report PLSP-ID FROM "NAME" adds a delegated LSP to rome.
			"report": func(ts *testscript.TestScript, _ bool, args []string) {
				id, errID := strconv.ParseUint(args[0], 10, 20)
				name, errName := strconv.Unquote(args[2])
				ts.Check(errors.Join(errID, errName))
				ts.Check(rig.Router.Report(pcc.Delegated(uint32(id), name, pcep.SetupRSVP, rig.Addr(args[1]), rig.Addr("rome"))))
			},
		},
	})
}

// quickExit spares each command the second that the race detector sleeps at exit.
const quickExit = "GORACE=atexit_sleep_ms=0"

// misbehave plays the servers that are not a leading pced.
func misbehave(w http.ResponseWriter, r *http.Request) {
	switch role, _, _ := strings.Cut(r.URL.Path[1:], "/"); role {
	case "standby":
		w.Header().Set(api.LeaderHeader, "https://pce-b.example.net")
		_, _ = w.Write([]byte(`{"items": []}`))
	case "moved":
		http.Redirect(w, r, "/standby/", http.StatusFound)
	case "dead":
		panic(http.ErrAbortHandler)
	default:
		http.NotFound(w, r)
	}
}

// status CODE ARGS... runs pced, and checks its exit status.
func status(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec("pced", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("ended with %v, want exit status %s", err, args[0])
	}
}

func isJSON(ts *testscript.TestScript, _ bool, args []string) {
	if !json.Valid([]byte(ts.ReadFile(args[0]))) {
		ts.Fatalf("%s is not JSON", args[0])
	}
}
