"""A program written against a release keeps working. Each JSON file here describes one."""

import inspect
import json
from pathlib import Path

import networkx as nx
import pytest

import macroroute
from tests.released import answers, interface

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")
}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lost(part, current):
    """What a release had in this part of its record, and is gone now."""
    return {
        (version, name): set(items) - set(current.get(name, ()))
        for version, release in RELEASES.items()
        for name, items in release[part].items()
        if name not in current or not set(items) <= set(current[name])
    }


def test_no_command_or_flag_is_lost():
    assert not lost("flags", interface.flags())


def test_no_json_key_is_lost():
    assert not lost("keys", answers.simulated(interface.flags()))


@pytest.mark.lab
def test_no_json_key_of_a_lab_is_lost():
    assert not lost("lab keys", answers.in_a_lab(interface.flags()))


def test_the_live_page_takes_the_same_requests_and_answers_with_the_same_keys():
    assert not lost("page keys", answers.of_the_page())


def test_no_member_of_a_class_is_lost():
    assert not lost("members", interface.members())


@pytest.mark.parametrize("version", sorted(RELEASES))
def test_every_function_constructor_and_method_takes_the_same_calls(version):
    assert set(RELEASES[version]["names"]) <= set(macroroute.__all__)
    signatures = interface.callables()
    for name, (by_position, by_name, required) in RELEASES[version]["parameters"].items():
        positional, named, needed = interface.parameters(signatures[name])
        assert positional[: len(by_position)] == by_position, name
        assert set(by_name) <= {*positional, *named}, name
        assert set(needed) <= set(required), name


@pytest.mark.parametrize("version", sorted(RELEASES))
def test_every_search_option_is_taken(version):
    options = RELEASES[version]["options"]
    assert macroroute.route(nx.path_graph(3), 0, 2, **options).path == ["0", "1", "2"]


def test_the_modules_that_the_manual_named_are_there():
    from macroroute.lab import Lab, check

    assert Lab is macroroute.Lab
    assert inspect.isfunction(check)
