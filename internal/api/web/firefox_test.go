package web_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/pced/pced/internal/testkit/testenv"
)

// A firefox is driven over its Marionette protocol: WebDriver's commands, as "LENGTH:JSON".
type firefox struct {
	conn   net.Conn
	reader *bufio.Reader
}

// openFirefox shows a page in Firefox. All that is not for loopback goes to a proxy that refuses it.
func openFirefox(tb testing.TB, url string) *browser {
	tb.Helper()
	skipIfShort(tb)
	path, profile := testenv.Tool(tb, "firefox-esr", "firefox"), tb.TempDir()
	proxy := httptest.NewServer(http.NotFoundHandler())
	tb.Cleanup(proxy.Close)
	port := proxy.Listener.Addr().(*net.TCPAddr).Port
	var settings strings.Builder
	for name, value := range map[string]any{
		"marionette.port": 0, "ui.prefersReducedMotion": 1,
		"network.proxy.type": 1, "network.proxy.failover_direct": false, "network.proxy.allow_bypass": false,
		"network.proxy.http": "127.0.0.1", "network.proxy.http_port": port, "network.proxy.ssl": "127.0.0.1", "network.proxy.ssl_port": port,
		"network.dns.disabled": true, "network.trr.mode": 5, "network.captive-portal-service.enabled": false, "network.connectivity-service.enabled": false,
		"dom.ipc.processPrelaunch.enabled": false, "fission.autostart": false,
	} {
		fmt.Fprintf(&settings, "user_pref(%q, %#v);\n", name, value)
	}
	testenv.WriteFile(tb, profile, "user.js", settings.String())

	cmd := exec.Command(path, "--headless", "--marionette", "--no-remote", "--profile", profile, "about:blank")
	cmd.Env, cmd.SysProcAttr = append(os.Environ(), "HOME="+profile), &syscall.SysProcAttr{Setpgid: true}
	testenv.Check(tb, cmd.Start())
	tb.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // with its children
		_ = cmd.Wait()
	})
	f := new(firefox)
	testenv.Await(tb, "Firefox", func() error {
		port, err := os.ReadFile(filepath.Join(profile, "MarionetteActivePort"))
		if err == nil {
			f.conn, err = net.Dial("tcp", "127.0.0.1:"+string(port))
		}
		return err
	})
	tb.Cleanup(func() { f.conn.Close() })
	f.reader = bufio.NewReader(f.conn)
	testenv.Check(tb, f.conn.SetDeadline(time.Now().Add(10*patience)))
	testenv.Check(tb, f.read(new(any))) // its greeting
	testenv.Check(tb, f.call("NewSession", object{}, nil))
	testenv.Check(tb, f.resize(1440, 940))
	testenv.Check(tb, f.call("Navigate", object{"url": url}, nil))
	return &browser{tb, f}
}

type object = map[string]any

func (f *firefox) read(message any) error {
	var length int64
	if _, err := fmt.Fscanf(f.reader, "%d:", &length); err != nil {
		return err
	}
	text, err := io.ReadAll(io.LimitReader(f.reader, length))
	if err != nil {
		return err
	}
	return json.Unmarshal(text, message)
}

func (f *firefox) call(command string, parameters object, result any) error {
	request := testenv.Must(json.Marshal([]any{0, 1, "WebDriver:" + command, parameters}))
	if _, err := fmt.Fprintf(f.conn, "%d:%s", len(request), request); err != nil {
		return err
	}
	var failure struct{ Error, Message string }
	if err := f.read(&[]any{nil, nil, &failure, result}); err != nil || failure.Error == "" {
		return err
	}
	return fmt.Errorf("%s: %s: %s", command, failure.Error, failure.Message)
}

func (f *firefox) run(expression string) (string, error) {
	var result struct{ Value string }
	err := f.call("ExecuteScript", object{"script": "return " + expression}, &result)
	return result.Value, err
}

func (f *firefox) perform(device string, actions ...object) error {
	return f.call("PerformActions", object{"actions": []object{{"type": device, "id": device, "actions": actions}}}, nil)
}

func (f *firefox) clickAt(x, y float64) error {
	return f.perform("pointer", object{"type": "pointerMove", "x": int(x), "y": int(y)}, object{"type": "pointerDown", "button": 0}, object{"type": "pointerUp", "button": 0})
}

func (f *firefox) typeKeys(keys string) error {
	var actions []object
	for _, key := range strings.NewReplacer(kb.Backspace, "\uE003", kb.Enter, "\uE007", kb.Escape, "\uE00C").Replace(keys) {
		actions = append(actions, object{"type": "keyDown", "value": string(key)}, object{"type": "keyUp", "value": string(key)})
	}
	return f.perform("key", actions...)
}

func (f *firefox) resize(width, height int64) error {
	return f.call("SetWindowRect", object{"width": width, "height": height}, nil)
}

// messages are not to be had over Marionette.
func (f *firefox) messages() []string { return nil }
