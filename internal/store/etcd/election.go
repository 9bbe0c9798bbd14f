package etcd

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/concurrency"
	"go.uber.org/zap"
)

// An election is a way to become the only leader.
type election interface {
	// campaign returns once no other daemon leads, or will while renewals succeed.
	campaign(ctx context.Context) (term, error)
	// renew tells etcd that this daemon is alive, and then finds who leads.
	renew(ctx context.Context, elected bool) (standing, error)
}

// A standing is the state of an election.
type standing struct {
	key, url   string // of the leader; the key is empty if there is none
	ours       bool
	candidates []*mvccpb.KeyValue // the oldest first
}

// readStanding needs a quorum. A server that has lost it may still renew leases.
func (a *candidacy) readStanding(ctx context.Context) (standing, error) {
	got, err := get(ctx, a.client, a.keys.election()+"/", clientv3.WithPrefix(), clientv3.WithSort(clientv3.SortByCreateRevision, clientv3.SortAscend))
	if err != nil {
		return standing{}, err
	}
	leader := first(got.Kvs)
	return standing{key: string(leader.GetKey()), url: string(leader.GetValue()), candidates: got.Kvs}, nil
}

// byLease is etcd's own election, in which the oldest key leads.
type byLease struct {
	*candidacy
	session *concurrency.Session
}

func (e byLease) campaign(ctx context.Context) (term, error) {
	election := concurrency.NewElection(e.session, e.keys.election())
	if err := election.Campaign(ctx, e.settings.Advertise); err != nil {
		return term{}, err
	}
	// A leader by ticket cannot renew its term beside an election key.
	left, err := e.outwaitTicket(ctx)
	if err != nil {
		return term{}, err
	}
	if err := e.issueTickets(ctx, left); err != nil && ctx.Err() == nil {
		e.log.Warn("cannot store the tickets by which a leader is elected if etcd fills up", zap.Error(err))
	}
	return term{election.Key(), election.Rev()}, nil
}

// renew renews the lease. The session does too, but does not tell when it asked.
func (e byLease) renew(ctx context.Context, _ bool) (standing, error) {
	if _, err := e.client.KeepAliveOnce(ctx, e.session.Lease()); err != nil {
		return standing{}, err
	}
	s, err := e.readStanding(ctx)
	s.ours = clientv3.LeaseID(first(s.candidates).GetLease()) == e.session.Lease()
	return s, err
}

// An etcd at its quota grants no lease and puts no key, so its own election cannot
// be held. It still deletes keys, and renews the leases that exist. So each leader
// leaves numbered keys, the tickets, on one lease that never expires in practice.
//
// While there is no election key, the daemon that deleted the last ticket to go
// leads. It renews the tickets' lease, whose age tells the others that it is alive,
// and then checks that it still leads. Whoever follows it first takes the next
// ticket or puts an election key, and then waits until that age is a full ha.lease.
const (
	numTickets = 100              // the last is never taken, for it names the lease
	ticketTTL  = 20 * 365 * 86400 // seconds
)

// tickets are those that are left.
type tickets struct {
	next  string // empty if there are none
	count int
	lease clientv3.LeaseID
}

func (a *candidacy) readTickets(ctx context.Context) (tickets, error) {
	got, err := get(ctx, a.client, a.keys.tickets(), clientv3.WithPrefix(), clientv3.WithLimit(1))
	if err != nil {
		return tickets{}, err
	}
	next := first(got.Kvs)
	return tickets{string(next.GetKey()), int(got.Count), clientv3.LeaseID(next.GetLease())}, nil
}

// ticketTerm returns for how much longer a leader by ticket may count on its last renewal.
func (a *candidacy) ticketTerm(ctx context.Context, left tickets) (time.Duration, error) {
	if left.count == 0 || left.count == numTickets {
		return 0, nil
	}
	got, err := a.client.TimeToLive(ctx, left.lease)
	if err != nil {
		return 0, err
	}
	age := time.Duration(got.GrantedTTL-got.TTL-1) * time.Second // at least; etcd rounds down
	return min(max(a.settings.Lease-age, 0), a.settings.Lease), nil
}

