"""Meshes each model at five sizes, each with about four times the triangles of the one before."""

import tempfile
from pathlib import Path

from product import brepress, models


def main() -> None:
    print(f"{'':28} {'size mm':>8} {'triangles':>10} {'quality':>8} {'s':>6} {'MB':>5} {'µs each':>8}")
    for path in models(__doc__):
        with tempfile.TemporaryDirectory() as scratch:
            flags: list[str] = []
            for _ in range(5):
                run = brepress("mesh", path, *flags, "--json", "-o", Path(scratch) / "mesh.stl")
                size, triangles, quality = (run.json[key] for key in ("size", "triangles", "mean_quality"))
                print(
                    f"{path.stem:28} {size:8.3f} {triangles:10,} {quality:8.3f} {run.seconds:6.2f}"
                    f" {run.peak_megabytes:5.0f} {1e6 * run.seconds / max(triangles, 1):8.1f}",
                    flush=True,
                )
                flags = [f"--size={size / 2}"]


if __name__ == "__main__":
    main()
