package api

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pced/pced/internal/api/notify"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/controller/whatif"
)

// MaxAlerts is how many fire at once. One more then stands for the rest.
const MaxAlerts = 1000

// An alerting collects alerts, and counts those that it has no room for.
type alerting struct {
	alerts []notify.Alert
	rest   int
}

// add takes the labels that name the subject as pairs, and calls describe only if there is room.
func (a *alerting) add(name, severity string, describe func() (summary, description string), labels ...string) {
	if len(a.alerts) == MaxAlerts {
		a.rest++
		return
	}
	summary, description := describe()
	alert := notify.Alert{
		Subject: fmt.Sprintf("%q", labels), Labels: map[string]string{"alertname": name, "severity": severity},
		Annotations: map[string]string{"summary": summary, "description": description},
	}
	for pair := range slices.Chunk(labels, 2) {
		if pair[1] != "" { // Alertmanager refuses a batch for one byte that is not UTF-8
			alert.Labels[pair[0]] = strings.ToValidUTF8(pair[1], "\uFFFD")
		}
	}
	a.alerts = append(a.alerts, alert)
}

// Alerts is a [notify.Source]. A service has at most one, and its groups and LSPs have none.
func (s *Server) Alerts() ([]notify.Alert, bool) {
	state := s.state()
	if !s.Intent.Leadership().Leader || state.Snapshot == nil {
		return nil, false
	}
	var a alerting
	v := view.Of(state)
	a.services(v)
	a.conflicts(s.calendar.lately().conflicts())
	a.proposals(v)
	a.groups(state.DB)
	a.lsps(state.DB)
	if rest := a.rest; rest > 0 {
		a.alerts = append(a.alerts, notify.Alert{
			Labels:      map[string]string{"alertname": "PcedTooManyAlerts", "severity": Critical},
			Annotations: map[string]string{"summary": counted(rest, "alert", "not sent"), "description": "Run pced show."},
		})
	}
	return a.alerts, true
}

func (a *alerting) services(v *view.View) {
	for _, name := range slices.Sorted(maps.Keys(v.ServiceLSPs())) {
		state, violating := v.ServiceState(name)
		var alert, severity, what string
		switch {
		case state == lspdb.ServiceDown:
			alert, severity, what = "PcedServiceDown", Critical, "is down"
		case state == lspdb.ServiceDegraded:
			alert, severity, what = "PcedServiceDegraded", Critical, "has lost a leg"
		case violating:
			alert, severity, what = "PcedServiceBreaksConstraint", Critical, "breaks a hard constraint"
		case state == lspdb.ServiceShared:
			alert, severity, what = "PcedServiceShared", Warning, "has legs that share a risk"
		case state == lspdb.ServiceUnverified:
			alert, severity, what = "PcedServiceUnverified", Warning, "cannot be verified"
		default:
			continue
		}
		a.add(alert, severity, func() (string, string) {
			return fmt.Sprintf("Service %s %s", name, what), faults(v.ServiceLSPs()[name], "service show")
		}, "service", name)
	}
}

// faults tells what is wrong with some LSPs, and which command tells more.
func faults(lsps []*lspdb.LSP, command string) string {
	var text strings.Builder
	for _, l := range lsps {
		fault := l.Violation()
		if obstacle := view.DescribeObstacle(l); obstacle != nil {
			fault = cmp.Or(fault, obstacle.Detail)
		}
		if l.Reported != nil {
			fault = cmp.Or(fault, l.Reported.Flaw)
		}
		if fault != "" {
			fmt.Fprintf(&text, "%s: %s. ", l.Name, fault)
		}
	}
	return text.String() + "See pced " + command + "."
}

func (a *alerting) conflicts(conflicts []whatif.Overlap) {
	for _, o := range conflicts {
		drains := strings.Join(o.Drains, ", ")
		services := o.Services
		if len(services) == 0 {
			services = []string{""}
		}
		for _, service := range services {
			a.add("PcedDrainConflict", Warning, func() (string, string) {
				return "The drains " + drains + " conflict", "They overlap from " + o.Start.UTC().Format(time.RFC3339) + ". See pced drain calendar."
			}, "drains", drains, "service", service)
		}
	}
}

func (a *alerting) proposals(v *view.View) {
	for _, p := range pendingProposals(v) {
		lsps := v.Moved(p)
		if len(lsps) == 0 {
			continue
		}
		severity := Warning
		if p.Moves[0].Cause == lspdb.Improved || p.Moves[0].Cause == lspdb.Reverted {
			severity = Info
		}
		a.add("PcedProposalPending", severity, func() (string, string) {
			return fmt.Sprintf("A move of %s waits for approval: %v", lsps[0].Name, p.Moves[0].Cause), fmt.Sprintf("See pced proposal show %d.", p.ID)
		}, "proposal", strconv.FormatUint(p.ID, 10), "service", lsps[0].Steering().Service)
	}
}

func (a *alerting) groups(db *lspdb.Frozen) {
	for g := range db.Groups(0) {
		var alert, severity, what string
		switch {
		case g.Intent != nil && g.Intent.Service != "":
			continue
		case g.Outage:
			alert, severity, what = "PcedGroupDown", Critical, "has no member that works"
		case g.State == lspdb.Degraded:
			alert, severity, what = "PcedGroupDegraded", Critical, "has lost a member"
		case g.State == lspdb.Shared:
			alert, severity, what = "PcedGroupShared", Warning, "has members that share a risk"
		case g.State == lspdb.Apart:
			alert, severity, what = "PcedGroupApart", Warning, "has its two directions on different links"
		default:
			continue
		}
		a.add(alert, severity, func() (string, string) { return "Group " + g.Name() + " " + what, faults(db.Members(g), "group show") }, "group", g.Name())
	}
}

// lsps takes those that pced controls, and that are in no group or service.
func (a *alerting) lsps(db *lspdb.Frozen) {
	if counts := db.Counts(); counts.LSPs[lspdb.Pathless]+counts.LSPs[lspdb.Severed] == 0 {
		return
	}
	for l := range db.LSPs(0) {
		if is := l.Condition(); (is == lspdb.Pathless || is == lspdb.Severed) && (l.Delegated || l.Initiated) && !l.Deleting && len(l.Groups) == 0 && l.Steering().Service == "" {
			a.add("PcedLSPDown", Critical, func() (string, string) {
				return "LSP " + l.Name + " has no working path", faults([]*lspdb.LSP{l}, "lsp show")
			}, "lsp", l.Name, "head_end", db.Index().Name(l.Source))
		}
	}
}
