package pcepserver_test

import (
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pced/pced/config"
	"github.com/pced/pced/pcep"
)

func metrics(list ...pcep.Metric) pcep.Attributes { return pcep.Attributes{Metrics: list} }

func xro(list ...pcep.Exclusion) pcep.Attributes {
	return pcep.Attributes{XRO: &pcep.XRO{Handling: mandatory, Exclusions: list}}
}

func iro(hops ...pcep.Hop) pcep.Attributes {
	return pcep.Attributes{IRO: &pcep.Route{Handling: mandatory, Hops: hops}}
}

func TestConstraintsAreMetOrRefused(t *testing.T) {
	prefix := netip.MustParsePrefix
	allNodes := pcep.Exclusion{Type: pcep.ExcludePrefix, Attribute: pcep.AttributeNode, Prefix: prefix("10.0.0.0/29")}
	rather := allNodes
	rather.Desired = true
	for name, c := range map[string]struct {
		attributes pcep.Attributes
		want       string
	}{
		"none":                    {want: "b z"},
		"bandwidth":               {pcep.Attributes{Bandwidth: bits(1600)}, "c z"},
		"all of the bandwidth":    {pcep.Attributes{Bandwidth: bits(3000)}, "d z"},
		"negative bandwidth":      {pcep.Attributes{Bandwidth: bits(-8)}, "b z"},
		"endless bandwidth":       {pcep.Attributes{Bandwidth: bits(float32(math.Inf(1)))}, "no path"},
		"affinity":                {pcep.Attributes{LSPA: &pcep.LSPA{ExcludeAny: 1}}, "c z"},
		"least delay":             {metrics(pcep.Metric{Type: pcep.MetricDelay}), "d z"},
		"delay bound":             {metrics(pcep.Metric{Type: pcep.MetricDelay, Bound: true, Value: 600}), "c z"},
		"first bound counts":      {metrics(pcep.Metric{Type: pcep.MetricTE, Bound: true, Value: 2}, pcep.Metric{Type: pcep.MetricTE, Bound: true}), "b z"},
		"mandatory objective":     {metrics(pcep.Metric{Type: pcep.MetricTE}, pcep.Metric{Handling: mandatory, Type: pcep.MetricDelay}), "d z"},
		"two objectives":          {metrics(pcep.Metric{Handling: mandatory, Type: pcep.MetricTE}, pcep.Metric{Handling: mandatory, Type: pcep.MetricDelay}), "error 4/4"},
		"least loss":              {metrics(pcep.Metric{Handling: mandatory, Type: pcep.MetricLoss}), "error 4/5"},
		"unstated loss":           {metrics(pcep.Metric{Type: pcep.MetricLoss, Bound: true, Value: 1}), "no path"},
		"unknown bound":           {metrics(pcep.Metric{Handling: mandatory, Type: 99, Bound: true}), "error 4/4"},
		"optional unknown bound":  {metrics(pcep.Metric{Type: 99, Bound: true}), "b z"},
		"bound that is no number": {metrics(pcep.Metric{Handling: mandatory, Type: pcep.MetricTE, Bound: true, Value: float32(math.NaN())}), "error 4/4"},
		"unstated utilisation":    {pcep.Attributes{Utilization: []pcep.Utilization{{Type: pcep.UtilizationTotal, Percent: 50}}}, "no path"},
		"unknown utilisation":     {pcep.Attributes{Utilization: []pcep.Utilization{{Handling: mandatory, Type: 9}}}, "error 4/5"},
		"other function":          {pcep.Attributes{Objective: &pcep.Objective{Handling: mandatory, Code: pcep.ObjectiveMBP}}, "error 4/4"},
		"optional function":       {pcep.Attributes{Objective: &pcep.Objective{Code: pcep.ObjectiveMBP}}, "b z"},
		"vendor":                  {pcep.Attributes{Vendor: []pcep.Vendor{{Handling: mandatory, Enterprise: 1}}}, "error 4/4"},
		"include a router":        {iro(hop(addrC, true)), "c z"},
		"include an interface":    {iro(hop(ip("10.128.0.11"), true)), "d z"},
		"include an AS":           {iro(&pcep.ASHop{AS: 1}), "error 4/4"},
		"exclude between hops":    {iro(&pcep.EXRS{Exclusions: []pcep.Exclusion{{Type: pcep.ExcludeSRLG, SRLG: 7}}}), "d z"},
		"unknown between hops":    {iro(&pcep.EXRS{Exclusions: []pcep.Exclusion{{Type: pcep.ExcludeAS}}}), "error 11/32"},
		"exclude an SRLG":         {xro(pcep.Exclusion{Type: pcep.ExcludeSRLG, SRLG: 7}), "d z"},
		"exclude an interface":    {xro(pcep.Exclusion{Type: pcep.ExcludePrefix, Prefix: prefix("10.128.0.2/32")}), "c z"},
		"exclude a link's SRLGs":  {xro(pcep.Exclusion{Type: pcep.ExcludePrefix, Attribute: pcep.AttributeSRLG, Prefix: prefix("10.128.0.0/32")}), "d z"},
		"exclude every node":      {xro(allNodes), "no path"},
		"rather exclude them":     {xro(rather), "b z"},
		"exclude an AS":           {xro(pcep.Exclusion{Type: pcep.ExcludeAS, AS: 1}), "error 4/4"},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, fan, func(r *rig) {
				rt := r.connect(plainOpen())
				rt.ask(request(1, with(c.attributes)))
				rt.want("1: " + c.want)
			})
		})
	}
}

