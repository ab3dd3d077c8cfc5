"""The random numbers of GT-ITM: Knuth's subtractive generator, as in the Stanford GraphBase."""

import numpy as np

from ..network import Floats

DEFAULT_SEED = 417890326
_MASK = 2**31 - 1


class Subtractive:
    def __init__(self, seed: int) -> None:
        state = [0] * 56
        state[55] = previous = seed = seed & _MASK
        following, position = 1, 21
        while position:
            state[position] = following
            seed = seed >> 1 | (seed & 1) << 30
            previous, following = following, (previous - following - seed) & _MASK
            position = (position + 21) % 55
        self._state = np.array(state[1:], dtype=np.uint32)
        self._ready = self._blocks(5)[-54:]  # drawn from the front

    def _blocks(self, count: int) -> np.ndarray[tuple[int], np.dtype[np.uint32]]:
        """The next `count` states, each in the order of output.

        The states form the sequence x[n] = x[n - 55] - x[n - 24], so 24 numbers at a time are
        independent. They wrap at 2**32, which leaves the low 31 bits right.
        """
        x = np.empty(55 * (count + 1) + 24, dtype=np.uint32)
        x[:55] = self._state
        for n in range(55, 55 * (count + 1), 24):
            np.subtract(x[n - 55 : n - 31], x[n - 24 : n], out=x[n : n + 24])
        states = x[55:-24].reshape(count, 55) & np.uint32(_MASK)
        self._state = states[-1]
        return states[:, ::-1].flatten()

    def _take(self, count: int) -> np.ndarray[tuple[int], np.dtype[np.uint32]]:
        if count > len(self._ready):
            more = self._blocks(20 + (count - len(self._ready)) // 55)
            self._ready = np.concatenate([self._ready, more])
        taken, self._ready = self._ready[:count], self._ready[count:]
        return taken

    def below(self, limit: int) -> int:
        return int(self._take(1)[0]) % limit

    def uniform(self, count: int) -> Floats:
        return np.asarray(self._take(count) / _MASK, dtype=np.float64)
