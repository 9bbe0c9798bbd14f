package pcepserver_test

import (
	"strings"
	"testing"

	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/pcep"
)

// lopsided is the fan, in which the way back over b is narrow, and that over d cheap.
var lopsided = strings.NewReplacer(
	"a: b, b: z, te_metric: 1,", "a: b, b: z, b_bandwidth_bps: 10, te_metric: 1,",
	"a: d, b: z, te_metric: 3,", "a: d, b: z, a_te_metric: 9, b_te_metric: 0,",
).Replace(fan)

func bidirectionalOpen() pcep.Open {
	open := fullOpen(4)
	open.AssociationTypes = append(open.AssociationTypes, pcep.AssociationSingleSided, pcep.AssociationDoubleSided)
	return open
}

func directions(t pcep.AssociationType, id uint16, flags pcep.Bidirectional) pcep.Association {
	return pcep.Association{Type: t, ID: id, Source: addrA, Bidirectional: &flags}
}

var (
	coRouted = directions(pcep.AssociationDoubleSided, 1, pcep.Bidirectional{CoRouted: true})
	wide     = with(pcep.Attributes{Bandwidth: bits(800)})
)

func backwards(q *pcep.Request) { q.EndPoints.Source, q.EndPoints.Destination = addrZ, addrA }

func flagB(q *pcep.Request) { q.RP.Bidirectional = true }

func TestBidirectionalRequestHoldsInBothDirections(t *testing.T) {
	run(t, lopsided, func(r *rig) {
		rt := r.connect(bidirectionalOpen())
		rt.ask(request(1, wide))
		rt.want("1: b z")
		rt.ask(request(2, wide, flagB))
		if reply := rt.wantReply("2: c z"); !reply.RP.Bidirectional {
			r.Error("the reply lacks the B flag")
		}
		rt.ask(request(3, wide, flagB, in(directions(pcep.AssociationSingleSided, 1, pcep.Bidirectional{}))))
		rt.want("3: b z") // it is not co-routed
	})
}

func TestCoRoutedRequests(t *testing.T) {
	run(t, lopsided, func(r *rig) {
		a, z := r.connect(bidirectionalOpen()), r.connect(bidirectionalOpen())
		there, back := pcep.Bidirectional{CoRouted: true}, pcep.Bidirectional{CoRouted: true, Reverse: true}
		a.ask(
			request(1, in(directions(pcep.AssociationSingleSided, 1, there))),
			request(2, backwards, wide, in(directions(pcep.AssociationSingleSided, 1, back))),
		)
		if reply := a.want("1: c z", "2: c a")[1].(*pcep.PCRep).Replies[0]; *reply.Associations[0].Bidirectional != back {
			r.Errorf("the reply has %+v", reply.Associations)
		}

		a.ask(request(3, wide, in(coRouted)))
		a.want("3: c z")
		z.ask(request(1, backwards, in(coRouted)))
		z.want("1: c a") // alone, it would take b
		z.ask(request(2, backwards, in(coRouted), with(metrics(pcep.Metric{Handling: mandatory, Type: pcep.MetricDelay, Bound: true, Value: 300}))))
		z.want("2: no path") // only d is so fast
	})
}

func TestCoRoutedRequestFollowsAReportedDirection(t *testing.T) {
	run(t, fan, func(r *rig) {
		a, z := r.connect(bidirectionalOpen()), r.connect(bidirectionalOpen())
		a.sync(undelegated(over("d", delegated(1, pcep.SetupRSVP, coRouted))))
		z.ask(request(1, backwards, in(coRouted)))
		z.want("1: d a")
	})
}

func TestFaultyCoRoutedRequests(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(bidirectionalOpen())
		in := func(ids ...uint16) func(*pcep.Request) {
			return func(q *pcep.Request) {
				for _, id := range ids {
					q.Associations = append(q.Associations, directions(pcep.AssociationDoubleSided, id, pcep.Bidirectional{CoRouted: true}))
				}
			}
		}
		rt.ask(request(1, in(1, 2)))
		rt.want("1: error 26/14")
		rt.ask(request(2, in(3)), request(3, in(3), backwards, setup(pcep.SetupSR)))
		rt.want("3: error 26/16", "2: b z")
		rt.ask(request(4, in(4)), request(5, in(4)))
		rt.want("5: error 26/17", "4: b z")
		rt.ask(request(6, in(5)), request(7, in(5), func(q *pcep.Request) { q.EndPoints.Source = addrC }))
		rt.want("7: error 26/19", "6: b z")
		rt.sync(over("b", delegated(1, pcep.SetupRSVP, directions(pcep.AssociationDoubleSided, 6, pcep.Bidirectional{}))))
		rt.ask(request(8, in(6), backwards))
		rt.want("8: error 26/18")
	})
}

func TestDelegatedDirectionsMoveTogether(t *testing.T) {
	run(t, fan, func(r *rig) {
		a, z := r.connect(bidirectionalOpen()), r.connect(bidirectionalOpen())
		there, back := over("c", delegated(1, pcep.SetupRSVP, coRouted)), pcc.Delegated(1, "back", pcep.SetupRSVP, addrZ, addrA, coRouted)
		back.LSP.State, back.ERO.Hops = pcep.LSPUp, []pcep.Hop{hop(ip("10.128.0.6"), false), hop(ip("10.128.0.4"), false)}
		back.Bandwidth = bits(1600) // too much for b
		a.sync(there)
		z.sync(back)
		a.want()
		z.want()

		r.publish(strings.Replace(fan, "a: c, b: z,", "a: c, b: d,", 1))
		if u := a.wantUpdate("update 1: d z"); len(u.Associations) != 1 || !u.Associations[0].Bidirectional.CoRouted {
			r.Errorf("the update has %+v", u.Associations)
		}
		z.want("update 1: d a")
	})
}

func TestCreatedLSPStatesItsPriority(t *testing.T) {
	gold := intent.LSP{Name: "gold", From: "a", To: "z"}
	gold.Setup, gold.Priority = "rsvp-te", new(uint8(2))
	run(t, fan, func(r *rig) {
		rt := r.connectFrom(addrA, fullOpen(4))
		rt.sync()
		if l := rt.wantInitiation("initiate gold: b z").LSPA; l == nil || l.SetupPriority != 2 || l.HoldingPriority != 2 {
			r.Errorf("the LSPA is %+v", l)
		}
	}, intend(intent.Set{LSPs: []intent.LSP{gold}}))
}
