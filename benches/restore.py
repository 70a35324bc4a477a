"""Restores each part from its coarsest exact export: unedited, and again with a new hole drilled through it.

A result counts if it is valid, and its volume is within 0.1% of the original's, or of the original's
less the same drill.
"""

import tempfile
from pathlib import Path

from product import Failed, brepress, models, run

EXACT_KINDS = "fillet,chamfer,hole,concave,boss,rib"
ERROR = 0.001


def measure(path: Path) -> tuple[float, int]:
    result = run("examples/kernel", "check", path).json
    return result["volume"], result["invalid"]


def trial(built: Path, edited: Path, expected: Path, *flags: str) -> tuple[bool, str]:
    result = built.with_name("restored.step")
    try:
        outcome = brepress("restore", edited, "--from", built, "-o", result, "--json", *flags)
    except Failed as failure:
        return False, str(failure)
    (volume, invalid), (wanted, _) = measure(result), measure(expected)
    off, skipped = volume / wanted - 1, sum(each["count"] for each in outcome.json["skipped"])
    text = f"{off:+8.3%} {outcome.json['restored']:4} back {skipped:3} skipped {outcome.seconds:5.1f} s"
    return abs(off) <= ERROR and not invalid, text


def trials(path: Path, scratch: Path) -> list[tuple[bool, str]]:
    built, coarse, edited, expected = (scratch / name for name in ("a.mra", "a.step", "b.step", "c.step"))
    brepress("build", path, "--remove", EXACT_KINDS, "-o", built)
    brepress("export", built, "--level", "max", "-o", coarse)
    unedited = trial(built, coarse, path)
    try:
        run("examples/kernel", "drill", coarse, edited, path)
        run("examples/kernel", "drill", path, expected, path)
    except Failed as failure:
        return [unedited, (False, f"not drilled: {failure}")]
    name = next(part["name"] for part in brepress("info", built, "--json").json["parts"] if part["faces"])
    return [unedited, trial(built, edited, expected, f"--part={name}")]


def main() -> None:
    passes = []
    for path in models(__doc__):
        with tempfile.TemporaryDirectory() as scratch:
            row = trials(path, Path(scratch))
        passes.append([passed for passed, _ in row])
        print(
            f"{path.stem:28}",
            *(f"| {'ok  ' if passed else 'FAIL'} {text}" for passed, text in row),
            flush=True,
        )
    unedited, drilled = (sum(column) for column in zip(*passes, strict=True))
    print(f"of {len(passes)} parts: {unedited} unedited, {drilled} drilled")


if __name__ == "__main__":
    main()
