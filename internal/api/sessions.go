package api

import (
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/pcepserver"
	"github.com/pced/pced/internal/spec"
)

// A Session is a PCEP session that is up.
type Session struct {
	Peer      string    `json:"peer" doc:"The address that it comes from."`
	Router    string    `json:"router" doc:"The router that has this address, or else the address."`
	Since     time.Time `json:"since"`
	Dialect   string    `json:"dialect"`
	Stateful  bool      `json:"stateful"`
	Updates   bool      `json:"updates" doc:"It may delegate LSPs."`
	Initiates bool      `json:"initiates" doc:"It creates LSPs on request."`
	LSPs      int       `json:"lsps"`
	Delegated int       `json:"delegated"`

	Security pcepserver.Security `json:"security"`

	Open    string    `json:"open,omitempty" doc:"The router's OPEN object. Not in lists, like no_paths and trace."`
	NoPaths []NoPath  `json:"no_paths,omitempty" doc:"The latest requests that got NO-PATH, oldest first."`
	Trace   []Message `json:"trace,omitempty" doc:"The latest messages other than Keepalives, oldest first."`
}

// A NoPath is a request that got no path, and what blocked it.
type NoPath struct {
	Time      time.Time `json:"time"`
	RequestID uint32    `json:"request_id"`
	From      string    `json:"from"`
	To        string    `json:"to"`
	Reason    string    `json:"reason"`
}

// A Message is a decoded PCEP message.
type Message struct {
	Time      time.Time `json:"time"`
	Direction string    `json:"direction"`
	Type      string    `json:"type"`
	Text      string    `json:"text"`
}

func (s *Server) registerSessions() {
	read(s, operation("list-sessions", "GET /sessions", "PCEP sessions, by address"), s.sessions)
	read(s, operation("get-session", "GET /sessions/{peer}", "One session, with its latest messages and NO-PATHs"), s.session)
}

func (s *Server) sessions(_ context.Context, in *struct {
	Named
	Dialect string `query:"dialect"`
	Paging
}) (view.Page[Session], error) {
	db, all := s.state().DB, s.Sessions()
	slices.SortFunc(all, func(a, b pcepserver.Session) int { return a.Remote.Compare(b.Remote) })
	page := pageOf(in.Paging, all, func(p pcepserver.Session) bool {
		addr := p.Remote.Addr()
		return (in.Dialect == "" || in.Dialect == p.Dialect.Name) && (in.matches(db.Index().Name(addr)) || in.matches(addr.String()))
	}, itself)
	return view.Page[Session]{Items: describeSessions(db, page.Items), Next: page.Next}, nil
}

func describeSessions(db *lspdb.Frozen, sessions []pcepserver.Session) []Session {
	described, byAddr := make([]Session, len(sessions)), map[netip.Addr]*Session{}
	for i, p := range sessions {
		addr, d := p.Remote.Addr(), p.Dialect
		described[i] = Session{
			Peer: addr.String(), Router: db.Index().Name(addr), Since: p.Since,
			Dialect: d.Name, Stateful: d.Stateful, Updates: d.Updates, Initiates: d.Initiates, Security: p.Security(),
		}
		byAddr[addr] = &described[i]
	}
	for l := range db.LSPs(0) {
		if session := byAddr[l.Peer]; session != nil && !l.Orphan {
			if session.LSPs++; l.Delegated {
				session.Delegated++
			}
		}
	}
	return described
}

func (s *Server) session(_ context.Context, in *struct {
	Peer string `path:"peer" doc:"Its address, or its router's name."`
}) (*Session, error) {
	db := s.state().DB
	at := db.Index()
	addr, _ := netip.ParseAddr(in.Peer)
	if at != nil {
		if n, err := spec.FindNode(at.Snapshot, in.Peer); err == nil && !addr.IsValid() {
			in.Peer = at.Snapshot.Node(n).Name
		}
	}
	var names []string
	for _, p := range s.Sessions() {
		name := at.Name(p.Remote.Addr())
		if names = append(names, name); p.Remote.Addr() != addr && name != in.Peer {
			continue
		}
		session := &describeSessions(db, []pcepserver.Session{p})[0]
		session.Open = p.Open.String()
		for _, f := range p.Failures() {
			session.NoPaths = append(session.NoPaths, NoPath{f.Time, f.RequestID, at.Name(f.Source), at.Name(f.Destination), f.Reason})
		}
		for _, m := range p.Trace() {
			session.Trace = append(session.Trace, Message{m.Time, m.Direction.String(), m.Type.String(), m.Text})
		}
		return session, nil
	}
	return nil, notFound("session with", in.Peer, slices.Values(names))
}
