# Four ways between head and tail, all of one IGP cost. The cheapest way there is over a,
# the cheapest way back over c, and the cheapest both ways over b and then c.
nodes: [head, a, b, c, d, tail]
links:
  - {a: head, b: a, a_te_metric: 1, b_te_metric: 60}
  - {a: a, b: tail}
  - {a: head, b: b, te_metric: 15}
  - {a: b, b: tail}
  - {a: head, b: c, a_te_metric: 40, b_te_metric: 1}
  - {a: c, b: tail}
  - {a: head, b: d, te_metric: 25}
  - {a: d, b: tail}
