title: How many paths an EFM should keep
about: >
  The paper's Fig. 9 compares TR at T=4 with a Full-Mesh of one path per pair, chosen by a linear
  composition of the metrics. That baseline is TN at T=1, though the paper calls it TR at T=1, so both run.
seed: 1

networks: {generate: paper-12x12, graphs: 20}

experiments:
  - name: T=4 against T=1
    about: The printed bounds may be a misprint, so they are also run swapped, and beside tight ones.
    requests:
      - {name: "cost < 54, hops < 210", count: 1000, ends: apart, max: {cost: 53, hops: 209}}
      - {name: "cost < 210, hops < 54", count: 1000, ends: apart, max: {cost: 209, hops: 53}}
      - {name: tight cost and hops, count: 1000, ends: apart, metrics: [cost, hops], slack: 0.05}
    methods:
      - {selector: tr, T: [4, 1]}
      - {name: linear, selector: tn, T: 1}
    figures:
      - {name: fig9, title: "Fig. 9: T=4 against T=1", y: [success, found, optimal], panels: requests}
      - name: fig9-difference
        title: Differences from the linear baseline, request by request
        kind: table
        series: [requests, method]
        y: [success, path_cost]
        against: {method: linear}

  - name: T from 1 to 16
    about: Cost, delay and hops are bounded 5% above a random Pareto-optimal path.
    requests: {count: 1000, ends: apart, metrics: [cost, delay, hops], slack: 0.05}
    methods:
      - {selector: [tr, "ts:cost", fcfs, qr, spread], T: [1, 2, 3, 4, 6, 8, 12, 16]}
    figures:
      - {name: threshold, title: T from 1 to 16, kind: lines, x: T, y: [found, optimal, bytes], log: x}

  - name: From tight bounds to loose
    about: Slack is how far the bounds lie above a random Pareto-optimal path.
    requests: {count: 1000, ends: apart, metrics: [cost, delay, hops], slack: [0, 0.05, 0.1, 0.2, 0.35, 0.5]}
    methods:
      - {selector: tr, T: [4, 1]}
      - {name: linear, selector: tn, T: 1}
    figures:
      - {name: bounds, title: From tight bounds to loose, kind: lines, x: slack, y: [found, gap, waves]}
