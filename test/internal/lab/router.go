//go:build linux

package lab

import (
	"fmt"
	"os"
	"slices"
)

const frrDir = "/usr/lib/frr"

// A Router runs FRR from the files in its host's /etc/frr: daemons, vtysh.conf
// and frr.conf. Nothing restarts a daemon, so a crash fails the test.
type Router struct {
	*Host
	daemons []*Process
}

// Start starts zebra, ospfd and pathd, and loads frr.conf.
func (r *Router) Start() {
	r.tb.Helper()
	r.Must("rm -rf /run/frr; install -d -o frr -g frr /run/frr")
	for _, name := range []string{"zebra", "ospfd", "pathd"} {
		r.daemons = append(r.daemons, r.Host.Start(name, fmt.Sprintf(
			`. /etc/frr/daemons; test "${%[1]s-yes}" = yes; exec %[2]s/%[1]s $%[1]s_options --log stdout`, name, frrDir)))
		Await(r.tb, r.Name+"'s "+name, func() error {
			return r.enter(func() error {
				_, err := os.Stat("/run/frr/" + name + ".vty")
				return err
			})
		})
	}
	r.Must("vtysh --boot")
}

// Stop cuts the router's power. SIGTERM is not used, since pathd 8.4.4 now and
// then faults in its own shutdown.
func (r *Router) Stop() {
	r.tb.Helper()
	for _, d := range slices.Backward(r.daemons) {
		d.Kill()
	}
	r.daemons = nil
}

// Configure applies lines in the form of frr.conf. They last until [Router.Stop].
func (r *Router) Configure(lines string) {
	r.tb.Helper()
	r.WriteFile("/run/change.conf", []byte(lines+"\n"))
	r.Must("vtysh --inputfile /run/change.conf")
}
