"""Makes seeded random configurations of a library as STEP, and has the kernel read each back and check it."""

import argparse
import random
import statistics
import tempfile
from pathlib import Path

from product import Failed, brepress, run


def random_flags(library: Path, dice: random.Random) -> list[str]:
    """Every option, and every parameter that has a range, is drawn evenly."""
    listing, flags = brepress("configure", library, "--list", "--json").json, []
    for option in listing["options"]:
        several = ",".join(choice for choice in option["choices"] if dice.random() < 0.5)
        value = several if option["kind"] == "case_of" else dice.choice(option["choices"])
        flags.append(f"--set={option['key']}={value}")
    for parameter in listing["parameters"]:
        if parameter["range"] and not parameter["formula"]:
            value = round(dice.uniform(*parameter["range"]), 0 if parameter["unit"] == "count" else 2)
            flags.append(f"--set={parameter['key']}={value}")
    return flags


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path)
    parser.add_argument("--count", type=int, default=200)
    arguments, seconds = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch) / "out.step"
        for seed in range(arguments.count):
            try:
                made = brepress(
                    "configure",
                    arguments.library,
                    *random_flags(arguments.library, random.Random(seed)),
                    "-o",
                    output,
                )
                run("examples/kernel", "check", output)
                seconds.append(made.seconds)
            except Failed as failure:
                print(f"seed {seed}: {failure}", flush=True)
    print(f"{len(seconds)} of {arguments.count} are valid")
    print(f"{statistics.median(seconds):.2f} s in the median, and at most {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
