"""Watching the routers' interfaces for loss of carrier, as a routing daemon does: by netlink."""

import asyncio
import socket
from collections.abc import Callable

from pyroute2.netlink import NLM_F_DUMP, NLM_F_REQUEST
from pyroute2.netlink.rtnl import RTM_GETLINK, RTM_NEWLINK, RTMGRP_LINK
from pyroute2.netlink.rtnl.ifinfmsg import IFF_LOWER_UP, IFF_UP, ifinfmsg
from pyroute2.netlink.rtnl.marshal import MarshalRtnl

_RUNNING = IFF_UP | IFF_LOWER_UP


class CarrierWatch:
    """Watches the network namespace that it is made in."""

    def __init__(self, changed: Callable[[str, bool], None]) -> None:
        """`changed` is given a device's name, and whether it now has carrier."""
        self._changed, self._marshal = changed, MarshalRtnl()
        self._no_carrier: set[str] = set()
        self._missed = False  # messages were lost since we last listed all devices
        kind = socket.SOCK_RAW | socket.SOCK_NONBLOCK
        self._socket = socket.socket(socket.AF_NETLINK, kind, socket.NETLINK_ROUTE)
        self._socket.bind((0, RTMGRP_LINK))
        asyncio.get_running_loop().add_reader(self._socket, self._read)

    def _read(self) -> None:
        while True:
            try:
                data = self._socket.recv(1 << 16)
            except BlockingIOError:
                if not self._missed:
                    return
                # Ask only once the queue is empty. Before that, the kernel reports no further
                # loss, and refuses a request while it is still answering the last one.
                self._missed = False
                self._ask_for_all()
                continue
            except OSError:  # the kernel had no room for some messages
                self._missed = True
                continue
            for message in self._marshal.parse(data):
                if isinstance(message, ifinfmsg):
                    exists = message["header"]["type"] == RTM_NEWLINK
                    running = exists and message["flags"] & _RUNNING == _RUNNING
                    self._note(message.get_attr("IFLA_IFNAME"), running)

    def _note(self, device: str, running: bool) -> None:
        if running == (device in self._no_carrier):
            self._no_carrier ^= {device}
            self._changed(device, running)

    def _ask_for_all(self) -> None:
        request = ifinfmsg()
        request["header"].update(type=RTM_GETLINK, flags=NLM_F_REQUEST | NLM_F_DUMP)
        request.encode()
        self._socket.send(request.data)
