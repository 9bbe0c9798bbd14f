// Package history keeps a record of what happened to LSPs, groups, services, the
// topology and the intent, in the words and with the routes of that moment.
//
// The record is a sequence of segments, each a file of JSON lines that is only ever
// appended to. Adding to it costs the caller one place in a bounded queue.
package history

import (
	"encoding/json"
	"strings"
	"time"
)

// An Entry is one thing that happened.
type Entry struct {
	ID      int       `json:"id" doc:"Rises by one with each entry."`
	Time    time.Time `json:"time"`
	Kind    string    `json:"kind"`
	Subject Subject   `json:"subject" enum:"lsp,group,service,drain,link,router,topology,session,daemon"`
	Name    string    `json:"name,omitempty"`

	From    string   `json:"from,omitempty" doc:"An LSP's head-end."`
	To      string   `json:"to,omitempty"`
	Service string   `json:"service,omitempty"`
	Groups  []string `json:"groups,omitempty"`

	Before *Course `json:"before,omitempty"`
	After  *Course `json:"after,omitempty"`
	Was    string  `json:"was,omitempty" doc:"The state of a group or a service before."`
	State  string  `json:"state,omitempty" doc:"That afterwards, or for intent added, changed or deleted."`
	// Old and New are definitions of intent.
	Old json.RawMessage `json:"old,omitempty" doc:"The definition that was replaced or deleted."`
	New json.RawMessage `json:"new,omitempty"`
	// Links and Risks are those of a drain or a change of topology.
	Links []string `json:"links,omitempty"`
	Risks []string `json:"risks,omitempty"`

	Cause    string `json:"cause,omitempty"`
	Detail   string `json:"detail,omitempty"`
	Drain    string `json:"drain,omitempty" doc:"The drain that caused it."`
	Reason   string `json:"reason,omitempty" doc:"That of the drain."`
	Who      string `json:"who,omitempty" doc:"Who made the change, or the drain, or asked for the move."`
	Approver string `json:"approver,omitempty"`
	Proposal uint64 `json:"proposal,omitempty"`
}

// A Subject is the kind of thing that an entry's name stands for.
type Subject string

// The subjects.
const (
	LSP      Subject = "lsp"
	Group    Subject = "group"
	Service  Subject = "service"
	Drain    Subject = "drain"
	Link     Subject = "link"
	Router   Subject = "router"
	Topology Subject = "topology"
	Session  Subject = "session"
	Daemon   Subject = "daemon"
)

// The kinds of entry, besides the controller's notices and the API's events.
const (
	IntentChanged = "intent_changed"
	LinkDown      = "link_down"
	LinkUp        = "link_up"
	LinkChanged   = "link_changed"
	RouterDown    = "router_down"
	RouterUp      = "router_up"
	Started       = "daemon_started"
	Stopped       = "daemon_stopped"
	Elected       = "leadership_won"
	Deposed       = "leadership_lost"
	// Lost stands for entries that the queue or the disk had no room for.
	Lost = "history_lost"
)

// Kinds returns those above.
func Kinds() []string {
	return []string{IntentChanged, LinkDown, LinkUp, LinkChanged, RouterDown, RouterUp, Started, Stopped, Elected, Deposed, Lost}
}

// A field is something that entries are looked up by.
type field byte

const (
	byKind field = iota
	byLSP
	byGroup
	byService
	byDrain
	byLink
	byRisk
	byPerson
)

// A term is one value of a field.
type term struct {
	field
	value string
}

// terms calls add for everything that the entry is found by.
func (e *Entry) terms(add func(term)) {
	all := func(f field, values ...string) {
		for _, value := range values {
			if value != "" {
				add(term{f, value})
			}
		}
	}
	crosses := func(links, risks []string) {
		for _, link := range links {
			all(byLink, link)
			if i := strings.Index(link, " ["); i >= 0 { // a circuit ID
				all(byLink, link[:i], link[i+1:])
				link = link[:i]
			}
			if ends, _, parallel := strings.Cut(link, " ("); parallel {
				all(byLink, ends)
			}
		}
		all(byRisk, risks...)
	}
	switch e.Subject {
	case LSP:
		all(byLSP, e.Name)
	case Group:
		all(byGroup, e.Name)
	case Service:
		all(byService, e.Name)
	case Drain:
		all(byDrain, e.Name)
	}
	all(byKind, e.Kind)
	all(byGroup, e.Groups...)
	all(byService, e.Service)
	all(byDrain, e.Drain)
	all(byPerson, e.Who, e.Approver)
	crosses(e.Links, e.Risks)
	for _, c := range [...]*Course{e.Before, e.After} {
		if c != nil {
			crosses(c.Links, c.Risks)
		}
	}
}
