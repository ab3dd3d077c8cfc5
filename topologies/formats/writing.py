import os

from ..atomic import write_atomically
from ..network import Network
from .node_link import write_json


def save(network: Network, path: str | os.PathLike[str]) -> None:
    write_atomically(path, write_json(network))
