package web_test

import (
	"context"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/pced/pced/internal/testkit/testenv"
)

// shared is the one Chromium of all tests.
var shared struct {
	once sync.Once
	ctx  context.Context
	err  error
	stop func()
}

func TestMain(m *testing.M) {
	code := m.Run()
	if shared.stop != nil {
		shared.stop()
	}
	os.Exit(code)
}

// startChromium keeps it off the network. chromedp turns its sandbox off only for
// root, for whom it would not start otherwise.
func startChromium(path string) {
	ctx, release := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("force-prefers-reduced-motion", true), // the camera must not move between aiming and clicking
	)...)
	ctx, closeBrowser := chromedp.NewContext(ctx)
	shared.ctx, shared.err, shared.stop = ctx, chromedp.Do(ctx), func() { closeBrowser(); release() }
}

// A chromium is one window of it, with storage of its own.
type chromium struct {
	ctx context.Context

	mu      sync.Mutex
	console []string
}

// open shows a page in Chromium.
func open(tb testing.TB, url string) *browser {
	tb.Helper()
	skipIfShort(tb)
	path := testenv.Tool(tb, "chromium", "chromium-browser", "google-chrome")
	shared.once.Do(func() { startChromium(path) })
	testenv.Check(tb, shared.err)

	ctx, closeWindow := chromedp.NewContext(shared.ctx, chromedp.WithNewBrowserContext())
	ctx, cancel := context.WithTimeout(ctx, 10*patience)
	c := &chromium{ctx: ctx}
	messages := chromedp.Console(ctx)
	var reader sync.WaitGroup
	reader.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			c.mu.Lock()
			c.console = append(c.console, message.Text+" at "+message.URL)
			c.mu.Unlock()
		}
	})
	tb.Cleanup(func() {
		closeWindow()
		cancel()
		reader.Wait()
	})
	testenv.Check(tb, c.resize(1440, 860))
	_, err := chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	testenv.Check(tb, err)
	testenv.Check(tb, chromedp.Do(ctx, chromedp.Navigate(url)))
	return &browser{tb, c}
}

func (c *chromium) run(expression string) (string, error) {
	return chromedp.Run(c.ctx, chromedp.Evaluate[string](expression, chromedp.EvalAwaitPromise))
}

func (c *chromium) clickAt(x, y float64) error {
	return chromedp.Do(c.ctx, chromedp.MouseClickXY(x, y))
}

func (c *chromium) typeKeys(keys string) error { return chromedp.Do(c.ctx, chromedp.KeyEvent(keys)) }

func (c *chromium) resize(width, height int64) error {
	return chromedp.Do(c.ctx, chromedp.EmulateViewport(width, height))
}

func (c *chromium) messages() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return append([]string{}, c.console...)
}

// vanished is what the console says when a view asks for something that has just been cut, deleted or carried out.
var vanished = regexp.MustCompile(`status of (404|422) .*/api/v1/`)

// checkConsole fails on any message that holds none of the expected texts. The
// marker shows that messages arrive, and that none is still on its way.
func (b *browser) checkConsole(expected ...string) {
	b.tb.Helper()
	const marker = "end of the test"
	b.script(`console.error(args[0])`, marker)
	b.until("the marker", func() bool { return strings.Contains(strings.Join(b.messages(), ""), marker) })
	for _, message := range b.messages() {
		if !containsAny(message, append(expected, marker)) && !vanished.MatchString(message) {
			b.tb.Errorf("console: %s", message)
		}
	}
}
