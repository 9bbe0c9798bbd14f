// Package report writes one self-contained, printable HTML page about the diversity of some
// services, or of a whole network.
package report

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pced/pced/internal/offline/survey"
	"github.com/pced/pced/ted"
)

// Policy is the page's Content-Security-Policy: it runs and fetches nothing.
const Policy = "default-src 'none'; style-src 'unsafe-inline'"

// DefaultEndRadius is the shortest stretch that pced risks derive reports by default, in metres.
const DefaultEndRadius = 2000

// A Report says what to write about.
type Report struct {
	Snapshot *ted.Snapshot
	Date     time.Time
	Sources  []string // where the topology and its risks come from, in words
	Services []Service
	// Whole adds every circuit and risk of the network. Without it, the page shows only what
	// the services use.
	Whole bool
	// Audit, if not nil, adds what is known of the whole network's pairs.
	Audit *Audit
	// EndRadius is how far from an end that two legs have in common they may be close without
	// that counting, in metres.
	EndRadius float64
	// Progress, if not nil, is called after each service.
	Progress func()
}

// An Audit is a survey's findings, with what it asked in words.
type Audit struct {
	*survey.Audit
	Question string
}

// A Page is a report, worked out.
type Page struct {
	Title    string
	Date     string
	Sources  []string
	Cuts     string // the model of failures in words, or ""
	Network  *networkSection
	Services []*Section
}

// A Verdict is a conclusion, with the findings behind it.
type Verdict struct {
	Grade    string // "good", "doubt" or "bad"
	Headline string
	Findings []string
}

// add notes a finding. The first gives the headline, so the worst comes first.
func (v *Verdict) add(grade, headline, format string, args ...any) {
	if v.Grade == "" {
		v.Grade, v.Headline = grade, headline
	}
	v.Findings = append(v.Findings, fmt.Sprintf(format, args...))
}

// Build works the report out.
func (r *Report) Build(ctx context.Context) (*Page, error) {
	topology := r.Snapshot.Topology()
	p := &Page{Title: "Diversity report", Date: r.Date.UTC().Format("2006-01-02 15:04 UTC"), Sources: r.Sources}
	if cuts := topology.Cuts; cuts.PerKmYear > 0 {
		p.Cuts = fmt.Sprintf("%.4g cuts a year in each 1,000 km, and %.4g hours to repair one", 1000*cuts.PerKmYear, cuts.RepairHours)
	}
	if r.Whole {
		var err error
		if p.Network, err = r.describeNetwork(ctx); err != nil {
			return nil, err
		}
	}
	for i := range r.Services {
		section, err := r.describeService(ctx, &r.Services[i])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", r.Services[i].Name, err)
		}
		if p.Services = append(p.Services, section); r.Progress != nil {
			r.Progress()
		}
	}
	if !r.Whole && len(r.Services) == 1 {
		p.Title += ": " + r.Services[0].Name
	} else if topology.Name != "" {
		p.Title += ": " + topology.Name
	}
	return p, ctx.Err()
}

//go:embed page.html
var pageHTML string

var page = template.Must(template.New("").Funcs(template.FuncMap{
	"policy": func() string { return Policy }, "km": kilometres, "minutes": minutes, "percent": percent, "join": strings.Join,
}).Parse(pageHTML))

// HTML returns the page. All names in it are escaped.
func (p *Page) HTML() ([]byte, error) {
	var out bytes.Buffer
	err := page.Execute(&out, p)
	return out.Bytes(), err
}

// kilometres writes a length, of which 0 is unknown.
func kilometres(km float64) string {
	switch {
	case km == 0:
		return "not known"
	case km < 1:
		return fmt.Sprintf("%.0f m", 1000*km)
	}
	return fmt.Sprintf("%.1f km", km)
}

func minutes(perYear float64) string {
	if perYear > 0 && perYear < 0.05 {
		return "< 0.1"
	}
	return fmt.Sprintf("%.1f", perYear)
}

// percent rounds an availability down, so that it never promises more.
func percent(value float64) string {
	return strconv.FormatFloat(math.Floor(value*1e5+1e-6)/1e5, 'f', -1, 64) + "%"
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
