title: Ants find a way round a loaded link
about: >-
  A stream follows the routes of AntNet, which is in antnet.py beside this file. After 15 s a
  connection fills a link on its path. Watch the stream's path and its losses.
network: ../traffic/scenarios/course/backbone.json
events:
  - {at: 0, start: "antnet:AntNet"}
  - {at: 0, connect: {name: bulk, source: denver, target: chicago, bandwidth: 9.5}}
  - {at: 10, send: {name: stream, source: seattle, target: chicago, rate: 1, seconds: 30}}
  - {at: 15, send: {over: bulk, seconds: 27}}
seconds: 40
