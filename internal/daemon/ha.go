package daemon

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"strings"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/input/pemfile"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/pcepserver"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/store/etcd"
	"github.com/pced/pced/internal/store/history"
)

// joinCluster makes a daemon that has an etcd a standby, until it is elected.
// The role is nil for one that runs alone.
func (d *Daemon) joinCluster() pcepserver.Role {
	if !d.started.HA.Enabled() {
		return nil
	}
	d.cluster = etcd.New(&d.started.HA, d.log.Named("ha"), d.registry)
	d.cluster.Leads = d.otherLeads
	d.control.Handle(controller.Leadership{Leader: false})
	return d.cluster
}

// otherLeads asks the daemon at a URL whether it leads. Its certificate may be
// from the system's authorities, or from etcd's.
func (d *Daemon) otherLeads(ctx context.Context, url string) (bool, error) {
	authorities, err := x509.SystemCertPool()
	if err != nil {
		authorities = x509.NewCertPool()
	}
	if path := d.started.HA.TLS.CA; path != "" {
		text, err := textfile.Read(path, pemfile.MaxSize)
		if err != nil {
			return false, err
		}
		authorities.AppendCertsFromPEM(text)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimSuffix(url, "/")+"/healthz", nil)
	if err != nil {
		return false, err
	}
	transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: authorities, MinVersion: tls.VersionTLS12}, DisableKeepAlives: true}
	defer transport.CloseIdleConnections() // also ends a dial that outlives ctx
	response, err := transport.RoundTrip(request)
	if err != nil {
		return false, fmt.Errorf("%s: %w", url, err)
	}
	defer response.Body.Close()
	return response.Header.Get(api.LeaderHeader) == url, nil
}

// keepState runs the store and the election until ctx ends. A leader resigns
// only once it has stored all that it knows.
func (d *Daemon) keepState(ctx context.Context) error {
	if d.cluster == nil {
		d.saveOwnership(ctx)
		return nil
	}
	term, resign := context.WithCancel(context.WithoutCancel(ctx))
	go func() {
		defer resign()
		d.saveOwnership(ctx)
	}()
	d.cluster.Run(term, d.Ready(), member{d})
	return nil
}

func (d *Daemon) leadership() api.Leadership {
	if d.cluster == nil {
		return api.Leadership{Leader: true}
	}
	return api.Leadership{Leader: d.cluster.Term().Err() == nil, URL: d.cluster.Leader(), NoEtcd: !d.cluster.Connected(), EtcdFull: d.cluster.Full()}
}

// member is the daemon as its cluster sees it.
type member struct{ d *Daemon }

func (m member) Load(found store.Contents) error { return m.d.intent.Load(found) }

func (m member) Follow(found store.Contents, changes store.Records) error {
	return m.d.intent.Follow(found, changes)
}

func (m member) Lead(leads bool) {
	e := history.Entry{Kind: history.Deposed, Subject: history.Daemon}
	if leads {
		e.Kind = history.Elected
	}
	m.d.history.Add(e)
	m.d.control.Handle(controller.Leadership{Leader: leads})
}
