package pcepserver_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/pcep"
)

// lsps returns the database's LSPs.
func (r *rig) lsps() (list []*lspdb.LSP) {
	synctest.Wait()
	r.control.Read(func(c *controller.Controller) { list = slices.Collect(c.Network(true).DB.LSPs(0)) })
	return list
}

// over returns an LSP that is up on the way over b, c or d.
func over(via string, r pcep.Report) pcep.Report {
	i := strings.Index("bcd", via)
	r.LSP.State, r.ERO = pcep.LSPUp, &pcep.Route{Hops: []pcep.Hop{
		hop(ip(fmt.Sprint("10.128.0.", 4*i+1)), false), hop(ip(fmt.Sprint("10.128.0.", 4*i+3)), false),
	}}
	return r
}

func labelled(r pcep.Report, labels ...uint32) pcep.Report {
	r.LSP.State, r.ERO = pcep.LSPUp, &pcep.Route{}
	for _, label := range labels {
		r.ERO.Hops = append(r.ERO.Hops, &pcep.SRHop{SID: label})
	}
	return r
}

func undelegated(r pcep.Report) pcep.Report {
	r.LSP.Delegate = false
	return r
}

func intend(set intent.Set) func(*config.Config) {
	return func(c *config.Config) { c.Intent = set.Settings() }
}

func TestRepairEchoesTheLSPsAttributes(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt, lsp := r.connect(fullOpen(4)), over("b", delegated(1, pcep.SetupRSVP, group(1, link)))
		lsp.LSPA, lsp.Bandwidth = &pcep.LSPA{SetupPriority: 5, HoldingPriority: 3}, bits(800)
		lsp.Metrics = []pcep.Metric{{Type: pcep.MetricTE, Value: 2}, {Type: pcep.MetricDelay, Bound: true, Value: 5000}}
		rt.sync(lsp)
		rt.want()

		r.publish(without(fan, "a: b, b: z"))
		u := rt.wantUpdate("update 1: c z [0x1]")
		if !u.LSP.Delegate || !u.LSP.Administrative || u.LSPA.HoldingPriority != 3 || *u.Bandwidth != *lsp.Bandwidth ||
			u.Metrics[0].Value != 0 || u.Metrics[1] != lsp.Metrics[1] {
			r.Errorf("got %v", &pcep.PCUpd{Updates: []pcep.Update{*u}})
		}
		r.wantMetric(1, "pced_lsps", "moving")
		rt.install(lsp, u)
		r.wantMetric(1, "pced_lsps", "routed")
		r.wantMetric(1, "pced_lsp_moves_total", "failure")
		r.wantMetric(1, "pced_orders_total", "update")
	})
}

func TestStrictMemberLosesItsPathAndGetsItBack(t *testing.T) {
	run(t, without(fan, "b: d"), func(r *rig) {
		rt, g := r.connect(fullOpen(4)), group(1, link|strict)
		lsp := over("c", delegated(2, pcep.SetupRSVP, g))
		rt.sync(over("b", delegated(1, pcep.SetupRSVP, g)), lsp)
		r.publish(without(without(fan, "b: d"), "b: c"))
		u := rt.wantUpdate("update 2: none")
		if u.LSP.NoPath != pcep.NoPathDisjointNotFound || u.LSP.Administrative {
			r.Errorf("%+v would let the LSP follow the IGP, or does not say why", u.LSP)
		}
		rt.install(lsp, u)
		r.publish(without(fan, "b: c"))
		time.Sleep(10 * time.Second)
		if u := rt.wantUpdate("update 2: d z [0x1]"); !u.LSP.Administrative {
			r.Error("the LSP stays shut down")
		}
	})
}

func TestFaultyReports(t *testing.T) {
	for name, c := range map[string]struct {
		change      func(*pcep.Report)
		want        string
		kept, fatal bool
	}{
		"no ERO":             {func(r *pcep.Report) { r.ERO = nil }, "error 6/9", true, false},
		"no name":            {func(r *pcep.Report) { r.LSP.Name = "" }, "error 10/8", true, false},
		"no identifiers":     {func(r *pcep.Report) { r.LSP.Identifiers = nil }, "error 6/11", false, true},
		"PLSP-ID 0":          {func(r *pcep.Report) { r.LSP.PLSPID, r.LSP.Sync = 0, true }, "error 20/1", false, false},
		"unknown setup type": {func(r *pcep.Report) { r.SRP = &pcep.SRP{SetupType: 9} }, "error 21/1", false, true},
		"unknown association": {func(r *pcep.Report) {
			r.Associations = []pcep.Association{{Type: 99, ID: 1, Source: addrA}}
		}, "error 26/1", true, false},
		"other terms": {func(r *pcep.Report) {
			r.Associations = []pcep.Association{group(1, node)}
		}, "error 26/6", true, false},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, fan, func(r *rig) {
				rt, lsp := r.connect(fullOpen(4)), undelegated(over("b", delegated(2, pcep.SetupRSVP)))
				rt.sync(over("c", delegated(1, pcep.SetupRSVP, group(1, link))))
				c.change(&lsp)
				rt.report(lsp)
				rt.want(c.want)
				if kept, fatal := len(r.lsps()) == 2, rt.session.Err() != nil; kept != c.kept || fatal != c.fatal {
					r.Errorf("LSP kept: %v, session ended: %v", kept, fatal)
				}
			})
		})
	}
}

