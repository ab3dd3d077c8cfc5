# Three cities
directed: false
graph:
  name: three cities
nodes:
  - {id: Zürich, domain: south}
  - {id: Genève, domain: south}
  - id: Köln
    domain: north
links:
  - {source: Zürich, target: Genève, cost: 3, delay: 1.5, bandwidth: 1 Gbit/s, jitter: 0.25}
  - {source: Genève, target: Köln, cost: 1250, delay: 12 ms, bandwidth: 100, jitter: 2}
  - source: Zürich
    target: Köln
    cost: 7
    delay: 4.25
    bandwidth: 1e4
    jitter: 1
