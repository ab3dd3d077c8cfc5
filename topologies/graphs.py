"""NetworkX graphs, which the Python API takes and gives."""

from .formats.networkx_graph import Graph, from_networkx, to_networkx

__all__ = ["Graph", "from_networkx", "to_networkx"]
