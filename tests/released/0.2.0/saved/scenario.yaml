format_version: 1
network: network.json
events:
  - {at: 0, connect: {name: connection 1, source: a, target: z, bandwidth: 1.0, max: {delay: 9.0}, minimize: cost, protect: true, local_repair: true, selector: tr, T: 2}}
  - {at: 5, fail: [a, b], silent: true}
  - {at: 10, restore: [a, b]}
  - {at: 15, disconnect: connection 1}
