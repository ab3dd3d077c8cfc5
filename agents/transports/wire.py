"""Waves as bytes: MessagePack, checked against the waves' types when it is read."""

from collections.abc import Iterator
from functools import cache
from typing import Any, Generic, TypeVar, Union

import msgspec

from ..mechanism.wave import ProtocolWave

_Wave = TypeVar("_Wave")


class Parcel(msgspec.Struct, Generic[_Wave], frozen=True, array_like=True, gc=False):
    serial: int
    to: int
    wave: _Wave


Datagram = tuple[tuple[int, ...], bytes]  # the arcs still to cross, and the encoded parcel

encode = msgspec.msgpack.Encoder().encode
decode_datagrams = msgspec.msgpack.Decoder(list[Datagram]).decode


def decode(data: bytes) -> "Parcel[ProtocolWave] | None":
    """None for anything that is not a well-formed parcel of a kind of wave that is loaded."""
    for _ in range(2):
        try:
            return _decoder(_known_kinds()).decode(data)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            _known_kinds.cache_clear()  # its kind may have been loaded since the decoder was made
    return None


def loaded_kinds(base: type[ProtocolWave] = ProtocolWave) -> Iterator[type[ProtocolWave]]:
    for kind in base.__subclasses__():
        yield from (kind, *loaded_kinds(kind))


@cache
def _known_kinds() -> Any:
    return Union[*loaded_kinds()]


@cache
def _decoder(kinds: Any) -> "msgspec.msgpack.Decoder[Parcel[ProtocolWave]]":
    return msgspec.msgpack.Decoder(Parcel[kinds])
