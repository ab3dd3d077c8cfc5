"""Detecting the end of a flood by credit recovery.

The managing node gives out one unit of credit. A wave shares its credit among its clones and
reports, and refunds it when it dies. The flood is over exactly when the whole unit is back.
Shares are powers of two, so a credit of `n` stands for 2**-n and nothing is ever rounded.
"""

WHOLE = 0


def split(credit: int, ways: int) -> list[int]:
    """As evenly as powers of two allow."""
    depth = (ways - 1).bit_length()
    larger = (1 << depth) - ways
    return [credit + depth - 1] * larger + [credit + depth] * (ways - larger)


class ReturnedCredit:
    """The credit that has come back, as the set bits of a binary fraction."""

    def __init__(self) -> None:
        self._bits: set[int] = set()

    def add(self, credit: int) -> None:
        while credit in self._bits:
            self._bits.remove(credit)
            credit -= 1
        self._bits.add(credit)

    @property
    def complete(self) -> bool:
        return WHOLE in self._bits
