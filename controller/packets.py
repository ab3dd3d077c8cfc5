"""Labelled packets as bytes: reading their stacks, and answering one whose TTL ran out."""

import socket
import struct
from collections.abc import Sequence
from typing import NamedTuple

from .openflow import IPV4, MPLS, host_mac

ETHERNET_HEADER = 14
_ICMP, _TIME_EXCEEDED = 1, 11
_ICMP_ERRORS = {3, 4, 5, 11, 12}
_IP_HEADER = struct.Struct("!BBHHHBBH4s4s")
_QUOTED = 128  # bytes of the packet that go back; RFC 4884 puts extensions after them
_BOTTOM = 0x100
_FULL_TTL = 255


class Labelled(NamedTuple):
    stack: bytes  # four for each label, top first
    packet: bytes

    @property
    def labels(self) -> list[int]:
        return [entry >> 12 for (entry,) in struct.iter_unpack("!I", self.stack)]

    def addresses(self) -> tuple[str, str] | None:
        """Its source and target, if it is IPv4."""
        if len(self.packet) < _IP_HEADER.size or self.packet[0] >> 4 != 4:
            return None
        return socket.inet_ntoa(self.packet[12:16]), socket.inet_ntoa(self.packet[16:20])


def unwrap(frame: bytes) -> Labelled:
    """The label stack of an Ethernet frame, which may be empty, and what follows it."""
    end = ETHERNET_HEADER
    if frame[12:14] == MPLS.to_bytes(2):
        while end + 4 <= len(frame):
            end += 4
            if int.from_bytes(frame[end - 4 : end]) & _BOTTOM:
                break
    return Labelled(frame[ETHERNET_HEADER:end], frame[end:])


def wrap(packet: bytes, labels: Sequence[int], router: int) -> bytes:
    """A best-effort frame with these labels, top first, addressed to the router's host."""
    entries = [label << 12 | _FULL_TTL for label in labels]
    if entries:
        entries[-1] |= _BOTTOM
    mac = bytes.fromhex(host_mac(router).replace(":", ""))
    return (
        mac + mac + struct.pack(f"!H{len(entries)}I", MPLS if entries else IPV4, *entries) + packet
    )


def time_exceeded(expired: Labelled, sender: str) -> bytes | None:
    """The ICMP reply, which quotes the label stack (RFC 4950). None where RFC 1812 forbids one."""
    packet = expired.packet
    first, _, _, _, fragment, _, protocol, _, source, _ = _IP_HEADER.unpack_from(packet)
    icmp_type = packet[4 * (first & 0xF) :][:1] if protocol == _ICMP else b""
    if fragment & 0x1FFF or _ICMP_ERRORS.intersection(icmp_type):
        return None
    quoted, extension = packet[:_QUOTED], b""
    if expired.stack:
        quoted = quoted.ljust(_QUOTED, b"\0")
        stack = struct.pack("!HBB", 4 + len(expired.stack), 1, 1) + expired.stack
        extension = _checksummed(struct.pack("!HH", 2 << 12, 0) + stack, at=2)
    words = len(quoted) // 4 if extension else 0
    head = struct.pack("!BBHxB2x", _TIME_EXCEEDED, 0, 0, words)
    icmp = _checksummed(head + quoted + extension, at=2)
    size, address = _IP_HEADER.size + len(icmp), socket.inet_aton(sender)
    header = _IP_HEADER.pack(0x45, 0, size, 0, 0, _FULL_TTL, _ICMP, 0, address, source)
    return _checksummed(header, at=10) + icmp


def _checksummed(data: bytes, at: int) -> bytes:
    # The one's-complement sum of 16-bit words is the remainder by 0xFFFF.
    checksum = -int.from_bytes(data + bytes(len(data) % 2)) % 0xFFFF
    return data[:at] + checksum.to_bytes(2) + data[at + 2 :]
