"""Simplifies each assembly with and without keeping what mates, and counts the overlaps that remain.

It fails if some remain although they were to be avoided, or if no mates are found at all.
"""

import sys
import tempfile
from pathlib import Path

from product import brepress, models


def main() -> None:
    print(f"{'':28} {'pairs':>6} {'overlaps':>9} {'mating kept':>12} {'avoided':>8} {'s':>6}")
    pairs, unavoided = 0, 0
    for path in models(__doc__):
        with tempfile.TemporaryDirectory() as scratch:
            flags = ("simplify", path, "--json", "-o", Path(scratch) / "a.glb")
            runs = [
                brepress(*flags, *more)
                for more in ([], ["--keep-mating"], ["--keep-mating", "--interference=avoid"])
            ]
        plain, kept, avoided = (len(run.json["assembly"]["interferences"]) for run in runs)
        found = len(runs[1].json["assembly"]["contacts"])
        print(f"{path.stem:28} {found:6} {plain:9} {kept:12} {avoided:8} {runs[2].seconds:6.1f}", flush=True)
        pairs, unavoided = pairs + found, unavoided + avoided
    sys.exit(1 if unavoided or not pairs else 0)


if __name__ == "__main__":
    main()
