format_version: 1
title: A study that macroroute 0.2.0 finished
seed: 4
methods:
  - {selector: [tr, "second:last"], T: 1, prune: true, wave_cut: false}
  - {selector: lookahead, T: 2, reenter: true, scout: true, max_waves: 50000}
  - {selector: pareto, precomputed: true, setup: sequential, name: stored}
  - {algorithm: h-mcop, lambda: 2, any_path: true}
  - {algorithm: exact}
experiments:
  - name: drawn
    networks: {generate: 3x5, degree: 3.4, graphs: 2}
    requests: {count: 2, metrics: [cost, delay], slack: 0.05}
    extras: normalised
    figures: {name: found, kind: table}
  - name: listed
    networks: {file: net.csv, load: {domains: 2}}
    requests: {file: asked.csv}
    figures: []
  - name: loaded
    networks: 3x4
    requests: {count: 3, bounds: none, erlangs: 2, sizes: [5, 10]}
    methods:
      - {selector: tr, T: 2, refresh: 0.5}
    figures: []
