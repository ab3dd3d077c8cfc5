"""A binary min-heap for kernels, in two arrays that the caller makes large enough.

The least entry is `keys[0], items[0]`. Among equal keys the least item comes first.
"""

from ...topologies.network import Floats, Ints
from . import inner


@inner
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add an entry, and return the new size."""
    hole = size
    while hole:
        parent = (hole - 1) >> 1
        if not _before(key, item, keys[parent], items[parent]):
            break
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item
    return size + 1


@inner
def pop(keys: Floats, items: Ints, size: int) -> int:
    """Remove the least entry, and return the new size."""
    size -= 1
    key, item = keys[size], items[size]
    hole, child = 0, 1
    while child < size:
        # The right child may be the entry being placed, which then stops the descent.
        child += _before(keys[child + 1], items[child + 1], keys[child], items[child])
        if not _before(keys[child], items[child], key, item):
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = key, item
    return size


@inner
def _before(key: float, item: int, other_key: float, other_item: int) -> bool:
    return (key < other_key) | ((key == other_key) & (item < other_item))
