"""The MPAS paper's network: an 8×8 optical mesh in three layers."""

import random

from ..network import Link, Network, Router

SIDE = 8
WAVELENGTHS = 6  # per link, each way
WAVELENGTH_RATE = 4000  # Mbit/s
PORTS = 4  # add/drop ports per node

# The paper gives neither weights nor SRLGs.
METRICS = ("cost", "delay", "w1", "w2", "w3", "w4", "w5", "w6")
WEIGHTS = (1, 100)
SHARED_DUCTS = 0.25  # how often a node's links east and south leave by one duct


def mesh(seed: int = 1) -> Network:
    """Every 2×2 nodes are a domain, and every 2×2 of those a domain of the next layer.

    Routers are numbered row by row from 1, and SRLG numbers rise in the same order.
    """
    rng = random.Random(seed)
    routers, links, srlg = [], [], 0
    for number in range(SIDE * SIDE):
        y, x = divmod(number, SIDE)
        domain = f"q{y // 4 * 2 + x // 4 + 1}", f"d{y // 2 % 2 * 2 + x // 2 % 2 + 1}"
        attrs = {"x": x, "y": y, "ports": PORTS, "conversion": "full"}
        routers.append(Router(str(number + 1), domain, attrs))
        neighbours = [number + 1] * (x < SIDE - 1) + [number + SIDE] * (y < SIDE - 1)
        shared = rng.random() < SHARED_DUCTS
        for position, neighbour in enumerate(neighbours):
            srlg += not (position and shared)
            metrics: dict[str, float] = {metric: rng.randint(*WEIGHTS) for metric in METRICS}
            fibre = {"wavelengths": WAVELENGTHS, "wavelength_rate": WAVELENGTH_RATE}
            bandwidth = WAVELENGTHS * WAVELENGTH_RATE
            links.append(Link(number, neighbour, metrics, bandwidth, (srlg,), fibre))
    return Network(routers, links)