func TestReplyGivesWhatWasAskedFor(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt := r.connect(plainOpen())
		q := request(1, with(metrics(
			pcep.Metric{Handling: mandatory, Type: pcep.MetricTE, Computed: true},
			pcep.Metric{Handling: mandatory, Type: pcep.MetricDelay, Computed: true},
			pcep.Metric{Type: pcep.MetricHops, Bound: true, Value: 9},
		)))
		q.RP.SupplyObjective, q.LSP = true, &pcep.LSP{PLSPID: 8}
		rt.ask(q)
		reply := rt.wantReply("1: b z")
		path := reply.Paths[0]
		if len(path.Metrics) != 2 || path.Metrics[0].Value != 2 || path.Metrics[1].Value != 1000 {
			r.Errorf("metrics %v, want te=2 and delay=1000", path.Metrics)
		}
		if path.Objective.Code != pcep.ObjectiveMCP || reply.LSP.PLSPID != 8 {
			r.Errorf("objective %v, LSP %v", path.Objective, reply.LSP)
		}
		r.wantMetric(1, "pced_requests_total", "path")
		r.wantMetric(1, "pced_pcep_messages_total", "sent", "PCRep")
		if n := r.logs.Len(); n != 1 {
			r.Errorf("a good request was logged: %v", r.logs.All())
		}
	})
}

func TestNoPathSaysWhy(t *testing.T) {
	for cause, attributes := range map[string]pcep.Attributes{
		"bandwidth":    {Bandwidth: bits(4000)},
		"affinity":     {LSPA: &pcep.LSPA{IncludeAll: 4}},
		"bound":        metrics(pcep.Metric{Type: pcep.MetricDelay, Bound: true, Value: 10}),
		"included_hop": iro(hop(ip("10.9.9.9"), true)),
		"excluded":     xro(pcep.Exclusion{Type: pcep.ExcludePrefix, Prefix: netip.MustParsePrefix("10.128.0.0/24")}),
	} {
		run(t, fan, func(r *rig) {
			rt := r.connect(plainOpen())
			rt.ask(request(1, with(attributes)))
			reply := rt.wantReply("1: no path")
			text := func(a pcep.Attributes) string {
				return (&pcep.PCReq{Requests: []pcep.Request{{Attributes: a}}}).String()
			}
			if got, want := text(reply.Attributes), text(attributes); got != want || !reply.NoPath.Unsatisfied {
				r.Errorf("%s: the reply blames %s, want %s", cause, got, want)
			}
			r.wantMetric(1, "pced_no_path_total", cause)
			r.wantLog("no path", cause)
		})
	}
}

