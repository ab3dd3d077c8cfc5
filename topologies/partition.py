"""Domains for a flat network: connected, of about one size, and with few borders."""

import heapq
import math
from collections import Counter

from .domains import Ends, neighbours


def default_count(size: int) -> int:
    """About as many domains as routers in each. A handful of routers stay one domain."""
    return 1 if size < 9 else round(math.sqrt(size))


def partition(size: int, ends: Ends, count: int, exactly: bool = True) -> list[int]:
    peers = neighbours(size, ends)
    members = {router: [router] for router in range(size)}
    ties = {router: Counter(peers[router]) for router in range(size)}
    queue = [(1, router) for router in range(size)]
    while queue and len(members) > count:
        weight, small = heapq.heappop(queue)
        if len(members.get(small, ())) == weight and ties[small]:
            host = max(ties[small], key=lambda other: ties[small][other] / len(members[other]))
            members[host] += members.pop(small)
            for other, links in ties.pop(small).items():
                del ties[other][small]
                if other != host:
                    ties[other][host] += links
                    ties[host][other] += links
            heapq.heappush(queue, (len(members[host]), host))
    parts = [0] * size
    for number, routers in enumerate(sorted(members.values(), key=min)):
        for router in routers:
            parts[router] = number
    return parts
