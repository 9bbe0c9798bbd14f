# The network of docs/reference/api.md and docs/reference/cli.md. Bari hangs on one link.
version: 1
name: example
nodes: [{name: oslo, addresses: [127.0.0.1]}, kiel, bonn, rome, wien, lyon, bari, riga]
risks: [{id: 7, name: Elbe crossing, kind: duct}]
links:
  - {a: oslo, b: kiel, te_metric: 10, delay_us: 1000}
  - {a: kiel, b: bonn, te_metric: 10, delay_us: 1000, srlgs: [7]}
  - {a: kiel, b: wien, te_metric: 12, delay_us: 1000, srlgs: [7]}
  - {a: bonn, b: rome, te_metric: 10, delay_us: 1000}
  - {a: wien, b: rome, te_metric: 20, delay_us: 1000}
  - {a: oslo, b: lyon, te_metric: 25, delay_us: 2000}
  - {a: lyon, b: bonn, te_metric: 10, delay_us: 2000}
  - {a: oslo, b: riga, te_metric: 30, delay_us: 2000}
  - {a: riga, b: wien, te_metric: 30, delay_us: 2000}
  - {a: rome, b: bari, te_metric: 10, delay_us: 1000}
