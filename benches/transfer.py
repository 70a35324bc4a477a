"""Builds each model and weighs its coarsest level. Then 100 programs pull the largest at once."""

import filecmp
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from product import PROGRAMS, brepress, models

PULLS = 100


def peak_megabytes(process: int) -> float:
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def crowd(model: Path, expected: Path, *flags: str) -> None:
    program, copies = PROGRAMS / "brepress", [model.with_name(f"copy-{n}.mra") for n in range(PULLS)]
    with subprocess.Popen(
        [program, "serve", model, "--port=0", *flags], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            assert server.stdout
            url, start = server.stdout.readline().strip(), time.perf_counter()
            pulls = [
                subprocess.Popen([program, "pull", url, "--retries=0", "-o", copy], stdout=subprocess.DEVNULL)
                for copy in copies
            ]
            codes = [pull.wait() for pull in pulls]
            seconds, megabytes = time.perf_counter() - start, peak_megabytes(server.pid)
        finally:
            server.kill()
    right = sum(
        code == 0 and filecmp.cmp(copy, expected, False) for code, copy in zip(codes, copies, strict=True)
    )
    print(model.name, *flags, f"{right} of {PULLS} right in {seconds:.1f} s, server {megabytes:.0f} MB")
    for copy in copies:
        copy.unlink(missing_ok=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        shares, built = [], []
        for path in models(__doc__):
            built.append(Path(scratch) / f"{path.stem}.mra")
            coarsest = brepress("build", path, "-o", built[-1], "--json").json["levels"][-1]["bytes"]
            shares.append(coarsest / path.stat().st_size)
            print(f"{path.name:36} {coarsest:10,} bytes {shares[-1]:7.2%}", flush=True)
        print(f"median {statistics.median(shares):.2%}")
        largest, shared = max(built, key=lambda file: file.stat().st_size), Path(scratch) / "shared copy.mra"
        crowd(largest, largest)
        brepress("share", largest, "--facets=25%", "-o", shared)
        crowd(largest, shared, "--facets=25%")


if __name__ == "__main__":
    main()
