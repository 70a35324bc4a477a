"""Times STEP to GLB and to STEP, beside a plain kernel read and beside cascadio, with peak memory.

Install cascadio first: pip install cascadio numpy
"""

import importlib.util
import sys
import tempfile
from pathlib import Path

from product import Failed, Run, brepress, run, step_models

# With its default tolerances. It returns 0 for success.
CASCADIO = "import cascadio, sys; sys.exit(cascadio.step_to_glb(sys.argv[1], sys.argv[2]))"
COLUMNS = ("kernel read", "to GLB", "to STEP", "cascadio")


def measure(path: Path, scratch: Path) -> list[Run]:
    """In the order of the columns."""
    return [
        run("examples/kernel", "read", path),
        brepress("export", path, "-o", scratch / "a.glb"),
        brepress("export", path, "-o", scratch / "a.step"),
        run(sys.executable, "-c", CASCADIO, path, scratch / "b.glb"),
    ]


def main() -> int:
    files = step_models(__doc__)
    if importlib.util.find_spec("cascadio") is None:
        sys.exit("cascadio is not installed: pip install cascadio numpy")
    print(f"{'':44}" + "".join(f"{column:>22}" for column in COLUMNS))
    print(f"{'':36} {'MB':>7}" + f"{'s':>9} {'reads':>6} {'MB':>5}" * len(COLUMNS))
    failures = 0
    seconds = [0.0] * len(COLUMNS)
    for path in files:
        try:
            with tempfile.TemporaryDirectory() as scratch:
                runs = measure(path, Path(scratch))
        except Failed as failure:
            print(f"{path.name:36.36} FAILED: {failure}", flush=True)
            failures += 1
            continue
        seconds = [before + each.seconds for before, each in zip(seconds, runs, strict=True)]
        read = runs[0].seconds
        cells = (
            f"{each.seconds:9.2f} {each.seconds / read:6.2f} {each.peak_megabytes:5.0f}" for each in runs
        )
        print(f"{path.name:36.36} {path.stat().st_size / 2**20:7.1f}" + "".join(cells), flush=True)
    if seconds[0] > 0:
        print(f"{'all':44}" + "".join(f"{each:9.2f} {each / seconds[0]:6.2f} {'':5}" for each in seconds))
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main())
