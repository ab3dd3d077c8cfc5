"""What the page may choose from. Users' code gets here by the command line alone."""

from collections.abc import Iterable, Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from ..agents.custom import fields
from ..agents.custom.wave import Wave
from ..common.arguments import listed
from ..common.errors import InputError, unknown
from ..routing.macro.selectors import SELECTORS, Selector
from ..routing.problem import Request
from ..routing.spec import user_code
from ..routing.spec.keywords import request_from
from ..routing.spec.options import Options
from ..topologies.network import Network
from .actions import MOST_T, Method, WantedPath

MAX_WAVES = 300_000


class WaveField(Struct):
    name: str
    required: bool


class OfferedWave(Struct):
    name: str
    fields: list[WaveField]


class Choices(Struct):
    metrics: Sequence[str]
    selectors: list[str]
    most_t: int
    waves: list[OfferedWave]
    lab: str | None  # its name; None in simulation


class Menu:
    def __init__(
        self,
        network: Network,
        waves: Iterable[type[Wave] | str],
        selectors: Iterable[Selector | str],
        max_waves: int,
    ) -> None:
        """Waves and selectors are given as themselves, or as `module:name`."""
        self.max_waves = Options(max_waves=max_waves).max_waves  # which checks it
        self._metrics = network.metrics
        self._waves = _all_loaded("wave", waves)
        for name in self._waves:
            if not fields.is_wave_class(user_code.find(name)):
                raise InputError(f"{name!r} is not a subclass of macroroute.Wave")
        own = _all_loaded("selector", selectors)
        self._selectors = [*SELECTORS, *(f"ts:{metric}" for metric in network.metrics), *own]

    def describe(self, lab: str | None) -> Choices:
        waves = [_described(user_code.find(name)) for name in self._waves]
        return Choices(self._metrics, self._selectors, MOST_T, waves, lab)

    def request(self, path: WantedPath) -> Request:
        return request_from(path.source, path.target, path.bounds, path.minimize, path.bandwidth)

    def options(self, method: Method) -> Options:
        if method.selector not in self._selectors:
            raise unknown("selector", method.selector, self._selectors)
        options = Options(selector=method.selector, max_waves=self.max_waves)
        return options if method.selector == "pareto" else replace(options, T=method.T)

    def wave(self, number: int, texts: Mapping[str, str]) -> Wave:
        if number >= len(self._waves):
            raise InputError(f"there is no wave {number}; name yours with --wave MODULE:CLASS")
        return fields.wave_from(self._waves[number], [f"{k}={v}" for k, v in texts.items()])


def _all_loaded(kind: str, codes: object) -> list[str]:
    return [_loaded(kind, code) for code in listed(codes)]


def _loaded(kind: str, code: object) -> str:
    if not isinstance(code, str):
        if not callable(code):
            raise InputError(f"a {kind} is a class or a function, or its MODULE:NAME, not {code!r}")
        return user_code.adopt(code)
    user_code.load(kind, code)
    return code


def _described(kind: type[Wave]) -> OfferedWave:
    required = fields.required(kind)
    own = [WaveField(name, name in required) for name in kind.__struct_fields__]
    return OfferedWave(kind.__name__, own)
