"""Times `tidy` on generated drawings of up to a million segments, and `die` on the built-in sections."""

import math
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from product import brepress

Segment = tuple[float, float, float, float]


def scattered(count: int) -> Iterator[Segment]:
    """Short lines at any angle. Every third runs partly along the one before, the other way."""
    dice, side = random.Random(1), 10 * math.sqrt(count)
    for index in range(count):
        if index % 3 < 2:
            x, y, angle = dice.uniform(0, side), dice.uniform(0, side), dice.uniform(0, math.tau)
            u, v = 5 * math.cos(angle), 5 * math.sin(angle)
            yield x, y, x + u, y + v
        else:
            yield x + 1.5 * u, y + 1.5 * v, x + 0.5 * u, y + 0.5 * v


def tiles(count: int) -> Iterator[Segment]:
    """Squares side by side, each with its own four sides, and all turned."""
    side = math.isqrt(count // 4)
    for row in range(side):
        for column in range(side):
            corners = [complex(column + i, row + j) * (8 + 6j) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
            for a, b in zip(corners, corners[1:] + corners[:1], strict=True):
                yield a.real, a.imag, b.real, b.imag


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder) / "in.dxf", Path(folder) / "out.dxf"
        print(f"{'':10} {'flags':10} {'segments':>10} {'left':>10} {'s':>6} {'MB':>6}")
        for make in (scattered, tiles):
            for count in (10_000, 100_000, 1_000_000):
                lines = (
                    "0\nLINE\n8\n0\n10\n{:.6f}\n20\n{:.6f}\n11\n{:.6f}\n21\n{:.6f}\n".format(*each)
                    for each in make(count)
                )
                source.write_text(f"0\nSECTION\n2\nENTITIES\n{''.join(lines)}0\nENDSEC\n0\nEOF\n")
                for flags in ([], ["--split"]):
                    run = brepress("tidy", source, *flags, "--json", "-o", output)
                    before, after = (run.json["curves"][0][key] for key in ("before", "after"))
                    print(
                        f"{make.__name__:10} {' '.join(flags):10} {before:10,} {after:10,}"
                        f" {run.seconds:6.2f} {run.peak_megabytes:6.0f}",
                        flush=True,
                    )
        print(f"\n{'':10} {'streamlines':>11} {'outlet met within':>18} {'s':>6}")
        for section in ("crank", "E", "U", "T", "H"):
            run = brepress(
                "die", section, "--billet=120", "--length=60", "--json", "-o", Path(folder) / "die.step"
            )
            share = run.json["outlet_deviation"] / run.json["outlet_size"]
            print(f"{section:10} {run.json['streamlines']:11} {share:18.3%} {run.seconds:6.2f}")


if __name__ == "__main__":
    main()
