"""Builds and opens generated assemblies of up to 100,000 instances, and plates of up to 10,000 holes."""

import argparse
from pathlib import Path

from product import brepress, run

MODELS = {
    "plate-1k": [1000],
    "plate-10k": [10_000],
    "plant-10k": [10_000, 500],
    "plant-100k": [100_000, 5000],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the models are made once, and kept")
    parser.add_argument("models", nargs="*", help=f"some of {', '.join(MODELS)} [default: all]")
    arguments = parser.parse_args()
    arguments.folder.mkdir(exist_ok=True)
    print(
        f"{'':12} {'STEP MB':>8} {'.mra MB':>8} {'build s':>8} {'peak MB':>8} {'coarse s':>9} {'peak MB':>8}"
    )
    for name in arguments.models or MODELS:
        source, built = (arguments.folder / f"{name}.{ending}" for ending in ("step", "mra"))
        if not source.exists():
            run("examples/plant", source, *MODELS[name])
        build = brepress("build", source, "-o", built)
        coarse = brepress("export", built, "--level", "max", "-o", built.with_suffix(".glb"))
        print(
            f"{name:12} {source.stat().st_size / 1e6:8.1f} {built.stat().st_size / 1e6:8.2f}"
            f" {build.seconds:8.1f} {build.peak_megabytes:8.0f}"
            f" {coarse.seconds:9.2f} {coarse.peak_megabytes:8.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
