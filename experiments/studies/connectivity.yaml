title: TN against TR on densely connected 12×12 networks
about: >
  The paper's Fig. 8 finds TR ahead of TN at connectivity degrees 5 to 5.3, and no difference at 4
  to 4.5. Its bounds may be a misprint, so they are run as printed and swapped. Costs and hops are
  whole numbers, so "< 54" is a bound of 53.
seed: 1

networks:
  - {name: degree 4 to 4.5, generate: 12x12, degree: [4, 4.25, 4.5], graphs: 10}
  - {name: degree 5 to 5.3, generate: 12x12, degree: [5, 5.15, 5.3], graphs: 10}
requests:
  - {name: "cost < 54, hops < 210", count: 300, ends: apart, max: {cost: 53, hops: 209}}
  - {name: "cost < 210, hops < 54", count: 40, ends: apart, max: {cost: 209, hops: 53}}
  - {name: tight cost and hops, count: 300, ends: apart, metrics: [cost, hops], slack: 0.05}
  - {name: "tight cost, delay and hops", count: 300, ends: apart, metrics: [cost, delay, hops], slack: 0.05}
methods:
  - {selector: [tn, tr], T: 5, max_waves: 100000000}
figures:
  - {name: fig8, title: "Fig. 8: requests satisfied", x: network, y: success, panels: requests}
  - name: fig8-paths
    title: "Fig. 8: the paths found under the printed bounds"
    kind: scatter
    x: path_cost
    y: path_hops
    panels: network
    where: {requests: "cost < 54, hops < 210"}
  - name: difference
    title: TR less TN, request by request
    kind: table
    series: [requests, network]
    y: [found, optimal, path_cost]
    against: {method: tn}
