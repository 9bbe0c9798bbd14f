// Package web serves the map: one page that is embedded in the binary, and that
// gets all that it shows from the HTTP API. The files hold no data, so they need
// no token.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"reflect"
	"time"

	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/query"
)

//go:embed page
var page embed.FS

// policy lets the page load and call nothing but its own origin. With Trusted
// Types, the browser refuses every attempt to parse a string as HTML.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'; trusted-types 'none'"

// contentTypes stands in for the system's table, in which scripts may be plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".json": "application/json",
	".svg":  "image/svg+xml",
}

// Handler serves the page at "/", and its files under "/assets/".
func Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { serveFile(w, r, "/index.html") })
	mux.HandleFunc("GET /assets/", func(w http.ResponseWriter, r *http.Request) { serveFile(w, r, r.URL.Path) })
	mux.HandleFunc("GET /assets/vocabulary.json", func(w http.ResponseWriter, r *http.Request) { serveJSON(w, r, vocabulary()) })
	mux.Handle(SiteRoute, Site{})
	return mux
}

// vocabulary lists the fields of the page's forms.
func vocabulary() map[string][]spec.Field {
	return map[string][]spec.Field{
		"constraints": spec.Fields(),
		"terms":       spec.FieldsOf(reflect.TypeFor[query.Query]()),
		"handling":    spec.FieldsOf(reflect.TypeFor[intent.Handling]()),
		"resources":   spec.FieldsOf(reflect.TypeFor[spec.Resources]()),
	}
}

// SiteRoute is the pattern at which the page reads its [Site]. [Handler] serves
// the zero one there.
const SiteRoute = "GET /assets/site.json"

// A Site tells the page what the server offers beyond the API.
type Site struct {
	Demo bool `json:"demo"` // fibres can be cut
}

// ServeHTTP writes the site as JSON.
func (s Site) ServeHTTP(w http.ResponseWriter, r *http.Request) { serveJSON(w, r, s) }

func serveJSON(w http.ResponseWriter, r *http.Request, value any) {
	content, err := json.Marshal(value)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	serve(w, r, ".json", content)
}

func serveFile(w http.ResponseWriter, r *http.Request, name string) {
	content, err := fs.ReadFile(page, "page"+name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	serve(w, r, path.Ext(name), content)
}

// serve makes browsers ask each time whether a file has changed, so that an
// upgrade never mixes old modules with new.
func serve(w http.ResponseWriter, r *http.Request, extension string, content []byte) {
	sum, header := sha256.Sum256(content), w.Header()
	header.Set("Content-Type", contentTypes[extension])
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", fmt.Sprintf(`"%x"`, sum[:12]))
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}
