package pcepserver_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/pced/pced/config"
	"github.com/pced/pced/pcep"
)

const (
	link   = pcep.DisjointLink
	node   = pcep.DisjointNode
	risk   = pcep.DisjointSRLG
	first  = pcep.DisjointShortestFirst
	strict = pcep.DisjointStrict
)

// quick is a constraint that keeps a member off the way over b, so that the
// members of a group cannot swap their paths.
var quick = with(metrics(pcep.Metric{Type: pcep.MetricDelay, Bound: true, Value: 600}))

func TestStatusHasWhatWasAskedAndHolds(t *testing.T) {
	for name, c := range map[string]struct {
		topology string
		flags    pcep.DisjointFlags
		want     []string
	}{
		"link":           {fan, link, []string{"1: b z [0x9]", "2: c z [0x1]"}},
		"node and SRLG":  {fan, node | risk, []string{"1: b z [0xe]", "2: d z [0x6]"}},
		"relaxed":        {without(fan, "b: d"), node | risk, []string{"1: b z [0xa]", "2: c z [0x2]"}},
		"strict":         {without(fan, "b: d"), risk | strict, []string{"1: b z [0xc]", "2: no path 0x100000"}},
		"nothing at all": {fan, 0, []string{"1: b z [0x8]", "2: b z [0x0]"}},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, c.topology, func(r *rig) {
				rt := r.connect(plainOpen())
				rt.ask(request(1, in(group(1, c.flags|first))), request(2, in(group(1, c.flags))))
				rt.want(c.want...)
			})
		})
	}
}

func TestAssociationErrors(t *testing.T) {
	change := func(edit func(*pcep.Association)) pcep.Association {
		a := group(1, link)
		edit(&a)
		return a
	}
	for want, a := range map[string]pcep.Association{
		"6/15":  change(func(a *pcep.Association) { a.Disjoint, a.Remove = nil, true }), // R means nothing here
		"10/32": change(func(a *pcep.Association) { a.Objectives = []pcep.ObjectiveCode{pcep.ObjectiveMCP} }),
		"10/11": change(func(a *pcep.Association) { a.ID = 0xffff }),
		"26/1":  change(func(a *pcep.Association) { a.Type = 999 }),
		"26/6":  group(1, link|strict),
	} {
		run(t, fan, func(r *rig) {
			rt := r.connect(plainOpen())
			rt.ask(request(1, in(group(1, link))), request(2, in(a)))
			rt.want("2: error "+want, "1: b z [0x1]")
		})
	}
	run(t, fan, func(r *rig) {
		rt := r.connect(plainOpen())
		rt.ask(request(1, in(group(1, link), group(2, link))))
		rt.want("1: error 26/3")
		rt.ask(request(2, in(group(1, link))))
		rt.want("2: b z [0x1]")
		rt.ask(request(3, in(group(2, link))))
		rt.want("3: error 26/3")
	}, func(c *config.Config) { c.Associations.MaxGroups = 1 })
}

func TestAssociationsMustBeNegotiated(t *testing.T) {
	run(t, fan, func(r *rig) {
		trusted, other := r.connectFrom(addrA, pcep.Open{}), r.connect(pcep.Open{})
		other.ask(request(1, in(group(1, link))))
		other.want("1: error 26/1")
		trusted.ask(request(1, in(group(1, link))))
		trusted.want("1: b z [0x1]")
	}, peer(config.Peer{AssumeDisjoint: true}))
}

func TestRequestsMayNotCreateGroups(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(plainOpen())
		rt.ask(request(1, in(group(1, link))))
		rt.want("1: error 26/4")
	}, func(c *config.Config) { c.Associations.RequestsCreate = false })
}

func TestGroupIsFull(t *testing.T) {
	run(t, without(without(fan, "b: c"), "b: d"), func(r *rig) {
		rt := r.connect(plainOpen())
		for id := range uint32(64) {
			rt.ask(request(id+1, in(group(1, 0))))
			rt.want(fmt.Sprint(id+1, ": b z [0x0]"))
		}
		rt.ask(request(65, in(group(1, 0))))
		rt.want("65: error 26/2")
	})
}

func TestLateMembers(t *testing.T) {
	run(t, fan, func(r *rig) {
		one, two, g := r.connect(plainOpen()), r.connect(plainOpen()), in(group(1, link|strict))
		one.ask(request(1, g))
		one.want("1: b z [0x1]")
		r.publish(without(fan, "b: c")) // indices change
		time.Sleep(5 * time.Minute)
		two.ask(request(1, g))
		two.want("1: d z [0x1]")
		two.ask(request(2, g))
		two.want("2: no path 0x100000")

		time.Sleep(5*time.Minute + time.Second) // the first answer is forgotten
		one.ask(request(2, g))
		one.want("2: b z [0x1]")
		two.hangUp() // its router keeps the LSP
		one.ask(request(3, g))
		one.want("3: no path 0x100000")
		time.Sleep(5 * time.Minute)
		one.ask(request(4, g))
		one.want("4: d z [0x1]")
		time.Sleep(15 * time.Minute)
		r.wantMetric(0, "pced_request_groups")
	})
}

