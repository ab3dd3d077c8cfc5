"""A frame in words."""

import msgspec

from ...agents.transports import channel, wire
from ...controller.openflow import IPV4
from ...controller.packets import ETHERNET_HEADER, Labelled, unwrap
from ...topologies.network import Network
from .kinds import wave_kinds
from .words import Narrator

_PROTOCOLS = {1: "ICMP", 6: "TCP", 17: "UDP"}
_IP = IPV4.to_bytes(2)


class Listener:
    """Give it a link's frames in order, since a long message takes several."""

    def __init__(self, network: Network) -> None:
        wave_kinds()  # loads them, so that they can be decoded
        self._narrator = Narrator(network)
        self._pieces: dict[tuple[str, int], dict[int, bytes]] = {}  # by sender and first number

    def describe(self, sender: str, frame: bytes) -> list[str]:
        """A line for each wave in the frame, or one for whatever else it is."""
        if (labelled := unwrap(frame)).stack or (frame[12:14] == _IP and labelled.addresses()):
            return [f"{_packet(labelled)}, {len(frame)} bytes"]
        kind, body = channel.unframe(frame[ETHERNET_HEADER:])
        if kind == channel.HELLO:
            return ["hello" if body == channel.ASK else "hello, in answer"]
        if kind == channel.ACK:
            return ["acknowledgement"]
        if kind != channel.DATA or len(body) < channel.FRAGMENT.size:
            return [f"ethertype 0x{frame[12:14].hex()}, {len(frame)} bytes"]
        _, number, _, index, count = channel.FRAGMENT.unpack_from(body)
        pieces = self._pieces.setdefault((sender, number - index), {})
        pieces[index] = body[channel.FRAGMENT.size :]
        if len(pieces) < count:
            return [f"waves, fragment {index + 1} of {count}"]
        del self._pieces[sender, number - index]
        return self._waves(b"".join(piece for _, piece in sorted(pieces.items())))

    def _waves(self, message: bytes) -> list[str]:
        try:
            parcels = [wire.decode(data) for _, data in wire.decode_datagrams(message)]
        except msgspec.DecodeError:
            return ["a malformed message"]
        return [self._narrator.tell(p) if p else "a wave of an unknown kind" for p in parcels]


def _packet(labelled: Labelled) -> str:
    top = int.from_bytes(labelled.stack[:4])
    words = f"[{' '.join(map(str, labelled.labels))}] class {top >> 9 & 7}, TTL {top & 0xFF}"
    if not labelled.stack:
        words = f"no label, TTL {labelled.packet[8]}"
    if addresses := labelled.addresses():
        protocol = labelled.packet[9]
        words += f": {_PROTOCOLS.get(protocol, f'protocol {protocol}')} {' > '.join(addresses)}"
    return words
