package controltest

import (
	"cmp"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/ted"
)

// withDefaults gives the zero fields the values that a daemon has by default.
func withDefaults(o controller.Options) controller.Options {
	d := config.Default().Control
	o.MaxLSPsPerPeer, o.MaxGroupsPerPeer = cmp.Or(o.MaxLSPsPerPeer, d.MaxLSPsPerPeer), cmp.Or(o.MaxGroupsPerPeer, d.MaxGroupsPerPeer)
	o.StateTimeout, o.SyncTimeout = cmp.Or(o.StateTimeout, d.StateTimeout), cmp.Or(o.SyncTimeout, d.SyncTimeout)
	o.UpdateTimeout, o.Settle = cmp.Or(o.UpdateTimeout, d.UpdateTimeout), cmp.Or(o.Settle, d.Settle)
	o.Warmup, o.DrainLead = cmp.Or(o.Warmup, d.Warmup), cmp.Or(o.DrainLead, d.DrainLead)
	o.FlapHold, o.MaxFlapHold = cmp.Or(o.FlapHold, d.FlapHold), cmp.Or(o.MaxFlapHold, d.MaxFlapHold)
	o.Gain, o.Jobs = ted.Some(o.Gain.Or(d.GainPercent)), cmp.Or(o.Jobs, 8)
	return o
}
