title: MPAS against tabu search, under self-similar traffic
about: >
  An 8×8 optical mesh with 6 wavelengths on a link and 4 add/drop ports at a node. Each ON period of a
  source asks for a connection, and holds its wavelengths until it ends. The paper gives no weights,
  bounds or duty cycle. Ours are weights from 1 to 100, MEFPA's random bounds loosened by 20%, and
  sources that are ON a quarter of the time. Blocking counts refusals of requests that the idle mesh could serve.
seed: 1

networks: {generate: mpas-8x8, graphs: 5}
methods:
  - {algorithm: [mpas, tabu]}

experiments:
  - name: More constraints, with six sources at a node
    requests: &traffic
      count: 1500
      metrics: [cost, w1, w2, w3, w4, w5]
      bounds: random
      slack: 0.2
      hurst: [0.6, 0.75, 0.9]
      sources: 6
      constraints: [2, 3, 4, 5, 6]
    figures:
      - {name: fig3, title: "Fig. 3: success against constraints", kind: lines, x: constraints, y: success, panels: hurst}
      - {name: fig5, title: "Fig. 5: paths found", kind: lines, x: constraints, y: table_paths, series: hurst, where: {method: mpas}}
      - {name: fig6, title: "Fig. 6: cost", kind: lines, x: constraints, y: [path_cost, gap]}
      - {name: levels, title: Means for each Hurst parameter, kind: table, x: hurst, y: [success, blocking]}

  - name: More sources, with four constraints
    requests: {<<: *traffic, sources: [2, 4, 6, 9, 12], constraints: 4}
    figures:
      - {name: fig4, title: "Fig. 4: success against load", kind: lines, x: sources, y: success, panels: hurst}
      - {name: fig7, title: "Fig. 7: blocking", kind: lines, x: sources, y: [blocking, found]}
      - {name: paths, title: Paths found against load, kind: table, x: sources, y: table_paths, where: {method: mpas}}

  - name: The traffic's Hurst parameter
    about: A wavelet estimate from half a million mean ON periods of 64 of each run's sources.
    networks: {generate: mpas-8x8, graphs: 10}
    requests: {count: 10, metrics: cost, bounds: none, sources: 6, hurst: [0.6, 0.75, 0.9]}
    methods: {algorithm: exact}
    extras: hurst_estimate
    figures:
      - {name: hurst, title: Asked for and measured, kind: table, x: hurst, y: hurst_estimate}
