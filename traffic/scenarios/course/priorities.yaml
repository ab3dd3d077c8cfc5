format_version: 1
title: Voice before bulk
about: >-
  Two links lead to Boston. Voice takes one and a bulk transfer the other, and then the first fails.
  Voice has the higher priority, so it takes the bandwidth that it needs. Why is the transfer down,
  though the link is not full? What brings it back, and how large could it have been?
network: backbone.json
events:
  - {at: 0, connect: {name: voice, source: seattle, target: boston, bandwidth: 3, priority: 0}}
  - {at: 0, connect: {name: bulk, source: memphis, target: boston, bandwidth: 8}}
  - {at: 2, send: {over: voice, rate: 2, seconds: 10}}
  - {at: 2, send: {over: bulk, rate: 5, seconds: 10}}
  - {at: 5, fail: [chicago, boston]}
  - {at: 8, resize: {name: bulk, bandwidth: 6}}
