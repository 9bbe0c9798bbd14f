package remote

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/input/pemfile"
)

const (
	connectTimeout = 10 * time.Second
	answerTimeout  = 5 * time.Minute // until a response starts
	maxRetries     = 5               // of a request that the rate limit refuses
	maxProblem     = 1 << 20
	maxEvent       = 64 << 20
)

// A client calls the API as its flags say.
type client struct {
	server, tokenFile, caFile string
	json                      bool

	// Set at the first call.
	http        *http.Client
	base, token string
	standby     bool // the daemon has said that it is one
	quiet       bool // notes would spoil a shell's completion
}

func (c *client) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.server, "server", "", "the daemon's `URL` (default $PCED_SERVER, or else http://"+config.Default().HTTP.Listen+")")
	flags.StringVar(&c.tokenFile, "token-file", "", "read the token from this `FILE` (default $PCED_TOKEN_FILE, or else the token in $PCED_TOKEN)")
	flags.StringVar(&c.caFile, "ca-file", "", "trust the certificates in this PEM `FILE` (default $PCED_CA_FILE, or else the system's)")
	flags.BoolVar(&c.json, "json", false, "print JSON")
}

func (c *client) connect() (err error) {
	c.base = strings.TrimSpace(cmp.Or(c.server, os.Getenv("PCED_SERVER"), config.Default().HTTP.Listen))
	if !strings.Contains(c.base, "://") {
		c.base = "http://" + c.base
	}
	c.base = strings.TrimSuffix(strings.TrimRight(c.base, "/"), api.Prefix)
	if u, err := url.Parse(c.base); err != nil || u.Host == "" || u.User != nil || u.Scheme != "http" && u.Scheme != "https" {
		return term.Usagef("--server must be a URL without a user, such as https://pce.example.net:8189")
	}
	if file := cmp.Or(c.tokenFile, os.Getenv("PCED_TOKEN_FILE")); file != "" || os.Getenv("PCED_TOKEN") != "" {
		if c.token, err = access.ReadToken(file, "PCED_TOKEN"); err != nil {
			return err
		}
	}
	trust := &tls.Config{MinVersion: tls.VersionTLS12}
	if file := cmp.Or(c.caFile, os.Getenv("PCED_CA_FILE")); file != "" {
		if trust.RootCAs, err = pemfile.Authorities(file); err != nil {
			return err
		}
	}
	c.http = &http.Client{
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, DialContext: (&net.Dialer{Timeout: connectTimeout}).DialContext,
			TLSClientConfig: trust, TLSHandshakeTimeout: connectTimeout, ResponseHeaderTimeout: answerTimeout,
		},
		// A redirect would turn a write into a read that succeeds.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return nil
}

// A request is one call of the API.
type request struct {
	method, path string
	query        url.Values
	body         any
	calendar     []byte // in place of body
	ifMatch      string
}

func get(path string, query url.Values) request {
	return request{method: http.MethodGet, path: path, query: query}
}

// item returns the path of a member of a collection. Dots are escaped, lest a
// name such as ".." be taken for a step in the path.
func item(collection, name string) string {
	return collection + "/" + strings.ReplaceAll(url.PathEscape(name), ".", "%2E")
}

// open returns the body of a response that tells of success.
func (c *client) open(cmd *cobra.Command, r request) (io.ReadCloser, error) {
	response, err := c.respond(cmd, r)
	if err != nil {
		return nil, err
	}
	return response.Body, nil
}

// respond returns a response that tells of success.
func (c *client) respond(cmd *cobra.Command, r request) (*http.Response, error) {
	for retries := 0; ; retries++ {
		response, err := c.send(cmd, r)
		if err != nil {
			return nil, err
		}
		if response.StatusCode/100 == 2 {
			c.noteStandby(cmd, response.Header.Get(api.LeaderHeader))
			return response, nil
		}
		err = readProblem(response)
		response.Body.Close()
		if response.StatusCode != http.StatusTooManyRequests || retries == maxRetries {
			return nil, err
		}
		if err := pause(cmd, time.Second); err != nil {
			return nil, err
		}
	}
}

// poll calls done until it says so or fails, and for the last time at or after the deadline.
func poll(cmd *cobra.Command, deadline time.Time, done func() (bool, error)) error {
	const every = 200 * time.Millisecond
	for {
		if over, err := done(); over || err != nil || !time.Now().Before(deadline) {
			return err
		}
		if err := pause(cmd, every); err != nil {
			return err
		}
	}
}

func pause(cmd *cobra.Command, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-cmd.Context().Done():
		return cmd.Context().Err()
	}
}

