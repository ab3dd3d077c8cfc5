"""How long fluid traffic waits for a link."""

import numpy as np

from ...topologies.network import Floats

_QUEUE_SECONDS = 0.1  # at the link's whole rate


class Queue:
    """One class's queue on one arc. It fills while more is offered than there is room for."""

    def __init__(self, times: Floats, offered: Floats, room: Floats, bandwidth: Floats) -> None:
        """Each rate is in Mbit/s, and holds from one of the `times` until the next."""
        # A link without a limit holds nothing back, and neither does one that drops everything.
        limited = np.isfinite(bandwidth) & (bandwidth > 0)
        self._sizes = np.where(limited, bandwidth * _QUEUE_SECONDS, 0)  # Mbit
        room = np.where(limited, room, bandwidth[limited].max(initial=1))
        self._times, self._growth = times, offered - room
        self._served = np.append(0, (room * np.diff(times)).cumsum())  # Mbit, at most, by each time
        held, backlogs = 0.0, []  # Mbit, at the start of each period
        for size, added in zip(self._sizes, self._growth * np.diff(times), strict=True):
            backlogs.append(held := min(held, size))
            held = min(max(held + added, 0), size)
        self._backlogs = np.array(backlogs)

    def leaves(self, arrivals: Floats) -> Floats:
        """When the link has sent all that was ahead of a packet, for each time of arrival."""
        periods = self._times[:-1].searchsorted(arrivals, side="right") - 1
        grown = self._growth[periods] * (arrivals - self._times[periods])
        ahead = (self._backlogs[periods] + grown).clip(0, self._sizes[periods])
        turn = np.interp(arrivals, self._times, self._served) + ahead
        served = np.interp(turn, self._served, self._times)
        return np.where(ahead > 0, np.maximum(served, arrivals), arrivals)
