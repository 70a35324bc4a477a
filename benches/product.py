"""Runs the `brepress` program for the benchmarks."""

import argparse
import json
import os
import select
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROGRAMS = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parent.parent / "target")) / "release"
STEP_ENDINGS = {".step", ".stp"}
ENDINGS = STEP_ENDINGS | {".iges", ".igs", ".brep"}


class Failed(Exception):
    """A program refused its input, or its result is wrong."""


@dataclass
class Run:
    stdout: str
    seconds: float
    # Of the program and its workers together, sampled while it runs, and no less than that of any one.
    peak_megabytes: float

    @property
    def json(self) -> Any:
        return json.loads(self.stdout)


def resident_megabytes(process: int) -> float:
    """With its descendants, and what they share counted once. One that has just ended counts for nothing."""
    folder = Path(f"/proc/{process}")
    try:
        kilobytes = int((folder / "smaps_rollup").read_text().split("Pss:")[1].split()[0])
        children = [
            int(child) for file in folder.glob("task/*/children") for child in file.read_text().split()
        ]
    except (OSError, IndexError):
        return 0.0
    return kilobytes / 1024 + sum(map(resident_megabytes, children))


def run(program: str, *arguments: object) -> Run:
    """`program` is an absolute path, or one under the folder of release builds."""
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        child = subprocess.Popen([PROGRAMS / program, *map(str, arguments)], stdout=stdout, stderr=stderr)
        peak, exit_signal = 0.0, os.pidfd_open(child.pid)
        while not select.select([exit_signal], [], [], 0.05 + (time.perf_counter() - start) / 100)[0]:
            peak = max(peak, resident_megabytes(child.pid))
        os.close(exit_signal)
        # Samples miss a short peak, which the system has noted for the largest single process.
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        peak = max(peak, usage.ru_maxrss / 1024)
        stdout.seek(0)
        stderr.seek(0)
        if child.returncode != 0:
            raise Failed(stderr.read().strip() or f"{program} ended with {child.returncode}")
        return Run(stdout.read(), time.perf_counter() - start, peak)


def brepress(*arguments: object) -> Run:
    """Never with the parts of earlier runs, which would spoil a timing."""
    simplifies = arguments[0] in {"build", "simplify", "features", "export", "mesh", "info", "restore"}
    return run("brepress", *arguments, *["--no-cache"] * simplifies)


def models(description: str | None, endings: set[str] = ENDINGS) -> list[Path]:
    """The CAD files that the command line names, with folders expanded."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("paths", nargs="+", type=Path, help="CAD files, or folders of them")
    paths: list[Path] = parser.parse_args().paths
    found = [file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    # The kernel alone finds referenced files only beside an absolute path.
    files = [file.absolute() for file in found if file.suffix.lower() in endings]
    if not files:
        parser.error(f"no files there end in {', '.join(sorted(endings))}")
    return files


def step_models(description: str | None) -> list[Path]:
    return models(description, STEP_ENDINGS)
