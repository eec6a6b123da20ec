"""Writes the portal's world outline from countries-50m.json of the npm package world-atlas.

That file is Natural Earth's 1:50m countries, which are in the public domain.

    tools/world_outline.py countries-50m.json > profilers/assets/world.svg
"""

import json
import math
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

Point = tuple[int, int]

# Both in the map's units, which are hundredths of a degree.
TOLERANCE = 4
SMALLEST_ISLAND = 12
WORLD = 36000


def decoded(topology: dict[str, Any]) -> list[list[Point]]:
    (scale_x, scale_y), (shift_x, shift_y) = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [accumulate(arc, lambda a, b: (a[0] + b[0], a[1] + b[1])) for arc in topology["arcs"]]
    return [
        [(round((x * scale_x + shift_x) * 100), round(-(y * scale_y + shift_y) * 100)) for x, y in arc]
        for arc in arcs
    ]


def unwound(points: list[Point]) -> list[Point]:
    """Without jumps at the antimeridian."""
    return list(
        accumulate(points, lambda last, it: (it[0] + round((last[0] - it[0]) / WORLD) * WORLD, it[1]))
    )


def simplified(points: list[Point]) -> list[Point]:
    """By the method of Douglas and Peucker."""
    (ax, ay), (bx, by) = points[0], points[-1]
    length = math.hypot(bx - ax, by - ay)
    distances = [
        abs((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / length if length else math.hypot(x - ax, y - ay)
        for x, y in points
    ]
    far = distances.index(max(distances))
    if distances[far] <= TOLERANCE:
        return [points[0], points[-1]]
    return simplified(points[: far + 1])[:-1] + simplified(points[far:])


def rings(collection: dict[str, Any]) -> Iterator[list[int]]:
    for geometry in collection["geometries"]:
        for polygon in geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]:
            yield from polygon


def path(points: list[Point]) -> str:
    steps = " ".join(f"{bx - ax} {by - ay}" for (ax, ay), (bx, by) in pairwise(simplified(points)))
    return f"M{points[0][0]} {points[0][1]}l{steps}".replace(" -", "-")


def coast(ring: list[int], arcs: list[list[Point]]) -> str:
    points = unwound(
        [point for index in ring for point in (arcs[index] if index >= 0 else arcs[~index][::-1])]
    )
    xs, ys = zip(*points, strict=True)
    if max(max(xs) - min(xs), max(ys) - min(ys)) < SMALLEST_ISLAND or min(ys) > 8900:
        return ""
    # Antarctica's coast goes round the world, and is closed by way of the pole.
    pole = f"V9000H{points[0][0]}" if abs(points[-1][0] - points[0][0]) > WORLD / 2 else ""
    return f"{path(points)}{pole}z"


def main() -> None:
    topology = json.loads(Path(sys.argv[1]).read_text())
    arcs, objects = decoded(topology), topology["objects"]
    uses = Counter(max(index, ~index) for ring in rings(objects["countries"]) for index in ring)
    land = "".join(coast(ring, arcs) for ring in rings(objects["land"]))
    borders = "".join(path(unwound(arcs[index])) for index, count in sorted(uses.items()) if count > 1)
    print('<svg xmlns="http://www.w3.org/2000/svg" viewBox="-18000 -9000 36000 18000">')
    print("<!-- Made with Natural Earth (public domain), by tools/world_outline.py. -->")
    print(f'<g id="world"><path vector-effect="non-scaling-stroke" fill-rule="evenodd" d="{land}"/>')
    print(f'<path vector-effect="non-scaling-stroke" fill="none" d="{borders}"/></g></svg>')


if __name__ == "__main__":
    main()