func (c *client) send(cmd *cobra.Command, r request) (*http.Response, error) {
	if c.http == nil {
		if err := c.connect(); err != nil {
			return nil, err
		}
	}
	body, contentType := bytes.NewBuffer(r.calendar), "application/json"
	if r.calendar != nil {
		contentType = "text/calendar"
	}
	if r.body != nil {
		if err := json.NewEncoder(body).Encode(r.body); err != nil {
			return nil, err
		}
	}
	req, err := http.NewRequestWithContext(cmd.Context(), r.method, c.base+api.Prefix+r.path, body)
	if err != nil {
		return nil, err
	}
	req.URL.RawQuery = r.query.Encode()
	req.Header.Set("Content-Type", contentType)
	if r.ifMatch != "" {
		req.Header.Set("If-Match", r.ifMatch)
	}
	if c.token != "" {
		req.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(req)
	switch {
	case err == nil:
		return response, nil
	case cmd.Context().Err() != nil:
		return nil, cmd.Context().Err()
	}
	return nil, fmt.Errorf("no answer from %s (is pced serve running? see --server): %w", c.base, errors.Unwrap(err))
}

func (c *client) noteStandby(cmd *cobra.Command, leader string) {
	if leader != "" && !c.standby && !c.quiet {
		note(cmd, "this daemon is a standby, and may know no LSPs; the leader is %s", leader)
	}
	c.standby = leader != ""
}

// note tells the user something beside the output.
func note(cmd *cobra.Command, format string, args ...any) {
	term.NewPrinter(cmd.ErrOrStderr()).Printf("pced: "+format+"\n", args...)
}

func readProblem(response *http.Response) error {
	var problem huma.ErrorModel
	if json.NewDecoder(io.LimitReader(response.Body, maxProblem)).Decode(&problem) != nil || problem.Detail == "" {
		return fmt.Errorf("the server answered %s, and not as pced does; is --server right, with http or https?", response.Status)
	}
	var faults []error
	for _, fault := range problem.Errors {
		faults = append(faults, fmt.Errorf("%s: %s", strings.TrimPrefix(fault.Location, "query."), fault.Message))
	}
	switch {
	case response.StatusCode == http.StatusUnauthorized:
		return fmt.Errorf("%s; set PCED_TOKEN or --token-file", problem.Detail)
	case len(faults) > 0:
		return term.Exit(term.ExitUsage, errors.Join(faults...))
	}
	return errors.New(problem.Detail)
}

// call makes a request and reads its JSON.
func call[T any](c *client, cmd *cobra.Command, r request) (result T, err error) {
	body, err := c.open(cmd, r)
	if err != nil {
		return result, err
	}
	defer body.Close()
	if err := json.NewDecoder(body).Decode(&result); err != nil {
		return result, fmt.Errorf("reading the daemon's answer: %w", err)
	}
	return result, nil
}

// do makes a request whose response has no content.
func (c *client) do(cmd *cobra.Command, r request) error {
	body, err := c.open(cmd, r)
	if err != nil {
		return err
	}
	return body.Close()
}

// list reads pages until it has limit items, or all if limit is 0.
func list[T any](c *client, cmd *cobra.Command, path string, filter url.Values, limit int) (items []T, more bool, err error) {
	items, query := []T{}, url.Values{}
	maps.Copy(query, filter)
	for {
		size := view.MaxLimit
		if limit > 0 {
			size = min(size, limit-len(items))
		}
		query.Set("limit", strconv.Itoa(size))
		page, err := call[view.Page[T]](c, cmd, get(path, query))
		if items = append(items, page.Items...); err != nil || page.Next == 0 || limit > 0 && len(items) >= limit {
			return items, page.Next != 0, err
		}
		query.Set("cursor", strconv.Itoa(page.Next))
	}
}

// errEnough ends a stream from its handler.
var errEnough = errors.New("enough events")

// stream calls handle with the name and data of each server-sent event.
func (c *client) stream(cmd *cobra.Command, r request, handle func(event string, data []byte) error) error {
	body, err := c.open(cmd, r)
	if err != nil {
		return err
	}
	defer body.Close()
	lines, event := bufio.NewScanner(body), ""
	lines.Buffer(nil, maxEvent)
	for err == nil && lines.Scan() {
		switch field, value, _ := bytes.Cut(lines.Bytes(), []byte(": ")); string(field) {
		case "event":
			event = string(value)
		case "data":
			err, event = handle(event, value), ""
		}
	}
	return cmp.Or(err, cmd.Context().Err(), lines.Err())
}
