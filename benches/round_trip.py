"""Builds each model, exports it at three levels, and checks what the kernel reads back."""

import sys
import tempfile
from pathlib import Path

from product import Failed, brepress, models, run


def check(path: Path, scratch: Path) -> str:
    built, exported = scratch / "model.mra", scratch / "level.step"
    source = run("examples/kernel", "check", path).json
    build = brepress("build", path, "-o", built, "--json")
    coarsest = build.json["max_level"]
    for level in (0, coarsest // 2, coarsest):
        brepress("export", built, "--level", level, "-o", exported)
        result = run("examples/kernel", "check", exported).json
        if result["invalid"] > source["invalid"]:
            raise Failed(f"level {level} has {result['invalid']} invalid parts")
        if level == 0 and abs(result["volume"] - source["volume"]) > 1e-3 * abs(source["volume"]):
            raise Failed(f"level 0 has a volume of {result['volume']}, not {source['volume']}")
    return f"{coarsest:5} levels, {source['faces']:6} to {result['faces']:5} faces, {build.seconds:.1f} s"


def main() -> int:
    files, failures = models(__doc__), 0
    for path in files:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                print(f"{path.name:36} {check(path, Path(scratch))}", flush=True)
            except Failed as failure:
                print(f"{path.name:36} FAILED: {failure}", flush=True)
                failures += 1
    print(f"{len(files) - failures} passed, {failures} failed")
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main())
