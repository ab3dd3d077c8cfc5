"""Options that the chosen method ignores."""

import pytest
from msgspec.structs import asdict

from macroroute.cli.search_flags import SearchFlags
from macroroute.routing.spec.notices import READERS, warn_ignored
from macroroute.routing.spec.options import Options


@pytest.mark.parametrize(
    ("given", "ignored"),
    [
        ({}, []),
        ({"T": 5, "seed": 0, "max_waves": 9}, ["-T", "--seed"]),
        ({"prune": True, "wave_cut": False}, ["--prune", "--no-wave-cut"]),
        ({"selector": "spread", "T": 2, "prune": True, "reenter": True}, ["--prune"]),
        ({"selector": "ts:cost", "seed": 1, "k": 2}, ["--seed", "-k"]),
        ({"selector": "random", "seed": 1}, []),
        ({"selector": "mine:own", "seed": 1, "T": 1}, []),
        ({"algorithm": "exact", "seed": 1, "engine": "agents"}, ["--seed", "--engine"]),
        ({"algorithm": "sa-mcp", "seed": 1, "I": 0, "moves": 0}, ["--moves"]),
        ({"algorithm": "mine:Own", "seed": 1, "T": 1}, ["-T"]),
        ({"algorithm": "mistyped", "T": 1}, []),
    ],
)
def test_each_ignored_flag_gets_one_notice(caplog, given, ignored):
    SearchFlags(**given).options()
    assert [message.split()[0] for message in caplog.messages] == ignored


def test_every_option_has_its_readers():
    assert set(Options.__struct_fields__) - set(READERS) == {"algorithm", "front"}


def test_options_that_are_handed_on_whole_get_no_notice(caplog):
    warn_ignored(Options(), asdict(Options()))
    assert not caplog.messages
