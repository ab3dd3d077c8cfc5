"""The algorithms that see the whole graph, each in a file of its name."""
