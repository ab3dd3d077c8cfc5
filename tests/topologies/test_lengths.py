"""A link's length becomes its delay, at 200 km/ms."""

import pytest

from macroroute.topologies.formats import load

MILE_KM = 5280 * 12 * 2.54 / 100_000  # feet, inches and centimetres


@pytest.mark.parametrize(
    ("length", "km"),
    [
        ("400", 400),
        ("400 km", 400),
        ("400 m", 0.4),
        ("400 mi", 400 * MILE_KM),
        ("400 miles", 400 * MILE_KM),
    ],
)
def test_each_unit_of_length_gives_its_delay(tmp_path, length, km):
    (tmp_path / "net.csv").write_text(f"source,target,length\na,b,{length}\n")
    (link,) = load(tmp_path / "net.csv").links
    assert link.metrics["delay"] == pytest.approx(km / 200, abs=1e-3)
