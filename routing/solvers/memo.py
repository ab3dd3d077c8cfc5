"""Precomputed tables, kept for as long as their network lives."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from ...topologies.network import Network

Value = TypeVar("Value")


class Memo(Generic[Value]):
    """Past `capacity` for one network, the value that has gone unused longest is dropped.

    A value must not refer to its network, or neither would ever be freed.
    """

    def __init__(self, capacity: int, size: Callable[[Value], int] = lambda _: 1) -> None:
        self._capacity, self._size = capacity, size
        self._values: WeakKeyDictionary[Network, OrderedDict[Hashable, Value]] = WeakKeyDictionary()
        self._used: WeakKeyDictionary[Network, int] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def get(self, network: Network, key: Hashable, build: Callable[[], Value]) -> Value:
        with self._lock:
            if (values := self._values.get(network)) is None:
                values = self._values[network] = OrderedDict()
                self._used[network] = 0
            if key in values:
                values.move_to_end(key)
                return values[key]
            value = values[key] = build()
            self._used[network] += self._size(value)
            while self._used[network] > self._capacity and len(values) > 1:
                self._used[network] -= self._size(values.popitem(last=False)[1])
            return value
