"""Runs the `brepress` program for the benchmarks."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROGRAMS = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parent.parent / "target")) / "release"
ENDINGS = {".step", ".stp", ".iges", ".igs", ".brep"}


class Failed(Exception):
    """A program refused its input, or its result is wrong."""


@dataclass
class Run:
    stdout: str
    seconds: float
    # Of the largest single process: the program or one of its workers.
    peak_megabytes: float

    @property
    def json(self) -> Any:
        return json.loads(self.stdout)


def run(program: str, *arguments: object) -> Run:
    """`program` is a path under the folder of release builds."""
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        child = subprocess.Popen([PROGRAMS / program, *map(str, arguments)], stdout=stdout, stderr=stderr)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        stderr.seek(0)
        if child.returncode != 0:
            raise Failed(stderr.read().strip() or f"{program} ended with {child.returncode}")
        return Run(stdout.read(), time.perf_counter() - start, usage.ru_maxrss / 1024)


def brepress(*arguments: object) -> Run:
    return run("brepress", *arguments)


def models(description: str | None) -> list[Path]:
    """The CAD files that the command line names, with folders expanded."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("paths", nargs="+", type=Path, help="CAD files, or folders of them")
    paths: list[Path] = parser.parse_args().paths
    found = [file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    files = [file for file in found if file.suffix.lower() in ENDINGS]
    if not files:
        parser.error("no STEP, IGES or BREP files there")
    return files
