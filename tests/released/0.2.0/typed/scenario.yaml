format_version: 1
title: Every key of format 1
about: Four ways lead from a to z.
network: links.csv
load: {domains: 1, assume: {bandwidth: 20}}
seed: 3
seconds: 12
events:
  - at: 0
    connect:
      name: all keys
      source: a
      target: z
      bandwidth: 2
      max: {delay: 9}
      minimize: cost
      avoid: [7]
      protect: true
      disjoint: node
      local_repair: true
      sequential: true
      algorithm: macro
      selector: tr
      T: 3
      seed: 5
      precomputed: true
  - {at: 0, connect: {name: given, source: a, target: z, path: [a, d, z]}}
  - {at: 0, connect: {name: quickest, source: a, target: z, minimize: delay, algorithm: exact}}
  - {at: 0, connect: {name: too tight, source: a, target: z, max: {delay: 1}}}
  - {at: 0, connect: {name: plain, source: a, target: z}}
  - at: 1
    demands:
      name: listed
      from: demands.csv
      scale: 0.5
      max: {delay: 9}
      minimize: cost
      avoid: [7, 8]
      protect: true
      disjoint: link
      local_repair: false
      sequential: false
      algorithm: macro
      selector: pareto
      T: 5
      seed: 0
      precomputed: false
  - {at: 2, send: {over: plain, rate: 1, seconds: 1}}
  - {at: 2, send: {over: listed, seconds: 1}}
  - {at: 3, fail: [a, b], silent: true}
  - {at: 4, restore: [a, b]}
  - {at: 5, fail: b}
  - {at: 5.5, restore: b}
  - {at: 6, fail: {srlg: 7}}
  - {at: 6.5, restore: {srlg: 7}}
  - {at: 7, reoptimize: all}
  - {at: 8, set: {link: [a, b], delay: 3, bandwidth: 15, loss: 0.01, cost: 9}}
  - {at: 9, reoptimize: plain}
  - {at: 10, demands: demands.csv}
  - {at: 11, disconnect: given}
