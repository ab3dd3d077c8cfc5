from macroroute.cli.output import show_table
from macroroute.cli.study import _at_a_glance
from macroroute.experiments.results.tables import Entry, ResultTable


def test_the_terminal_drops_columns_only_to_fit_80(capsys):
    measures = ["found", "gap", "waves", "bytes", "ms"]
    entries = [Entry("1,000,000")] * len(measures)
    for method, count in ("tr", 6), ("m" * 28, 5), ("m" * 29, 4):
        headings, lines = _at_a_glance(ResultTable([], [(method, entries)], measures))
        assert len(headings) == count
        show_table(headings, lines)
        assert max(map(len, capsys.readouterr().out.splitlines())) <= 80
