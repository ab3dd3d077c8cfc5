format_version: 1
title: An IGP beside a protected connection
about: >-
  Two streams go from Seattle to Boston. One follows the routes of a link-state protocol, and the
  other has a connection with a reservation and bypasses. A link on their path fails, and the
  routes move onto a link that a bulk transfer fills. Which stream is out longer? Why does only one
  of them go on losing packets, until the link is back?
network: backbone.json
events:
  - {at: 0, start: link-state}
  - {at: 0, connect: {name: protected, source: seattle, target: boston, bandwidth: 3, local_repair: true}}
  - {at: 4, send: {name: routed, source: seattle, target: boston, rate: 2.5, seconds: 10}}
  - {at: 4, send: {over: protected, rate: 2.5, seconds: 10}}
  - {at: 4, send: {name: bulk, source: atlanta, target: boston, rate: 8, seconds: 10}}
  - {at: 7, fail: [chicago, boston]}
  - {at: 11, restore: [chicago, boston]}
