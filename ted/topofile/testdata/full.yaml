version: 1
name: every key
srgb: {start: 16000, size: 8000}
risks:
  - {id: 7, name: Kattegat cable, kind: cable}
  - {name: Öresund bridge, kind: crossing}
nodes:
  - name: oslo
    router_id: 10.0.0.1
    router_id6: 2001:db8::1
    addresses: [192.0.2.1]
    sid_index: 1
    prefix_sids: [{prefix: 192.0.2.1/32, index: 100, algorithm: 1, anycast: true}]
    msd: 6
    srv6_sids: [{sid: "2001:db8:1::", behavior: 1}]
    srv6_msd: {segments_left: 4, end_pop: 0, head_encaps: 5, end_decap: 3}
    lat: 59.9
    lon: 10.7
  - {name: kiel, router_id: 10.0.0.2, sid_index: 2, srgb: [{start: 800000, size: 100}, {start: 900000, size: 100}]}
  - {name: malmö, router_id: 10.0.0.3, srgb: [], overloaded: true}
  - {name: exchange, lan: true}
links:
  - a: oslo
    b: kiel
    a_addr: 10.128.0.0
    b_addr: 10.128.0.1
    a_addr6: 2001:db8:ff::1
    b_te_metric: 700
    te_metric: 640
    igp_metric: 10
    igp_metric6: 20
    delay_us: 3200
    jitter_us: 0
    loss_percent: 0.25
    bandwidth_bps: 100e9
    reservable_bps: 80_000_000_000
    a_unreserved_bps: [8, 7, 6, 5, 4, 3, 2, 1]
    residual_bps: 3
    available_bps: 2
    utilized_bps: 1
    a_affinities: [0, 33]
    b_affinities: {masks: [0]}
    a_msd: 4
    a_adj_sids: [{label: 100002, protected: true, ipv6: true}]
    a_adj_sid: 100000
    b_srv6_sids: [{sid: "2001:db8:2:e001::", behavior: 5, protected: true}]
    areas: [L2]
    srlgs: [12, kattegat cable]
  - {a: kiel, b: malmö, a_interface_id: 3, b_interface_id: 4, one_way: a_to_b, srlgs: [Öresund bridge]}
  - {a: oslo, b: exchange, a_addr: 10.9.0.1, a_adj_sids: [{label: 100003, neighbor: malmö}]}
  - {a: malmö, b: exchange, a_addr: 10.9.0.3}
