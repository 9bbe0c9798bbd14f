package demo

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pced/pced/internal/cli/request"
	"github.com/pced/pced/internal/demo/live"
	"github.com/pced/pced/internal/testkit/testenv"
)

const anyPort = live.AnyPort

func once(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd := Command()
	cmd.SetArgs(append([]string{"--once", "--pcep-listen", anyPort, "--http-listen", anyPort}, args...))
	cmd.SetOut(&stdout)
	cmd.SetErr(&stderr)
	if err := cmd.ExecuteContext(t.Context()); err != nil || stderr.Len() > 0 {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	return stdout.String()
}

var varying = regexp.MustCompile(`127\.0\.0\.1:\d+|[\d.]+ ms`)

func TestOnceWithBusyPorts(t *testing.T) {
	busy, err := net.Listen("tcp", anyPort)
	if err != nil {
		t.Fatal(err)
	}
	defer busy.Close()
	got := once(t, "--pcep-listen", busy.Addr().String(), "--http-listen", busy.Addr().String())
	want, err := os.ReadFile("testdata/once.txt")
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(want), varying.ReplaceAllString(got, "*")); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

// One label can only name the shortest path, so no pair is disjoint.
func TestOneLabel(t *testing.T) {
	got := once(t, "--msd", "1")
	if strings.Contains(got, "✓") || strings.Count(got, "No pair within 1 label") != 3 ||
		len(regexp.MustCompile(`(?m)SIDs \d+ \(\w+\)$`).FindAllString(got, -1)) != 6 {
		t.Errorf("got:\n%s", got)
	}
}

func TestTheSuggestionsWork(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	output, stdout := io.Pipe()
	cmd := Command()
	cmd.SetArgs([]string{"--pcep-listen", anyPort, "--http-listen", anyPort, "--propose"})
	cmd.SetOut(stdout)
	done := make(chan error, 1)
	go func() {
		done <- cmd.ExecuteContext(ctx)
		stdout.Close()
	}()

	var text string
	for lines := bufio.NewScanner(output); !strings.Contains(text, "/metrics") && lines.Scan(); {
		text += lines.Text() + "\n"
	}
	asking, urls := regexp.MustCompile(` request (.*)`).FindStringSubmatch(text), regexp.MustCompile(`http://\S+`).FindAllString(text, -1)
	if asking == nil || len(urls) == 0 {
		t.Fatalf("no suggestions in:\n%s", text)
	}
	for _, url := range urls {
		response, err := http.Get(url)
		if err != nil {
			t.Fatal(err)
		}
		if response.Body.Close(); response.StatusCode != http.StatusOK {
			t.Errorf("%s: %s", url, response.Status)
		}
	}
	site, _, _ := strings.Cut(strings.TrimPrefix(urls[0], "http://"), "/")
	summary, err := http.Get("http://" + site + "/api/v1/summary")
	testenv.Check(t, err)
	defer summary.Body.Close()
	if body := string(testenv.Must(io.ReadAll(summary.Body))); !strings.Contains(body, `"mode":"propose"`) {
		t.Errorf("--propose left no policy in %s", body)
	}
	ask := request.Command()
	ask.SetArgs(strings.Fields(asking[1]))
	ask.SetOut(io.Discard)
	if err := ask.ExecuteContext(ctx); err != nil {
		t.Error(err)
	}
	stop()
	if err := <-done; err != nil {
		t.Error(err)
	}
}