func TestUnknownEndPointsCostNobodyElse(t *testing.T) {
	run(t, fan, func(r *rig) {
		rt, g := r.connect(plainOpen()), in(group(1, pcep.DisjointLink|pcep.DisjointStrict))
		rt.ask(
			request(1, g, func(q *pcep.Request) { q.EndPoints.Source = ip("10.9.9.9") }),
			request(2, g, func(q *pcep.Request) { q.EndPoints.Destination = ip("10.9.9.9") }),
			request(3, g),
		)
		rt.want("1: no path 0x4", "2: no path 0x2", "3: b z [0x1]")
	})
}

func TestUnnumberedLinks(t *testing.T) {
	run(t, `
verbatim: true
nodes: [{name: a, router_id: 10.0.0.1}, {name: z, router_id: 10.0.0.5}]
links: [{a: a, b: z, a_interface_id: 3, b_interface_id: 4}]
`, func(r *rig) {
		rt := r.connect(plainOpen())
		rt.ask(request(1))
		rt.want("1: " + (&pcep.UnnumberedHop{RouterID: addrZ, InterfaceID: 4}).String())
	})
}

func TestReoptimisationCountsItsBandwidthOnce(t *testing.T) {
	reserved := strings.ReplaceAll(fan, "bandwidth_bps: 1000", "bandwidth_bps: 1000, unreserved_bps: [200, 200, 200, 200, 200, 200, 200, 200]")
	run(t, reserved, func(r *rig) {
		rt, q := r.connect(plainOpen()), request(1, with(pcep.Attributes{Bandwidth: bits(800)}))
		rt.ask(q)
		rt.want("1: c z")
		q.RP.Reoptimize, q.RRO = true, &pcep.Route{Hops: []pcep.Hop{hop(ip("10.128.0.1"), false), hop(ip("10.128.0.3"), false)}}
		rt.ask(q)
		rt.want("1: b z")
	})
}

func cancel(ids ...uint32) pcep.Message {
	var rps []pcep.RP
	for _, id := range ids {
		rps = append(rps, pcep.RP{ID: id})
	}
	return pcep.NewPCNtf(pcep.EventCancelledByPCC, rps...)
}

func TestRequestsWaitForTheTopology(t *testing.T) {
	run(t, "", func(r *rig) {
		rt := r.connect(plainOpen())
		rt.ask(request(1))
		rt.ask(request(2))
		rt.ask(request(2)) // a repeat
		time.Sleep(time.Hour)
		rt.send(cancel(1, 77))
		rt.want()
		r.wantMetric(1, "pced_queued_jobs", "request")
		r.publish(fan)
		rt.want("2: b z")
		r.wantMetric(1, "pced_requests_total", "cancelled")
	})
}

func TestOverloadIsOneRoutersOwn(t *testing.T) {
	run(t, "", func(r *rig) {
		flood, calm := r.connect(plainOpen()), r.connect(plainOpen())
		flood.ask(request(1), request(2))
		flood.ask(request(3))
		flood.send(&pcep.PCReq{SVECs: []pcep.SVEC{{Diverse: pcep.DisjointLink, RequestIDs: []uint32{4, 5}}}, Requests: []pcep.Request{request(4)}})
		flood.want("notice 2/1", "3: notice 1/2", "4: notice 1/2")
		calm.ask(request(1))
		flood.send(cancel(1))
		flood.want("notice 2/2")
		flood.ask(request(5)) // alone, it would ignore its SVEC
		flood.want("5: notice 1/2")
		r.publish(fan)
		flood.want("2: b z")
		calm.want("1: b z")
		r.wantMetric(3, "pced_requests_total", "overload")
	}, func(c *config.Config) { c.PCEP.MaxPendingPerPeer = 2 })
}

func TestOverloadOfAllEnds(t *testing.T) {
	run(t, "", func(r *rig) {
		first, second := r.connect(plainOpen()), r.connect(plainOpen())
		first.ask(request(1), request(2))
		second.ask(request(1))
		second.want("notice 2/1", "1: notice 1/2")
		first.hangUp()
		second.want("notice 2/2")
	}, func(c *config.Config) { c.PCEP.MaxPending = 2 })
}
