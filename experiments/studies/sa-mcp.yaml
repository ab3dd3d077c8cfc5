title: SA_MCP's experiments, against H_MCOP
about: >
  Pure random graphs with independent weights from 1 to 1000, ten of each size. The paper gives no
  link density; ours is a mean degree of 4. Each request's bounds are the weights of the path that is
  least in a random mix of the metrics, so all are feasible.
seed: 1

networks: {generate: [random-50, random-100, random-200, random-500], degree: 4, weights: 10, graphs: 10}
methods:
  - {algorithm: sa-mcp, I: [1, 2, 3]}
  - {algorithm: h-mcop, any_path: true}

experiments:
  - name: Two constraints
    about: The first metric's coefficient is drawn by three laws.
    requests: {count: 1000, ends: apart, metrics: [w1, w2], bounds: [normal, uniform, ab-normal]}
    figures:
      - {name: fig3, title: "Fig. 3: two constraints", kind: lines, x: bounds, y: success, panels: network}

  - name: Many constraints
    requests:
      count: 1000
      ends: apart
      metrics: [w1, w2, w3, w4, w5, w6, w7, w8, w9, w10]
      constraints: [2, 4, 6, 8, 10]
      bounds: weighted
    figures:
      - {name: fig4, title: "Fig. 4: many constraints", kind: lines, x: constraints, y: success, panels: network}
      - name: table2
        title: "Table II: running time with 500 nodes and 10 constraints (the paper's on a Pentium III)"
        kind: table
        y: ms
        where: {network: random-500, constraints: 10}
        published: {sa-mcp I=1: [19.54], sa-mcp I=2: [20.36], sa-mcp I=3: [21.07], h-mcop: [21.90]}
