version: 1
groups:
  - name: gold
    disjoint: [node, srlg]
    strict: true
    fewest: srlg
    members:
      - {from: oslo, lsp: red, shortest_first: true}
      - {from: bergen, to: kiel, color: 0}
    association: {id: 7, source: 10.0.0.1}
    peers: [10.0.0.0/24]
lsps:
  - name: bank
    from: oslo
    to: Tromsø
    peer: 192.0.2.1
    setup: sr-mpls
    color: 20
    preference: 200
    metric: delay
    bandwidth_bps: 100000000000
    max_delay_us: 9000
    max_hops: 12
    exclude_any: 1
    include_any: 6
    include_all: 8
    avoid: {nodes: [lund], links: [{a: oslo, b: kiel, interface: 10.128.0.1}], srlgs: ["12"]}
    pair: {disjoint: [link], strict: true, shortest_first: true, color: 21}
drains:
  - name: works/2027
    nodes: [lund]
    links: [{a: oslo, b: kiel}]
    srlgs: [Øresund bridge]
    start: 2027-01-10T01:00:00Z
    end: 2027-01-10T05:30:00+01:00
    reason: "splicing: ticket 41"
created:
  - {name: bank-a, from: oslo, to: Tromsø, peer: 192.0.2.1, setup: sr-mpls, color: 20, preference: 200}
foreign: [bank-b]
