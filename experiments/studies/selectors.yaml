title: The paper's selectors at T=5, on the topologies of its Table I
about: >
  Macro-routing keeps T paths between each pair of border nodes, and a selector says which.
  Every selector gets the same graphs and requests.
seed: 1

networks:
  # A list in place of one value sweeps that setting.
  generate: [paper-4x4, paper-9x9, paper-10x10, paper-12x12, paper-13x13, paper-15x15, paper-20x20]
  graphs: 20

experiments:
  - name: Cost and hops, as in the paper
    about: >
      No bounds. Each dot is one selector's cheapest path for one request, placed between the best (0)
      and the worst (1) of all the paths that the selectors offered for it. Large marks are means.
    requests: {count: 1000, ends: apart, metrics: [cost, hops], bounds: none}
    methods:
      - {selector: ["ts:cost", "ts:hops", tn, tr, qr, fcfs], T: 5}
    extras: normalised
    figures:
      - name: fig6
        title: "Fig. 6: the smallest topology and the largest"
        kind: scatter
        x: normalised_cost
        y: normalised_hops
        panels: network
        where: {network: [paper-4x4, paper-20x20]}
      - name: fig7
        title: "Fig. 7: each selector on 20×20"
        kind: scatter
        x: normalised_cost
        y: normalised_hops
        panels: method
        where: {network: paper-20x20}
      - name: fig7-enlarged
        title: "Fig. 7, enlarged: without QR"
        kind: scatter
        x: normalised_cost
        y: normalised_hops
        panels: method
        where: {network: paper-20x20, method: ["ts:cost", "ts:hops", tn, tr, fcfs]}
      - {name: optimal, title: As the network grows, kind: lines, x: routers, y: [optimal, path_hops]}
      - name: against-tr
        title: Differences from TR on 20×20
        kind: table
        y: [path_cost, path_hops]
        where: {network: paper-20x20}
        against: {method: tr}

  - name: Three tight bounds
    about: >
      Cost, delay and hops are bounded 5% above a random Pareto-optimal path, so every request is
      feasible, but only just. spread and pareto are this project's own selectors. Both
      prune their floods, which is what saves waves, so TR also runs with pruning.
    requests: {count: 1000, ends: apart, metrics: [cost, delay, hops], bounds: pareto, slack: 0.05}
    methods:
      - {selector: ["ts:cost", "ts:hops", tn, tr, qr, fcfs], T: 5}
      - {selector: tr, T: 3, prune: true}
      - {selector: spread, T: 3}
      - {selector: pareto}
    figures:
      - name: selectors
        title: 1,000 tightly bounded requests on 400 routers
        y: [found, waves]
        where: {network: paper-20x20}
      - {name: found, title: As the network grows, kind: lines, x: routers, y: [found, waves], log: y}
      - {name: tight-against-tr, title: Differences from TR at T=5, kind: table, x: network, against: {method: tr, T: 5}}
