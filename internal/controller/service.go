package controller

import (
	"slices"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/ted"
)

// A service is the desired LSPs that the operator knows by one name.
type service struct {
	lsps  []*desired
	state ted.Optional[lspdb.ServiceState] // once it has been assessed
}

func (c *Controller) joinService(w *desired) {
	if w.Service == "" {
		return
	}
	if c.services[w.Service] == nil {
		c.services[w.Service] = new(service)
	}
	c.services[w.Service].lsps = append(c.services[w.Service].lsps, w)
}

// leaveService takes an LSP out. One that replaces it may follow, so the service stays for now.
func (c *Controller) leaveService(w *desired) {
	s := c.services[w.Service]
	if s == nil {
		return
	}
	s.lsps = slices.DeleteFunc(s.lsps, func(other *desired) bool { return other == w })
	for _, other := range s.lsps {
		c.mark(other.id, changed)
	}
	c.emptied = append(c.emptied, w.Service)
}

// dropEmptyServices ends those that a change of intent has left without LSPs.
func (c *Controller) dropEmptyServices() {
	for _, name := range c.emptied {
		if s := c.services[name]; s != nil && len(s.lsps) == 0 {
			c.countService(s, -1)
			delete(c.services, name)
		}
	}
	c.emptied = nil
}

func (c *Controller) countService(s *service, n int) {
	if s.state.Valid {
		c.servicesIn[s.state.Value] += n
	}
}

// assessService brings the state of an LSP's service up to date.
func (c *Controller) assessService(l *lspdb.LSP) {
	name := l.Steering().Service
	s := c.services[name]
	if s == nil {
		return
	}
	lsps := make([]*lspdb.LSP, len(s.lsps))
	for i, w := range s.lsps {
		lsps[i] = c.refresh(w.id)
	}
	state := ted.Some(c.db.AssessService(lsps))
	if state == s.state {
		return
	}
	notice := Notice{Kind: ServiceChanged, Name: name, Service: name, Text: state.Value.String()}
	if s.state.Valid {
		notice.Was = s.state.Value.String()
	}
	c.countService(s, -1)
	s.state = state
	c.countService(s, +1)
	c.emit(notice)
}