func TestMembersThatArriveTogetherGoInTurn(t *testing.T) {
	run(t, "", func(r *rig) {
		routers := []*router{r.connect(plainOpen()), r.connect(plainOpen()), r.connect(plainOpen()), r.connect(plainOpen())}
		for _, rt := range routers {
			rt.ask(request(1, in(group(1, link|strict))))
		}
		routers[1].hangUp()
		r.publish(fan)
		routers[0].want("1: b z [0x1]")
		routers[2].want("1: c z [0x1]")
		routers[3].want("1: d z [0x1]")
	})
}

func TestAnLSPIsNoObstacleToItself(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt, g := r.connect(plainOpen()), in(group(1, link|strict))
		named := request(1, g, func(q *pcep.Request) { q.LSP = &pcep.LSP{Name: "red"} })
		for range 3 {
			rt.ask(named)
			rt.want("1: b z [0x1]")
		}
		again := request(2, g)
		rt.ask(again)
		again.RP.Reoptimize, again.RRO = true, &rt.wantReply("2: c z [0x1]").Paths[0].ERO
		rt.ask(again)
		rt.want("2: c z [0x1]")

		other := r.connect(plainOpen()) // whose "red" is another LSP
		other.ask(named)
		other.want("1: d z [0x1]")
	})
}

func svec(diverse pcep.DisjointFlags, ids ...uint32) pcep.SVEC {
	return pcep.SVEC{Diverse: diverse, RequestIDs: ids}
}

func (rt *router) askTogether(set pcep.SVEC, requests ...pcep.Request) {
	rt.send(&pcep.PCReq{SVECs: []pcep.SVEC{set}, Requests: requests})
}

func TestSVECAcrossMessages(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(plainOpen())
		rt.askTogether(svec(risk, 1, 2, 2), request(1))
		time.Sleep(59 * time.Second)
		rt.want()
		rt.ask(request(2, quick))
		rt.want("1: b z", "2: d z")
	})
}

func TestSVECFailsAsAWhole(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(plainOpen())
		rt.askTogether(svec(link, 1, 2, 3), request(1))
		time.Sleep(time.Minute)
		rt.want("1: error 7/0 missing [2 3]")

		rt.askTogether(svec(link, 4, 5), request(4, with(pcep.Attributes{Vendor: []pcep.Vendor{{Handling: mandatory}}})))
		rt.ask(request(5))
		rt.want("4: error 4/4", "5: error 7/0 missing [4]")

		rt.askTogether(svec(0, 6, 7), request(6, in(group(1, link))), request(7, in(group(1, node))))
		rt.want("7: error 26/6", "6: error 7/0 missing [7]")

		unsupported := svec(0, 8, 9)
		unsupported.Attributes.Objective = &pcep.Objective{Handling: mandatory, Code: pcep.ObjectiveMLL}
		rt.askTogether(unsupported, request(8))
		rt.ask(request(9))
		rt.want("8: error 4/4", "9: error 4/4")
	})
}

func TestSVECHasALimit(t *testing.T) {
	for size, outcome := range map[uint32]string{1024: "path", 1025: "refused"} {
		run(t, fan, func(r *rig) {
			var set pcep.SVEC
			var requests []pcep.Request
			for id := range size {
				set.RequestIDs, requests = append(set.RequestIDs, id+1), append(requests, request(id+1))
			}
			r.connect(plainOpen()).askTogether(set, requests...)
			r.wantMetric(float64(size), "pced_requests_total", outcome)
		})
	}
}

func TestSVECAfterItsRequest(t *testing.T) {
	run(t, "", func(r *rig) {
		rt := r.connect(plainOpen())
		rt.ask(request(1))
		rt.askTogether(svec(link, 1, 2), request(2))
		rt.want("2: error 7/0 missing [1]")
	})
}

func TestCancelLeavesTheRestOfAnSVEC(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(plainOpen())
		rt.askTogether(svec(link, 1, 2), request(1))
		rt.send(cancel(2))
		rt.want("1: b z")
	})
}

func TestSVECObjective(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt, set := r.connect(plainOpen()), svec(node, 1, 2)
		set.Attributes.Objective = &pcep.Objective{Handling: mandatory, Code: pcep.ObjectiveMSS}
		rt.askTogether(set, request(1), request(2, quick))
		rt.want("1: b z", "2: d z")
		r.publish(without(fan, "b: d"))
		rt.askTogether(set, request(1), request(2, quick))
		rt.want("1: b z", "2: c z")
	})
}

// RFC 8800 §5.4: the second and the third request are unrelated.
func TestSVECAndAssociationOverlap(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(plainOpen())
		rt.askTogether(svec(link, 1, 2), request(1, in(group(1, link|first))), request(2), request(3, in(group(1, link))))
		rt.want("1: b z [0x9]", "2: c z", "3: c z [0x1]")
	})
}

func TestAnEarlierPathsPFlagCountsOnlyInItsGroup(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(plainOpen())
		rt.ask(request(1, in(group(1, link|strict|first), group(2, link|strict))))
		rt.want("1: b z [0x9] [0x1]")
		rt.ask(request(2, in(group(1, link|strict|first))))
		rt.want("2: b z [0x8]")
		rt.ask(request(3, in(group(2, link|strict|first))))
		rt.want("3: no path 0x100000")
	})
}
