# The shortest path from oslo to rome blocks all others, and bari hangs on one link.
version: 1
name: example
nodes: [oslo, kiel, bonn, rome, wien, lyon, bari]
risks: [{name: Alps tunnel, kind: tunnel}]
links:
  - {a: oslo, b: kiel, te_metric: 10, delay_us: 1000, bandwidth_bps: 100000000000}
  - {a: kiel, b: bonn, te_metric: 10, delay_us: 9000, bandwidth_bps: 10000000000}
  - {a: bonn, b: rome, te_metric: 10, delay_us: 1000, bandwidth_bps: 100000000000}
  - {a: kiel, b: wien, te_metric: 10, delay_us: 1000, bandwidth_bps: 100000000000}
  - {a: wien, b: rome, te_metric: 20, delay_us: 1000, bandwidth_bps: 100000000000, srlgs: [Alps tunnel]}
  - {a: oslo, b: lyon, te_metric: 25, delay_us: 2000, bandwidth_bps: 100000000000}
  - {a: lyon, b: bonn, te_metric: 10, delay_us: 2000, bandwidth_bps: 100000000000}
  - {a: rome, b: bari, te_metric: 10, delay_us: 1000, bandwidth_bps: 100000000000}
