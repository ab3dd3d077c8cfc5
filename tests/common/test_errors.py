import pickle

import msgspec
import pytest

from macroroute.common.errors import (
    InputError,
    LimitError,
    Option,
    as_flag,
    as_key,
    as_key_without_load,
    as_keyword,
    load_option,
    located,
    spelled,
)
from macroroute.common.plain_data import convert
from macroroute.lab.control import calls
from macroroute.routing.macro.search import OverBudget


@pytest.mark.parametrize(
    ("option", "flag", "keyword", "key"),
    [
        (Option("max_waves"), "--max-waves", "max_waves", "max_waves"),
        (Option("selector", "tr"), "--selector tr", "selector='tr'", "selector: tr"),
        (Option("T", 2), "-T 2", "T=2", "T: 2"),
        (load_option("directed", True), "--directed", "directed=True", "load: {directed: true}"),
        (
            load_option("units", "delay=UNIT"),
            "--unit delay=UNIT",
            "units={'delay': UNIT}",
            "load: {units: {delay: UNIT}}",
        ),
    ],
)
def test_an_option_has_three_spellings(option, flag, keyword, key):
    assert (as_flag(option), as_keyword(option), as_key(option)) == (
        flag,
        f"`{keyword}`",
        f"`{key}`",
    )


def test_the_innermost_spelling_decides():
    advice = load_option("encoding", "NAME", ", or give {}")
    with pytest.raises(InputError) as caught, spelled(as_flag), located("f"):  # noqa: SIM117
        with spelled(as_key_without_load):
            raise InputError("set ", Option("max_waves"), advice)
    assert str(caught.value) == "f: set `max_waves`"


@pytest.mark.parametrize(
    "carry",
    [
        lambda error: pickle.loads(pickle.dumps(error)),
        lambda error: calls.outcome(calls.failure(error), None),
    ],
)
def test_kind_and_option_reach_another_process(carry):
    with pytest.raises(OverBudget) as caught, spelled(as_key), located("line 3"):
        raise carry(OverBudget("raise ", Option("max_waves")))
    assert (str(caught.value), caught.value.option) == ("line 3: raise `max_waves`", "max_waves")


def test_a_class_that_the_other_side_lacks_arrives_as_its_base():
    with pytest.raises(LimitError) as caught:
        calls.outcome(calls.failure(OverBudget("no")).replace(b"OverBudget", b"Other"), None)
    assert caught.type is LimitError


class Inner(msgspec.Struct, forbid_unknown_fields=True):
    count: int = 1

    def __post_init__(self):
        if self.count < 0:
            raise InputError(Option("count"), " is negative")


class Outer(msgspec.Struct):
    items: list[Inner] | None = None


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ({"cuont": 1}, "items[0]: unknown key 'cuont'; did you mean 'count'?"),
        ({"count": []}, "items[0].count: expected a whole number, got a list"),
        ({"count": -1}, "items[0]: `count` is negative"),
    ],
)
def test_wrong_data_is_named_in_plain_words(item, message):
    with pytest.raises(InputError) as caught, spelled(as_key):
        convert({"items": [item]}, Outer)
    assert str(caught.value) == message
