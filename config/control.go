package config

import "time"

// Control configures what is done with delegated LSPs.
type Control struct {
	// ObserveOnly reports what would change, and sends no update or initiation.
	ObserveOnly bool `yaml:"observe_only"`
	// DefinedGroupsOnly refuses disjoint associations that the operator has not defined.
	DefinedGroupsOnly bool `yaml:"defined_groups_only"`
	// PreemptDelegated lets the LSPs of routers displace, and be displaced, by their priorities.
	PreemptDelegated bool `yaml:"preempt_delegated"`

	MaxLSPsPerPeer   int `yaml:"max_lsps_per_peer"`
	MaxGroupsPerPeer int `yaml:"max_groups_per_peer"`

	StateTimeout  time.Duration `yaml:"state_timeout"`  // how long LSPs outlive their session
	SyncTimeout   time.Duration `yaml:"sync_timeout"`   // how long partners wait for a synchronisation
	UpdateTimeout time.Duration `yaml:"update_timeout"` // how long a router has to answer
	Settle        time.Duration `yaml:"settle"`         // how long reports may trail a marker or an answer
	Warmup        time.Duration `yaml:"warmup"`         // how long after a start routers may bring older paths

	// ReoptimizeEvery is the period of the search for cheaper paths; 0 is never.
	ReoptimizeEvery time.Duration `yaml:"reoptimize_every"`
	// GainPercent is the share of their cost that paths must save to be moved.
	GainPercent float64 `yaml:"gain_percent"`

	DrainLead time.Duration `yaml:"drain_lead"` // how long before a window LSPs leave
	// FlapHold is how long a link stays unused after its second failure. Each
	// further one doubles that, up to MaxFlapHold.
	FlapHold    time.Duration `yaml:"flap_hold"`
	MaxFlapHold time.Duration `yaml:"max_flap_hold"`
}

func defaultControl() Control {
	return Control{
		MaxLSPsPerPeer: 100_000, MaxGroupsPerPeer: 50_000,
		StateTimeout: 5 * time.Minute, SyncTimeout: time.Minute, UpdateTimeout: 30 * time.Second,
		Settle: 5 * time.Second, Warmup: 3 * time.Minute, GainPercent: 10,
		DrainLead: 5 * time.Minute, FlapHold: 2 * time.Second, MaxFlapHold: 10 * time.Minute,
	}
}

func (c *Control) check(f *faults) {
	const day = 24 * time.Hour
	f.positive("control.max_lsps_per_peer", c.MaxLSPsPerPeer)
	f.positive("control.max_groups_per_peer", c.MaxGroupsPerPeer)
	timer := func(key string, value time.Duration) { within(f, "control."+key, value, time.Millisecond, day) }
	timer("state_timeout", c.StateTimeout)
	timer("sync_timeout", c.SyncTimeout)
	timer("update_timeout", c.UpdateTimeout)
	timer("settle", c.Settle)
	timer("warmup", c.Warmup)
	timer("drain_lead", c.DrainLead)
	timer("flap_hold", c.FlapHold)
	within(f, "control.max_flap_hold", c.MaxFlapHold, c.FlapHold, day)
	if c.ReoptimizeEvery != 0 {
		within(f, "control.reoptimize_every", c.ReoptimizeEvery, time.Second, 365*day)
	}
	within(f, "control.gain_percent", c.GainPercent, 0, 100)
}
