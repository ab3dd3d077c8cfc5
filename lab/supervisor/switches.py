"""The supervisor's side of the switches: their tables, and the controller that fills them."""

import asyncio
import socket
import time
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path

import msgspec

from ...common.errors import MachineError
from ...controller import manager
from ...controller.messages import CONTROLLER, Event, Order
from ...controller.readback import Readback
from ...controller.table import FlowTable
from ..control.home import Home
from ..network.daemons import Daemon, python

_APP = Path(manager.__file__).with_name("app.py")
_TIMEOUT = 30  # seconds without any sign of progress
_READ_TIMEOUT = 3
_READ_TOGETHER = 100  # switches; more would keep new rules and the watchdog's pings waiting
_FLOWS_TOGETHER = 1000  # and so would more flows than these, which a protocol soon has
_LONGEST_EVENT = 2**24


class Switches:
    def __init__(self, routers: int, home: Home, ryu_manager: str | None) -> None:
        self._home = home
        self.tables = [FlowTable(router + 1, self._send) for router in range(routers)]
        self.on_connect: Callable[[int], None] = lambda _: None  # is given the router
        self.on_expiry: Callable[[int, bytes], None] = lambda *_: None  # and the frame
        self._controller: asyncio.StreamWriter | None = None
        self._xids = count(1)
        self._pings: dict[int, asyncio.Event] = {}  # by xid
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(str(home.ovs / "orders"))
        self._listener.listen()
        command = [ryu_manager] if ryu_manager else python(manager.__name__)
        # The framework insists on a TCP port too. Nothing else is in this network namespace.
        command += ["--ofp-listen-host=127.0.0.1", "--ofp-tcp-listen-port=6653", str(_APP)]
        self.daemon = Daemon("the controller", command, cwd=home.ovs)
        self.daemon.probe = self._ping

    def await_controller(self) -> None:
        """A switch that finds nobody listening would not try again for a second."""
        deadline = time.monotonic() + _TIMEOUT
        while not (self._home.ovs / "openflow").exists():
            if self.daemon.process.poll() is not None or time.monotonic() > deadline:
                raise MachineError(f"the controller did not start: {self._home.last_log_line()}")
            time.sleep(0.005)

    async def serve(self) -> None:
        """Returns once every switch has connected."""
        self._server = await asyncio.start_unix_server(
            self._listen, sock=self._listener, limit=_LONGEST_EVENT
        )
        connected, deadline = 0, time.monotonic() + _TIMEOUT
        while connected < len(self.tables):
            await asyncio.sleep(0.01)
            if self.connected() > connected:
                connected, deadline = self.connected(), time.monotonic() + _TIMEOUT
            elif time.monotonic() > deadline:
                raise MachineError(
                    f"only {connected} of {len(self.tables)} switches reached the controller: "
                    + self._home.last_log_line()
                )

    def connected(self) -> int:
        return sum(table.synced for table in self.tables)

    def lose(self, routers: Iterable[int]) -> None:
        """These routers' switches count as gone until each connects again."""
        for router in routers:
            self.tables[router].hear(Event(router + 1, "down"))

    async def _ping(self) -> None:
        """Returns once the controller has answered. That may be never."""
        xid, answered = next(self._xids), asyncio.Event()
        self._pings[xid] = answered
        try:
            self._send(Order(CONTROLLER, xid, []))
            await answered.wait()
        finally:
            del self._pings[xid]

    async def read(self) -> dict[int, Readback]:
        """By router: what each switch holds, if it answers."""
        readbacks: dict[int, Readback] = {}
        routers = [router for router, table in enumerate(self.tables) if table.synced]
        fullest = max(len(table.flows) for table in self.tables)
        together = min(_READ_TOGETHER, _FLOWS_TOGETHER // (fullest + 1) + 1)
        for start in range(0, len(routers), together):
            answers = await self._read(routers[start : start + together])
            if not answers:  # the controller is not answering
                break
            readbacks |= answers
        return readbacks

    async def _read(self, routers: list[int]) -> dict[int, Readback]:
        loop = asyncio.get_running_loop()
        replies: dict[int, asyncio.Future[Readback]] = {r: loop.create_future() for r in routers}
        for router, reply in replies.items():
            self.tables[router].read(reply.set_result)
        await asyncio.wait(replies.values(), timeout=_READ_TIMEOUT)
        return {router: reply.result() for router, reply in replies.items() if reply.done()}

    def _send(self, order: Order) -> None:
        if self._controller:
            self._controller.write(msgspec.json.encode(order) + b"\n")

    def _hear(self, event: Event) -> None:
        router = event.switch - 1
        if event.switch == CONTROLLER:
            if answered := self._pings.get(event.xid):
                answered.set()
        elif event.kind == "expired":
            self.on_expiry(router, event.frame)
        else:
            self.tables[router].hear(event)
            if event.kind == "up":
                self.on_connect(router)

    async def _listen(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._controller, decode = writer, msgspec.json.Decoder(Event).decode
        for xid in self._pings:  # those asked while no controller was connected
            self._send(Order(CONTROLLER, xid, []))
        try:
            async for line in reader:
                self._hear(decode(line))
        except (ConnectionError, msgspec.DecodeError):
            pass  # it was killed, perhaps in mid-line
        finally:
            writer.close()
            if self._controller is writer:  # and no new one has connected yet
                self._controller = None
                self.lose(range(len(self.tables)))
