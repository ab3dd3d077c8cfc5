"""A user's wave as data: made from what was typed, and encoded for a link."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Integral
from typing import Any

import msgspec

from ...common.errors import InputError, LimitError, unknown
from ...routing.spec import user_code
from .wave import Wave

LARGEST = 64 * 1024  # bytes of one wave, or of one report


def is_wave_class(code: object) -> bool:
    return isinstance(code, type) and issubclass(code, Wave)


def check_launch(wave: object, max_waves: object) -> None:
    if not isinstance(wave, Wave):
        hint = f", such as {getattr(wave, '__name__', '')}()" if is_wave_class(wave) else ""
        raise InputError(f"launch an instance of a subclass of macroroute.Wave{hint}, not {wave!r}")
    if not isinstance(max_waves, Integral) or max_waves < 1:
        raise InputError(f"max_waves must be a whole number, 1 or more, not {max_waves!r}")


def wave_from(name: str, settings: Iterable[str] = ()) -> Wave:
    """An instance of the class `module:name`, with fields from texts such as `target=8.2`."""
    kind = user_code.load("wave", name)
    if not is_wave_class(kind):
        raise InputError(f"{name!r} is not a subclass of macroroute.Wave")
    types = {field.name: field.type for field in _fields(kind)}
    values = {}
    for setting in settings:
        field, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes a pair such as target=8.2, not {setting!r}")
        if field not in types:
            raise unknown(f"field of {kind.__name__}", field, types)
        values[field] = _parse(text, types[field], f"--set {field}")
    return make(kind, values, "give it with --set {}=VALUE")


def make(kind: type[Wave], values: Mapping[str, Any], remedy: str) -> Wave:
    """`remedy` says what to do about a field that is missing from `values`."""
    for name in required(kind):
        if name not in values:
            raise InputError(f"{kind.__name__} needs the field {name!r}; {remedy.format(name)}")
    with user_code.blamed(f"wave {kind.__name__}"):
        return kind(**values)


def required(kind: type[Wave]) -> list[str]:
    return [field.name for field in _fields(kind) if field.required]


def pack(wave: Wave) -> bytes:
    """MessagePack, with the fields' names, so that a capture can show them."""
    name = type(wave).__name__
    data = _sized(_encoder.encode(wave), f"a {name}")
    try:
        unpack(data, type(wave))
    except msgspec.ValidationError as error:
        raise InputError(f"a field of {name} is not of its declared type: {error}") from None
    return data


def unpack(data: bytes, kind: type[Wave]) -> Wave:
    return msgspec.msgpack.decode(data, type=kind)


def reportable(value: Any) -> Any:
    """A copy in JSON's terms, so that it is the same wherever it comes home."""
    plain = json.loads(json.dumps(msgspec.to_builtins(value, enc_hook=_plain, str_keys=True)))
    _sized(_encoder.encode(plain), "a report")
    return plain


def _sized(data: bytes, what: str) -> bytes:
    if len(data) > LARGEST:
        raise LimitError(f"{what} of {len(data):,} bytes is over the limit of {LARGEST:,}")
    return data


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    raise InputError(f"a {type(value).__name__} cannot travel; use numbers, text, lists and dicts")


_encoder = msgspec.msgpack.Encoder(enc_hook=_plain)


def _fields(kind: type[Wave]) -> tuple[msgspec.structs.FieldInfo, ...]:
    with user_code.blamed(f"wave {kind.__name__}"):  # its annotations are evaluated only now
        return msgspec.structs.fields(kind)


def _parse(text: str, kind: Any, flag: str) -> Any:
    """The first reading that fits the field's type: as it stands, as JSON, or as a list a,b,c."""
    readings: list[Any] = [text]
    with suppress(ValueError, RecursionError):
        readings.append(json.loads(text))
    readings.append(text.split(",") if text else [])
    errors = []
    for reading in readings:
        try:
            return msgspec.convert(reading, kind, strict=False)
        except (msgspec.ValidationError, TypeError) as error:
            errors.append(error)
    raise InputError(f"{flag} cannot take {text!r}: {errors[0]}")
