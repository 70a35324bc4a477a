"""Measures similarity search: on the given parts, on generated families, and on an index of 100,000.

The given files are the library. Each that is not an assembly is also a query, in two disguises.
"""

import math
import os
import random
import re
import statistics
import struct
import tempfile
from pathlib import Path
from typing import Any

from product import brepress, models, run

MEMBERS = 12
LARGE_INDEX = 100_000
INCH = """( CONVERSION_BASED_UNIT('INCH',#9000001) LENGTH_UNIT() NAMED_UNIT(#9000002) )"""
INCH_ENTITIES = """#9000001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9000003);
#9000002 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);
#9000003 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );
"""

Point = tuple[float, ...]


def disguise(path: Path, output: Path) -> None:
    """Moves and turns the part, and writes it in inches."""
    run("examples/kernel", "shrink", path, output)
    text, count = re.subn(
        r"\( LENGTH_UNIT\(\) NAMED_UNIT\(\*\) SI_UNIT\(.MILLI.,.METRE.\) \)", INCH, output.read_text()
    )
    assert count, "no unit was replaced"
    head, tail = text.rsplit("ENDSEC;", 1)
    output.write_text(f"{head}{INCH_ENTITIES}ENDSEC;{tail}")


def is_first(path: Path, matches: list[dict[str, Any]]) -> bool:
    """A library may hold the same part twice, and then either may be listed first."""
    tied = [each for each in matches if each["score"] == matches[0]["score"]]
    return any(Path(each["file"]).name == path.name for each in tied)


def find_themselves(paths: list[Path], scratch: Path) -> None:
    library, moved, plain = scratch / "real", scratch / "moved.step", scratch / "plain.step"
    library.mkdir()
    for path in paths:
        (library / path.name).symlink_to(path.resolve())
    rows = []
    for path in paths:
        if run("examples/kernel", "check", path).json["solid_parts"] != 1:
            continue
        disguise(path, moved)
        brepress("simplify", path, "--remove", "fillet,hole", "-o", plain)
        disguise(plain, plain)
        results = [brepress("similar", query, "--in", library, "--json").json for query in (moved, plain)]
        firsts = [result["matches"][0] for result in results]
        rows.append([*(is_first(path, result["matches"]) for result in results), firsts[0]["identical"]])
        print(
            f"{path.stem:28}",
            rows[-1],
            *(f"{first['score']:.3f}" for first in firsts),
            firsts[0]["explanation"],
            flush=True,
        )
    if rows:
        found, found_plain, identical = map(sum, zip(*rows, strict=True))
        print(f"of {len(rows)} among {results[0]['parts']} parts: {found} first ({identical} as identical),")
        print(f"and {found_plain} first without fillets and holes")


def d2_distances(path: Path, scratch: Path) -> list[float]:
    """Quantiles of the distance between two random points of the surface."""
    brepress("export", path, "-o", scratch / "d2.stl")
    rows = struct.iter_unpack("<12fH", (scratch / "d2.stl").read_bytes()[84:])
    triangles = [(row[3:6], row[6:9], row[9:12]) for row in rows]

    def area(a: Point, b: Point, c: Point) -> float:
        x, y, z = math.dist(a, b), math.dist(b, c), math.dist(c, a)
        return math.sqrt(max((x + y + z) * (y + z - x) * (x + z - y) * (x + y - z), 0))

    def point(a: Point, b: Point, c: Point) -> Point:
        u, v = sorted((dice.random(), dice.random()))
        return tuple(u * p + (v - u) * q + (1 - v) * r for p, q, r in zip(a, b, c, strict=True))

    dice = random.Random(1)
    points = [point(*each) for each in dice.choices(triangles, [area(*each) for each in triangles], k=4096)]
    return statistics.quantiles((math.dist(*dice.sample(points, 2)) for _ in range(65536)), n=65)


def family(path: Path) -> str:
    return path.stem.split("-")[0]


def precision(query: Path, ranked: list[Path]) -> float:
    others = [path for path in ranked if path != query]
    places = [place for place, path in enumerate(others, 1) if family(path) == family(query)]
    return sum(found / place for found, place in enumerate(places, 1)) / (MEMBERS - 1)


def families(folder: Path, scratch: Path) -> None:
    paths = sorted(folder.iterdir())
    ours: dict[str, list[float]] = {}
    for query in paths:
        matches = brepress("similar", query, "--in", folder, "--top", len(paths), "--json").json["matches"]
        ours.setdefault(family(query), []).append(precision(query, [Path(each["file"]) for each in matches]))
    print(*(f"{name} {statistics.mean(values):.2f}" for name, values in ours.items()), sep=", ")
    print(f"mean average precision over {len(paths)} parts: {statistics.mean(sum(ours.values(), [])):.3f}")
    sized = {path: d2_distances(path, scratch) for path in paths}
    scaled = {path: [value / statistics.mean(values) for value in values] for path, values in sized.items()}
    for name, shapes in (("with size", sized), ("without size", scaled)):
        ranks = {
            a: sorted(paths, key=lambda b: sum(abs(x - y) for x, y in zip(shapes[a], shapes[b], strict=True)))
            for a in paths
        }
        print(
            f"D2 {name}: {statistics.mean(precision(query, ranked) for query, ranked in ranks.items()):.3f}"
        )


def large_index(folder: Path, scratch: Path) -> None:
    """The files repeat, so that each is described once. A search does not know that they do."""
    paths, library = sorted(folder.iterdir()), scratch / "large"
    for number in range(LARGE_INDEX):
        copy, path = divmod(number, len(paths))
        (library / str(copy)).mkdir(parents=True, exist_ok=True)
        os.link(paths[path], library / str(copy) / paths[path].name)
    results = [
        brepress("similar", query, "--in", library, "--json").json for query in paths[:1] + paths[::MEMBERS]
    ][1:]
    searches, checks = (
        sorted(1000 * result[key] for result in results) for key in ("search_seconds", "index_seconds")
    )
    print(
        f"{results[0]['parts']} parts: search {statistics.median(searches):.0f} ms",
        f"at most {searches[-1]:.0f}",
        sep=", ",
    )
    print(f"loading the index and checking each file for changes: {statistics.median(checks):.0f} ms")


def main() -> None:
    paths = models(__doc__)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        os.environ["XDG_CACHE_HOME"] = name
        find_themselves(paths, scratch)
        run("examples/families", scratch / "families", MEMBERS, 1)
        families(scratch / "families", scratch)
        large_index(scratch / "families", scratch)


if __name__ == "__main__":
    main()
