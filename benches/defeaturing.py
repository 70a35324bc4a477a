"""Removes all fillets of each STEP part, with brepress and with the kernel's own defeaturing.

Both read the file, and only brepress also recognises the fillets and writes the result. A kernel run
that is stopped counts with the time that it had.
"""

import json
import subprocess
import tempfile
import time
from pathlib import Path

from product import PROGRAMS, brepress, models, run

PATIENCE_SECONDS = 20


def by_kernel(path: Path, step_faces: list[int]) -> tuple[float, int | None]:
    """The seconds taken, and the faces left if a valid result came in time."""
    command = [str(each) for each in (PROGRAMS / "examples/kernel", "defeature", path, *step_faces)]
    start = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, timeout=PATIENCE_SECONDS, check=True)
    except subprocess.SubprocessError:
        return time.perf_counter() - start, None
    result = json.loads(done.stdout.splitlines()[-1])
    return time.perf_counter() - start, None if result["invalid"] else result["faces"]


def report(name: str, row: list[float]) -> None:
    print(f"{name:32} {row[0]:8.2f} {row[1]:10.0f} {row[2]:8.2f} {row[3]:10.0f}", flush=True)


def main() -> None:
    print(f"{'':32} {'ours s':>8} {'faces less':>10} {'kernel s':>8} {'faces less':>10}")
    rows: list[list[float]] = []
    for path in models(__doc__):
        fillets = brepress("features", path, "--remove", "fillet", "--json").json["features"]
        if not fillets:
            continue
        before = run("examples/kernel", "check", path).json["faces"]
        with tempfile.TemporaryDirectory() as scratch:
            result = Path(scratch) / "sharp.step"
            ours = brepress("simplify", path, "--remove", "fillet", "-o", result).seconds
            after = run("examples/kernel", "check", result).json["faces"]
        seconds, left = by_kernel(path, [face for fillet in fillets for face in fillet["step_faces"]])
        rows.append([ours, before - after, seconds, before - (left or before)])
        report(path.stem, rows[-1])
    if rows:
        report("total", [sum(column) for column in zip(*rows, strict=True)])


if __name__ == "__main__":
    main()
