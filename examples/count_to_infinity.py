"""Count to infinity: run this, and open the page that it writes.

Four routers stand in a line, and the last is cut off. With split horizon turned off, the others go
on offering each other a way to it, one hop longer each time, until they reach "infinity".
"""

import networkx as nx

import macroroute

line = nx.Graph()
nx.add_path(line, "abcd", cost=1, delay=20)

net = macroroute.Simulation(line)
rip = net.start("distance-vector", split_horizon=False, infinity=16, record=True)
net.run(1)
net.fail("c", "d")
net.run(0.2)
print("while they count:", net.traceroute("a", "d").summary())
rip.settle()
print("in the end:", net.traceroute("a", "d").summary())
macroroute.write_replay(rip.trace(destination="d"), "count-to-infinity.html")
print("Open count-to-infinity.html, and play its second chapter.")
