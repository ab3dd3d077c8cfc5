"""The head end's state machine, against the manual and against what a connection really does."""

import logging
from pathlib import Path

from macroroute.agents.signalling.head_end.states import TRANSITIONS
from tests.agents.bench import Bench, drawn


def test_the_manual_shows_the_table_that_runs():
    text = (Path(__file__).parents[2] / "docs" / "signalling.md").read_text()
    lines = text[text.index("| state | its work |") :].partition("\n\n")[0].splitlines()
    heading, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    shown = {
        row[0]: {input: state for input, state in zip(heading[2:], row[2:], strict=True) if state}
        for row in rows
    }
    assert shown == TRANSITIONS


def test_a_connection_passes_through_its_states_and_waits_without_polling(caplog):
    caplog.set_level(logging.DEBUG, "macroroute")
    bench = Bench(drawn(("st", 1)))

    def states(action):
        caplog.clear()
        action()
        bench.run(bench.connections.settle())
        return " ".join(record.args[-1] for record in caplog.records)

    guarding = "protecting arming bypassing storing up"
    assert states(lambda: bench.connect("s", "t")) == guarding
    assert states(lambda: bench.fail("s", "t")) == "recovering down"
    assert states(lambda: bench.restore("s", "t")) == f"recovering {guarding}"
    assert states(lambda: bench.run(bench.connections.reoptimize())) == f"reoptimizing {guarding}"
    bench.switches.advance(bench.switches.now() + 60 * 10**9)
    assert not bench.switches._events
    assert states(bench.close_all) == "closing closed"


def test_waiting_for_a_long_path_takes_no_more_steps_than_for_a_short_one():
    def steps(delay):
        bench = Bench(drawn(("sa", 1), ("at", 1), ("st", 5), delay=delay))
        bench.connect("s", "t", 5)
        bench.fail("a", "t")
        bench.close_all()
        return next(bench.switches._order)

    assert steps(300) <= steps(2) + 20
