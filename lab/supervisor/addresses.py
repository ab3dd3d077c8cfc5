"""Which IP addresses each connection carries.

An ingress tells connections apart by their addresses. So each connection between two routers takes
the lowest subnet that the pair has free, and the hosts hold an address in it while they need one.
"""

from collections import Counter
from contextlib import suppress
from pathlib import Path

from ..network import devices, namespaces
from ..network.layout import NETMASK, SUBNETS, address, host_name


class Addresses:
    def __init__(self, folder: Path) -> None:
        """`folder` holds the hosts' namespaces."""
        self._folder = folder
        self._held: dict[int, tuple[frozenset[int], int]] = {}  # connection: its ends and subnet
        self._users: Counter[tuple[int, int]] = Counter()  # by router and subnet

    def of(self, connection: int, source: int, target: int) -> tuple[str, str]:
        """The addresses at the two ends, which are assigned when first asked for."""
        if connection not in self._held:
            ends = frozenset((source, target))
            taken = {subnet for pair, subnet in self._held.values() if pair == ends}
            self._held[connection] = ends, min(set(range(SUBNETS)) - taken)
            self._count(connection, +1)
        subnet = self._held[connection][1]
        return address(source, subnet), address(target, subnet)

    def held(self, connection: int, source: int, target: int) -> tuple[str | None, str | None]:
        return self.of(connection, source, target) if connection in self._held else (None, None)

    def release(self, connection: int) -> None:
        if connection in self._held:
            self._count(connection, -1)
            del self._held[connection]

    def _count(self, connection: int, change: int) -> None:
        ends, subnet = self._held[connection]
        for router in ends if subnet else ():
            before = self._users[router, subnet]
            self._users[router, subnet] += change
            alias = f"{host_name(router)}-eth0:{subnet}"
            with namespaces.inside(self._folder / host_name(router)):
                if not before:
                    devices.add_address(alias, address(router, subnet), NETMASK)
                elif not before + change:
                    with suppress(OSError):  # its user may have taken it off already
                        devices.set_down(alias)
