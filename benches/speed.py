"""Times a build and a coarse opening of each model, beside a plain kernel read of it."""

import tempfile
from pathlib import Path

from product import brepress, models, run


def main() -> None:
    print(f"{'':36} {'read s':>7} {'build s':>8} {'reads':>6} {'MB':>6} {'coarse s':>9} {'size':>6}")
    for path in models(__doc__):
        with tempfile.TemporaryDirectory() as scratch:
            built = Path(scratch) / "model.mra"
            read = run("examples/kernel", "read", path).seconds
            build = brepress("build", path, "-o", built)
            coarse = brepress("export", built, "--level", "max", "-o", built.with_suffix(".glb")).seconds
            size = built.stat().st_size / path.stat().st_size
        print(
            f"{path.name:36} {read:7.2f} {build.seconds:8.2f} {build.seconds / read:6.2f}"
            f" {build.peak_megabytes:6.0f} {coarse:9.3f} {size:6.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
