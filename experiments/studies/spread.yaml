title: Our own selector, spread, against TR
about: >
  The aim is TR's share at T=5, within one point, at T=3 and with a tenth of the waves. Cost, delay
  and hops are bounded 5% above a random Pareto-optimal path. spread always prunes its floods, so TR
  runs with pruning too, to show how much of the saving that explains.
seed: 7001  # spread was designed on other seeds

networks:
  - {generate: paper-20x20, graphs: 50}
  - {name: 12x12 of degree 5.1, generate: 12x12, degree: 5.1, graphs: 50}
requests: {count: 2000, ends: apart, metrics: [cost, delay, hops], bounds: pareto, slack: 0.05}
methods:
  - {selector: tr, T: 5, prune: [false, true], max_waves: 100000000}
  - {selector: tr, T: [3, 2], prune: true}
  - {selector: spread, T: [3, 2, 1]}
  - {selector: pareto}
figures:
  - {name: spread, title: spread against TR, y: [found, waves], panels: network, log: y}
  - name: difference
    title: Differences from TR at T=5, request by request
    kind: table
    y: [found, optimal]
    panels: network
    against: {method: tr, T: 5, prune: false}
  - {name: costs, title: Gap and effort, kind: table, y: [gap, waves, bytes, ms], panels: network}
