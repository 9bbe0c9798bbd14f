package daemon

import (
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"slices"

	"go.uber.org/zap"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/pcepserver/admission"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
	"github.com/pced/pced/internal/store/etcd"
	"github.com/pced/pced/internal/topology/positions"
	"github.com/pced/pced/internal/topology/risks"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// validate adds what package config cannot know to its checks, and returns the
// intent of the settings.
func validate(settings *config.Config) (intent.Set, error) {
	set, err := intent.FromSettings(&settings.Intent)
	_, rulesErr := approvalRules(settings.Approval)
	err = errors.Join(settings.Validate(), err, rulesErr, etcd.Check(&settings.HA))
	if namesErr := spec.CheckAffinityNames(settings.AffinityNames); namesErr != nil {
		err = errors.Join(err, fmt.Errorf("affinity_names: %w", namesErr))
	}
	if known := compute.Algorithms(); !slices.Contains(known, compute.Algorithm(settings.Search.Algorithm)) {
		err = errors.Join(err, fmt.Errorf("search.algorithm: %q is none of %v", settings.Search.Algorithm, known))
	}
	return set, err
}

// readFiles reads the topology and the risk catalogue. Each is nil if the
// settings name none.
func readFiles(settings *config.Config) (t *ted.Topology, catalogue *srlg.Catalogue, err error) {
	var topologyErr, catalogueErr error
	if settings.Topology != "" {
		t, topologyErr = topofile.Load(settings.Topology)
	}
	if settings.Risks != "" {
		catalogue, catalogueErr = srlg.LoadCatalogue(settings.Risks)
	}
	return t, catalogue, errors.Join(ofSetting("topology", topologyErr), ofSetting("risks", catalogueErr))
}

// ofSetting says which setting names a file that cannot be opened. Other errors
// give the file and the line.
func ofSetting(key string, err error) error {
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w", key, err)
	}
	return err
}

func (d *Daemon) loadFiles(settings *config.Config) error {
	t, catalogue, err := readFiles(settings)
	places, positionsErr := positions.Load(settings.Positions)
	if err = errors.Join(err, ofSetting("positions", positionsErr)); err != nil {
		return err
	}
	d.applyApproval(settings.Approval) // so that it holds for the moves that the files cause
	return d.network.setFiles(t, catalogue, places, settings.AffinityNames)
}

// Check finds the mistakes in the settings and their files, without starting
// anything. It is stricter than a daemon, for which a name that matches nothing
// may be a link that is down. The snapshot is nil without a topology file.
func Check(settings *config.Config) (*ted.Snapshot, error) {
	t, _, err := readFiles(settings)
	_, positionsErr := positions.Load(settings.Positions)
	_, policyErr := access.NewPolicy(&settings.HTTP)
	_, admissionErr := admission.NewPolicy(&settings.PCEP)
	_, peersErr := feedPeers(&settings.BGP)
	_, webhooksErr := notifySettings(&settings.Notify)
	set, settingsErr := validate(settings)
	if err = errors.Join(settingsErr, err, policyErr, admissionErr, peersErr, webhooksErr, ofSetting("positions", positionsErr)); err != nil || t == nil {
		return nil, err
	}
	if settings.Risks != "" {
		if t, err = risks.ApplyFile(t, settings.Risks); err != nil {
			return nil, err
		}
	}
	snap, err := ted.NewSnapshot(spec.NameAffinities(t, settings.AffinityNames))
	if err != nil {
		return nil, err
	}
	if err := set.CheckNames(snap); err != nil {
		return nil, fmt.Errorf("intent: %w", err)
	}
	return snap, api.CheckHeadEnds(settings.Approval, snap)
}

// Reload reads the files that the settings name again, and applies the settings.
// It drops only the sessions that they no longer allow. If the settings or a
// file are faulty, nothing changes.
func (d *Daemon) Reload(settings *config.Config) error {
	d.reloading.Lock()
	defer d.reloading.Unlock()
	set, err := validate(settings)
	if err != nil {
		return err
	}
	if (d.feed != nil) != (len(settings.BGP.Peers) > 0) {
		return errors.New("bgp.peers: turning BGP-LS on or off needs a restart")
	}
	policy, policyErr := d.reloadPolicy(settings.HTTP)
	routers, routersErr := d.reloadAdmission(settings.PCEP)
	peers, peersErr := feedPeers(&settings.BGP)
	webhooks, webhooksErr := notifySettings(&settings.Notify)
	if err := errors.Join(policyErr, routersErr, peersErr, webhooksErr); err != nil {
		return err
	}
	defer func() { d.applyApproval(d.settings.Approval) }() // the old one, after a failure
	load := func() error {
		if err := d.withKeys(routers, func() error { return d.loadFiles(settings) }); err != nil {
			return err
		}
		d.history.AddLater(api.IntentEntries(store.Compare(d.intent.Configured(), set), settingsAuthor, d.Snapshot()))
		return nil
	}
	if err := d.intent.SetFile(set, load); err != nil {
		return err
	}
	d.history.SetLimits(historyLimits(&settings.History))
	d.notifier.Apply(webhooks)
	d.guard.Apply(policy)
	d.gate.Apply(routers)
	d.warnOf(routers)
	d.requests.Apply(settings)
	d.server.Apply(&settings.PCEP)
	d.control.Apply(&settings.Search)
	if keys := needRestart(d.started, settings); len(keys) > 0 {
		d.log.Warn("some changed settings need a restart", zap.Strings("keys", keys))
	}
	d.settings = settings
	if d.feed != nil {
		return d.feed.SetPeers(peers)
	}
	return nil
}

// needRestart returns the keys that have changed, and that only [New] reads.
func needRestart(old, changed *config.Config) []string {
	fixed := func(c *config.Config) map[string]any {
		return map[string]any{
			"state_dir": c.StateDir, "log.format": c.Log.Format, "http.listen": c.HTTP.Listen, "pcep.listen": c.PCEP.Listen,
			"http.max_connections": c.HTTP.MaxConnections, "http.client_timeout": c.HTTP.ClientTimeout,
			"search.workers": c.Search.Workers, "control": c.Control, "ha": c.HA,
			"bgp.listen": c.BGP.Listen, "bgp.as": c.BGP.AS, "bgp.router_id": c.BGP.RouterID,
			"bgp.hold_time": c.BGP.HoldTime, "bgp.hold_down": c.BGP.HoldDown, "bgp.max_nlris": c.BGP.MaxNLRIs,
		}
	}
	var keys []string
	before := fixed(old)
	for key, value := range fixed(changed) {
		keys = append(keys, differences(key, reflect.ValueOf(before[key]), reflect.ValueOf(value))...)
	}
	slices.Sort(keys)
	return keys
}

// differences returns the keys at or below one in which two settings differ.
func differences(key string, a, b reflect.Value) []string {
	if reflect.DeepEqual(a.Interface(), b.Interface()) {
		return nil
	}
	if a.Kind() != reflect.Struct || a.Type().PkgPath() != reflect.TypeFor[config.Config]().PkgPath() {
		return []string{key}
	}
	var keys []string
	for field, value := range a.Fields() {
		keys = append(keys, differences(key+"."+field.Tag.Get("yaml"), value, b.FieldByIndex(field.Index))...)
	}
	return keys
}