func TestReportsNeedTheirCapabilities(t *testing.T) {
	run(t, fan, func(r *rig) {
		stateless := r.connect(plainOpen())
		stateless.report(delegated(1, pcep.SetupRSVP))
		stateless.want("error 19/5")
		r.wantMetric(1, "pced_pcep_sessions_ended_total", "closed")

		passive := r.connect(pcep.Open{Stateful: new(pcep.StatefulFlags(0))})
		passive.sync(delegated(1, pcep.SetupRSVP))
		passive.want("error 19/1")
	})
}

func TestTooManyLSPs(t *testing.T) {
	run(t, "", func(r *rig) {
		rt := r.connect(fullOpen(4))
		rt.report(delegated(1, pcep.SetupRSVP), delegated(2, pcep.SetupRSVP), delegated(3, pcep.SetupRSVP))
		rt.want("notice 4/1")
		if rt.session.Err() == nil {
			r.Error("the session is still up")
		}
	}, func(c *config.Config) { c.Control.MaxLSPsPerPeer = 1 })
}

func TestUnsupportedConstraintPinsAnLSP(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt, lsp := r.connect(fullOpen(4)), delegated(1, pcep.SetupRSVP)
		lsp.IRO = &pcep.Route{Hops: []pcep.Hop{&pcep.ASHop{AS: 1}}}
		rt.sync(lsp)
		rt.want()
		if got := r.lsps()[0].Unsupported; !strings.Contains(got, "included hop") {
			r.Errorf("the reason is %q", got)
		}
	})
}

func TestRefusedUpdateIsNoticed(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(fullOpen(4))
		rt.sync(delegated(1, pcep.SetupRSVP))
		rt.send(rt.wantUpdate("update 1: b z").Refuse(pcep.ErrNotDelegated))
		r.wantLog("order_refused", pcep.ErrNotDelegated.Error())
		r.wantMetric(1, "pced_pcep_errors_total", "received", "19")
	})
}

func TestReturnDelegation(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(fullOpen(4))
		rt.sync(over("b", delegated(1, pcep.SetupRSVP)))
		r.control.Handle(controller.ReturnDelegation{LSP: r.lsps()[0].ID})
		if rt.wantUpdate("update 1: none").LSP.Delegate {
			r.Error("the D flag is set")
		}
	})
}

func TestRequestsSeeReportedLSPs(t *testing.T) {
	run(t, fan, func(r *rig) {
		owner, other := r.connect(fullOpen(4)), r.connect(plainOpen())
		lsp := undelegated(over("b", delegated(1, pcep.SetupRSVP, group(1, link|strict))))
		lsp.Bandwidth = bits(800)
		owner.sync(lsp)

		other.ask(request(1, in(group(1, link))))
		other.ask(request(2, with(pcep.Attributes{Bandwidth: bits(400)})))
		other.want("1: error 26/6", "2: c z")
		other.ask(request(3, in(group(1, link|strict))))
		other.want("3: c z [0x1]")

		own := request(1, with(lsp.Attributes), func(q *pcep.Request) { q.LSP = &pcep.LSP{PLSPID: 1} })
		owner.ask(own)
		owner.want("1: b z")
		own.Associations = lsp.Associations
		owner.ask(own)
		owner.want("1: b z [0x1]")
	})
}

func TestNoClaimBesideAnUntracedMember(t *testing.T) {
	for flags, want := range map[pcep.DisjointFlags]string{link: "1: b z [0x0]", link | strict: "1: no path 0x100000"} {
		run(t, fan, func(r *rig) {
			rt := r.connect(fullOpen(4))
			rt.sync(undelegated(labelled(delegated(1, pcep.SetupSR, group(1, flags)), 999)))
			rt.ask(request(1, in(group(1, flags))))
			rt.want(want)
		})
	}
}

func TestRequestsKeepToIntent(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(plainOpen())
		rt.ask(request(1))
		rt.want("1: c z")
		rt.ask(request(2, in(group(1, node))))
		rt.want("2: error 26/5")
	}, intend(intent.Set{
		Drains: []intent.Drain{{Name: "work", Resources: intent.Resources{Nodes: []string{"b"}}}},
		Groups: []intent.Group{{Name: "g", Disjoint: []string{"link"}, Association: &intent.Association{ID: 1, Source: "192.0.2.200"}}},
	}))
}

func TestObserveOnlyChangesNothing(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt, g := r.connectFrom(addrA, fullOpen(4)), group(1, link)
		rt.sync(over("b", delegated(1, pcep.SetupRSVP, g)), over("b", delegated(2, pcep.SetupRSVP, g)))
		time.Sleep(10 * time.Minute)
		rt.want()
		r.wantMetric(1, "pced_groups", "shared")
		r.wantLog("lsp_proposal", "lsp-2")
	}, intend(intent.Set{LSPs: []intent.LSP{red}}), func(c *config.Config) { c.Control.ObserveOnly = true })
}

func TestIDsDifferAfterARestart(t *testing.T) {
	ids := map[lspdb.ID]bool{}
	for range 2 {
		run(t, fan, func(r *rig) {
			r.connect(fullOpen(4)).sync(over("b", delegated(1, pcep.SetupRSVP)))
			ids[r.lsps()[0].ID] = true
		})
	}
	if len(ids) != 2 {
		t.Errorf("the LSP had the IDs %v", ids)
	}
}