// outwaitTicket returns once a leader by ticket that can no longer renew has stopped.
func (a *candidacy) outwaitTicket(ctx context.Context) (tickets, error) {
	left, err := a.readTickets(ctx)
	if err != nil {
		return left, err
	}
	wait, err := a.ticketTerm(ctx, left)
	if err == nil && !sleep(ctx, wait) {
		err = ctx.Err()
	}
	return left, err
}

func (a *candidacy) issueTickets(ctx context.Context, left tickets) error {
	if left.count == numTickets {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, a.settings.Lease)
	defer cancel()
	if left.lease == clientv3.NoLease {
		granted, err := a.client.Grant(ctx, ticketTTL)
		if err != nil {
			return err
		}
		left.lease = granted.ID
	}
	var puts []clientv3.Op
	for n := range numTickets {
		puts = append(puts, clientv3.OpPut(a.keys.ticket(n), "", clientv3.WithLease(left.lease)))
	}
	_, err := a.client.Txn(ctx).Then(puts...).Commit()
	return err
}

// byTicket is the election while etcd is at its quota.
type byTicket struct {
	*candidacy
	left atomic.Pointer[tickets] // after this daemon's; nil until it has taken one
}

var errRoom = errors.New("etcd has room again")

func (e *byTicket) campaign(ctx context.Context) (term, error) {
	silent := 0 // the tickets that were left when nobody led a beat ago
	for pause, warned := time.Duration(0), false; sleep(ctx, pause); pause = e.beat() {
		s, left, err := e.read(ctx)
		switch {
		case err != nil:
			return term{}, err
		case s.key != "":
			silent = 0
			continue
		case left.count < 2:
			if !warned {
				e.log.Error("etcd is at its quota and holds no ticket, so no daemon can lead until it has room")
			}
			warned = true
			continue
		case left.count < numTickets && left.count != silent:
			silent = left.count // whoever has just taken a ticket has yet to renew
			continue
		}
		deleted, err := e.client.Delete(ctx, left.next)
		if err != nil {
			return term{}, err
		}
		if deleted.Deleted == 0 {
			continue // another was quicker
		}
		e.left.Store(&tickets{count: left.count - 1, lease: left.lease})
		if left.count < numTickets { // else nobody has led by ticket
			_, err = e.outwaitTicket(ctx)
		}
		return term{}, err
	}
	return term{}, ctx.Err()
}

// read counts a leader by ticket as one whose URL is unknown.
func (e *byTicket) read(ctx context.Context) (standing, tickets, error) {
	s, err := e.readStanding(ctx)
	if err != nil || s.key != "" {
		return s, tickets{}, err
	}
	left, err := e.readTickets(ctx)
	if err != nil {
		return s, left, err
	}
	if mine := e.left.Load(); mine != nil && mine.count == left.count && mine.lease == left.lease {
		s.key, s.url, s.ours = left.next, e.settings.Advertise, true
		return s, left, nil
	}
	alive, err := e.ticketTerm(ctx, left)
	if alive > 0 {
		s.key = left.next
	}
	return s, left, err
}

func (e *byTicket) renew(ctx context.Context, elected bool) (standing, error) {
	switch granted, err := e.client.Grant(ctx, 1); {
	case err == nil:
		_, _ = e.client.Revoke(ctx, granted.ID) // or it expires
		return standing{}, errRoom
	case !errors.Is(err, rpctypes.ErrNoSpace):
		return standing{}, err
	}
	if elected {
		if _, err := e.client.KeepAliveOnce(ctx, e.left.Load().lease); err != nil {
			return standing{}, err
		}
	}
	s, _, err := e.read(ctx)
	return s, err
}
