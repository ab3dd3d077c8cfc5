"""Where routers stand, under the names that files give to coordinates."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Point = tuple[float, float]

_EARTH_RADIUS_KM = 6371.0
_DEGREES = [("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat")]


class Sites(NamedTuple):
    points: list[Point | None]  # by router
    geographic: bool  # longitude and latitude, or else x and y on a plane

    def distance(self, a: int, b: int) -> float | None:
        """Kilometres along a great circle, or units of the plane."""
        p, q = self.points[a], self.points[b]
        if p is None or q is None:
            return None
        if not self.geographic:
            return math.dist(p, q)
        lon1, lat1, lon2, lat2 = map(math.radians, (*p, *q))
        across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
        haversine = math.sin((lat2 - lat1) / 2) ** 2 + across
        return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1)))


def sites(attributes: Sequence[Mapping[str, Any]]) -> Sites:
    """The coordinates in each router's attributes. Degrees win where both kinds occur."""
    names = dict.fromkeys(name for attrs in attributes for name in attrs)
    spelled = {name.casefold(): name for name in names}
    for x, y in [*_DEGREES, ("x", "y")]:
        if x in spelled and y in spelled:
            points = [_point((a.get(spelled[x]), a.get(spelled[y]))) for a in attributes]
            return Sites(points, x != "x" and on_earth(points))
    return Sites([_point(attrs.get("pos")) for attrs in attributes], False)


def on_earth(points: Sequence[Point | None]) -> bool:
    return all(abs(p[0]) <= 360 and abs(p[1]) <= 90 for p in points if p)


def _point(pair: Any) -> Point | None:
    try:
        x, y = map(float, pair)
    except (TypeError, ValueError, OverflowError):
        return None
    return (x, y) if abs(x) < 1e15 and abs(y) < 1e15 else None
