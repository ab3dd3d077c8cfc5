"""How well a lab keeps up with its traffic."""

from msgspec import Struct

_NOTICEABLE_MS = 5.0


class Strain(Struct):
    """The delay and loss that a slow machine has added since `lab up`, beyond the links' own."""

    frames: int  # that links have delivered
    late_mean_ms: float  # how long after its time the relay delivered a frame
    late_worst_ms: float
    overrun: int  # frames lost because the relay or a switch did not read them in time
    overrun_by_router: dict[str, int]  # where they waited

    @property
    def kept_up(self) -> bool:
        return not self.overrun and self.late_mean_ms < _NOTICEABLE_MS
