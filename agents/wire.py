"""Waves as bytes: MessagePack, checked against the waves' types when it is read."""

import msgspec

from . import waves


class Parcel(msgspec.Struct, frozen=True, array_like=True):
    serial: int
    to: int
    wave: (
        waves.Climb
        | waves.Summon
        | waves.Present
        | waves.Ready
        | waves.Explore
        | waves.Cross
        | waves.Report
        | waves.Refund
        | waves.Verdict
        | waves.Reserve
        | waves.Bind
        | waves.Confirm
        | waves.Release
        | waves.Released
        | waves.Path
        | waves.Resv
    )


encode = msgspec.msgpack.Encoder().encode
_decoder = msgspec.msgpack.Decoder(Parcel)


def decode(data: bytes) -> Parcel | None:
    """None for anything that is not a well-formed parcel."""
    try:
        return _decoder.decode(data)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None
