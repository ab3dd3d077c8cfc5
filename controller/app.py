"""The Ryu app: it sends each order to its switch, adds a barrier, and reports what comes back.

It keeps no rules of its own, so it can be killed at any time. Orders and events are lines of JSON
(`Order` and `Event` in table.py) on the socket `orders` in the working directory; switches connect
to the socket `openflow` beside it.

This file runs unchanged under os-ken and under Ryu 4.34, which needs Python 3.9. So it imports
nothing of macroroute.
"""

from __future__ import annotations

import json
import os
import socket
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

_FRAMEWORK = "ryu" if "ryu" in sys.modules else "os_ken"


def _part(name: str) -> Any:
    return import_module(f"{_FRAMEWORK}.{name}")


app_manager = _part("base.app_manager")  # first, or the next import is circular
controller = _part("controller.controller")
handler = _part("controller.handler")
ofp_event = _part("controller.ofp_event")
hub = _part("lib.hub")
ofp = _part("ofproto.ofproto_v1_3")
parser = _part("ofproto.ofproto_v1_3_parser")

_App = app_manager.RyuApp if _FRAMEWORK == "ryu" else app_manager.OSKenApp
_on: Callable[..., Callable[[Callable[..., None]], Callable[..., None]]] = handler.set_ev_cls
_REPLIES = [
    ofp_event.EventOFPBarrierReply,
    ofp_event.EventOFPErrorMsg,
    ofp_event.EventOFPFlowStatsReply,
    ofp_event.EventOFPMeterStatsReply,
]
_WHOLE_COOKIE = 2**64 - 1
_ACTIONS = {
    "push": parser.OFPActionPushMpls,
    "pop": parser.OFPActionPopMpls,
    "output": parser.OFPActionOutput,
}


def message(datapath: Any, verb: str, subject: Any) -> Any:
    """One message of an order, in OpenFlow."""
    if verb == "add flow":
        return _add_flow(datapath, subject)
    if verb == "delete flow":
        anywhere = {"table_id": ofp.OFPTT_ALL, "out_port": ofp.OFPP_ANY, "out_group": ofp.OFPG_ANY}
        return parser.OFPFlowMod(
            datapath, subject, _WHOLE_COOKIE, command=ofp.OFPFC_DELETE, **anywhere
        )
    if verb == "add meter":
        band = parser.OFPMeterBandDrop(subject["kbps"], subject["burst"])
        flags = ofp.OFPMF_KBPS | ofp.OFPMF_BURST | ofp.OFPMF_STATS
        return parser.OFPMeterMod(datapath, ofp.OFPMC_ADD, flags, subject["id"], [band])
    if verb == "delete meter":
        return parser.OFPMeterMod(datapath, ofp.OFPMC_DELETE, meter_id=subject)
    if verb == "list flows":
        return parser.OFPFlowStatsRequest(datapath)
    return parser.OFPMeterStatsRequest(datapath)


def _add_flow(datapath: Any, flow: dict[str, Any]) -> Any:
    actions = [
        _ACTIONS[name](value) if name in _ACTIONS else parser.OFPActionSetField(**{name: value})
        for name, value in flow["actions"]
    ]
    instructions = [parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, actions)]
    if flow["meter"]:
        instructions.insert(0, parser.OFPInstructionMeter(flow["meter"]["id"]))
    match = parser.OFPMatch(**flow["match"])
    return parser.OFPFlowMod(datapath, flow["cookie"], match=match, instructions=instructions)


class _UnixConnection:
    """Ryu sets TCP options on every switch's socket, which a Unix socket refuses."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection

    def setsockopt(self, *_: object) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._connection, name)


class LabelSwitching(_App):  # type: ignore[misc, valid-type]
    OFP_VERSIONS = [ofp.OFP_VERSION]

    def start(self) -> Any:
        self._datapaths: dict[int, Any] = {}
        self._writing = hub.Semaphore()
        self._orders = socket.socket(socket.AF_UNIX)
        self._orders.connect("orders")
        super().start()
        hub.spawn(self._accept_switches)
        return hub.spawn(self._obey)

    def _accept_switches(self) -> None:
        # Each domain has a network namespace of its own, and only Unix sockets reach across.
        listener = socket.socket(socket.AF_UNIX)
        if os.path.exists("openflow"):
            os.unlink("openflow")
        listener.bind("openflow")
        listener.listen(4096)
        while True:
            connection = _UnixConnection(listener.accept()[0])
            hub.spawn(controller.datapath_connection_factory, connection, ("unix", 0))

    def _obey(self) -> None:
        try:
            for line in self._orders.makefile("rb"):
                order = json.loads(line)
                if datapath := self._datapaths.get(order["switch"]):
                    messages = [message(datapath, *each) for each in order["messages"]]
                    for each in [*messages, parser.OFPBarrierRequest(datapath)]:
                        each.set_xid(order["xid"])
                        datapath.send_msg(each)
        except Exception:
            self.logger.exception("cannot carry out an order")
        os._exit(1)  # the framework's threads cannot be stopped; the supervisor starts us anew

    def _report(self, datapath: Any, kind: str, **fields: Any) -> None:
        line = json.dumps({"switch": datapath.id, "kind": kind, **fields}) + "\n"
        with self._writing:
            self._orders.sendall(line.encode())

    @_on(ofp_event.EventOFPStateChange, [handler.MAIN_DISPATCHER, handler.DEAD_DISPATCHER])
    def _state_changed(self, event: Any) -> None:
        datapath = event.datapath
        if event.state == handler.MAIN_DISPATCHER:
            self._datapaths[datapath.id] = datapath
            self._report(datapath, "up")
        elif datapath in self._datapaths.values():
            del self._datapaths[datapath.id]
            self._report(datapath, "down")

    @_on(_REPLIES, handler.MAIN_DISPATCHER)
    def _replied(self, event: Any) -> None:
        reply = event.msg
        fields: dict[str, Any] = {}
        if isinstance(reply, parser.OFPErrorMsg):
            name = ofp.ofp_error_code_to_str(reply.type, reply.code)
            kind, fields["error"] = "error", f"the switch refused a rule with {name}"
        elif isinstance(reply, parser.OFPFlowStatsReply):
            kind = "flows"
            fields["rows"] = [(f.cookie, f.packet_count, f.byte_count) for f in reply.body]
        elif isinstance(reply, parser.OFPMeterStatsReply):
            kind = "meters"
            fields["rows"] = [(meter.meter_id, *_dropped(meter.band_stats)) for meter in reply.body]
        else:
            kind = "done"
        self._report(reply.datapath, kind, xid=reply.xid, **fields)


def _dropped(bands: list[Any]) -> tuple[int, int]:
    return sum(b.packet_band_count for b in bands), sum(b.byte_band_count for b in bands)
