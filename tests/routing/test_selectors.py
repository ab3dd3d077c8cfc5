"""Each selector on cases small enough to follow, and the loading of users' own."""

import sys
from collections import Counter
from math import inf

import pytest

from macroroute.common.errors import InputError
from macroroute.routing.macro.efm import Vector, fold
from macroroute.routing.macro.selection import Selection, load_selector
from macroroute.routing.spec.methods import SELECTORS
from macroroute.routing.spec.user_code import adopt

METRICS = "cost", "hops"
# Normalised:  a (0, 1)    b (.5, .5)   c (.9, 0)   d (1, .25)   e (.1, .75)
# Sums:          1           1            .9          1.25         .85
# Squares:       1           .5           .81         1.0625       .5725
FIVE = [(10, 6), (60, 4), (100, 2), (110, 3), (20, 5)]


def kept(selector, T, weights=FIVE, bounds=(inf, inf), ages=None, prune=False, seed=0):
    """The kept paths as letters, a for the first."""
    ages = ages or [0] * len(weights)
    paths = [Vector((n,), w, age) for n, (w, age) in enumerate(zip(weights, ages, strict=True))]
    selection = Selection(selector, T, METRICS, bounds, prune, seed)
    return "".join("abcdefghij"[path.arcs[0]] for path in fold(reversed(paths), selection))


@pytest.mark.parametrize(
    ("selector", "T", "expected"),
    [
        ("tn", 1, "e"),
        ("tn", 2, "ce"),
        ("tn", 3, "ace"),  # a ties with b, and comes first
        ("tr", 1, "b"),
        ("tr", 3, "bce"),
        ("ts:cost", 2, "ae"),
        ("ts:hops", 2, "cd"),
        ("ts", 4, "abce"),  # drops d for its cost,
        ("ts", 3, "bce"),  # a for its hops,
        ("ts", 2, "be"),  # c for its cost,
        ("ts", 1, "b"),  # and e for its hops
        ("qr", 1, "e"),
        ("qr", 2, "ce"),  # ceil(5/2) = 3, and 5
        ("qr", 3, "bde"),  # ceil(5/3) = 2, ceil(10/3) = 4, and 5
        ("pareto", 1, "abce"),  # c dominates d
    ],
)
def test_five_paths(selector, T, expected):
    assert kept(selector, T) == expected


def test_fcfs_keeps_the_first_to_arrive():
    assert kept("fcfs", 2, ages=[7, 3, 9, 1, 3]) == "bd"


def test_thirds_tie_with_halves():
    weights = [(3, 3), (2, 4), (1, 5), (0, 6), (6, 0)]
    assert kept("tn", 2, weights) == "ab"
    assert kept("tn", 2, weights[::-1]) == "ab"


def test_a_constant_metric_counts_nothing():
    assert kept("tr", 1, [(3, 7), (1, 7), (2, 7)]) == "b"


def test_pruning_hides_dominated_and_equal_paths_from_the_selector():
    assert kept("ts:hops", 2, prune=True) == "bc"
    assert kept("tr", 3, [(2, 2), (1, 3), (2, 2)], prune=True) == "ab"


@pytest.mark.parametrize("selector", [name for name, its in SELECTORS.items() if not its.prunes])
def test_up_to_t_paths_all_stay(selector):
    assert kept(selector, 5) == "abcde"


def test_random_follows_the_seed_and_favours_no_path():
    draws = [kept("random", 2, seed=seed) for seed in range(1000)]
    assert draws[7] == kept("random", 2, seed=7, ages=[5, 4, 3, 2, 1])
    counts = Counter(draws)
    assert len(counts) == 10
    assert all(60 < count < 140 for count in counts.values())  # 100, give or take 4 deviations


def test_spread_starts_with_the_path_that_uses_least_of_the_bounds():
    # Of (120, 20), a, b, c and e use .38, .7, .93 and .42; of (400, 6), 1.03, .82, .58 and .88.
    assert kept("spread", 1, bounds=(120, 20)) == "a"
    assert kept("spread", 1, bounds=(400, 6)) == "c"


def test_spread_adds_the_path_that_leaves_least_regret():
    """c comes first, and leaves regrets of a 30, b 2, d 25, e 30 and f 35. Adding e leaves
    30 + 2 + 5 + 5 = 42, against 47 for d, 47 for f, 92 for a and 118 for b. Then a leaves 12."""
    weights = [(10, 95), (38, 43), (40, 40), (70, 15), (75, 10), (80, 5)]
    assert [kept("spread", T, weights, (100, 100)) for T in (1, 2, 3)] == ["c", "ce", "ace"]


def test_spread_takes_a_loose_bound_for_none():
    # Either way the units are 4 × 100 and 4 × 6, of which a, b, c, e use .28, .32, .33, .26.
    assert kept("spread", 1) == kept("spread", 1, bounds=(1e15, 1e3)) == "e"


def test_spread_copes_with_a_bound_of_zero():
    paths = [Vector((n,), (0, n, 4 - n), 0) for n in range(5)]
    selection = Selection("spread", 1, ("loss", *METRICS), (0, 8, 4))
    assert fold(paths, selection) == [paths[4]]


def test_lookahead_keeps_a_lone_path_for_its_largest_share():
    """Of a slack of 100 in each metric, a uses (0, .41), b (.39, .39) and c (.5, 0)."""
    weights = [(10, 51), (49, 49), (60, 10)]
    assert [kept("lookahead", T, weights, (110, 110)) for T in (1, 2)] == ["b", "ac"]


def test_lookahead_breaks_a_tie_in_the_largest_share_by_the_sum():
    """b uses (.4, .2) of the slack, and c (.1, .4)."""
    assert kept("lookahead", 1, [(10, 60), (30, 20), (15, 30), (60, 10)], (60, 60)) == "c"


@pytest.mark.parametrize("reply", [[0, 1, 2], [5], [-1], [0.0], None, "ab"])
def test_a_bad_reply_names_the_selector(reply):
    def careless(candidates, T):
        return reply

    with pytest.raises(InputError, match="careless"):
        kept(adopt(careless), 2)


def test_a_fresh_load_sees_an_edit(tmp_path):
    for position, fresh, expected in (0, True, "a"), (1, False, "a"), (2, True, "c"):
        (tmp_path / "edited.py").write_text(f"def pick(candidates, T): return [{position}]")
        load_selector("edited:pick", METRICS, str(tmp_path), fresh)
        assert kept("edited:pick", 1) == expected
    assert str(tmp_path) not in sys.path


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("sprad", "did you mean 'spread'"),
        ("ts:delay", "needs a bounded or minimised metric"),
        ("absent:pick", "No module named 'absent'"),
        ("math:pi", "not a function"),
    ],
)
def test_a_wrong_name_is_explained(name, message):
    with pytest.raises(InputError, match=message):
        load_selector(name, METRICS)
