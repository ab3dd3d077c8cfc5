import numpy as np

from macroroute.routing.ledger import Ledger


def test_a_reservation_lasts_until_its_end_or_for_good():
    ledger = Ledger(np.array([10, 10, np.inf]))
    idle = ledger.free
    ledger.reserve((0, 2), 4, until=5)
    ledger.reserve((0, 1), 1, until=3)
    ledger.reserve((1,), 2)
    for now, free in [(2, [5, 7]), (3, [6, 8]), (np.inf, [10, 8])]:
        ledger.expire(now)
        assert ledger.free.tolist() == [*free, np.inf]
    assert idle.tolist() == [10, 10, np.inf]
