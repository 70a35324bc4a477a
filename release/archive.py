#!/usr/bin/env python3
"""Builds brepress, and packs it with the kernel's libraries and all licences. Prints the archive's path."""

import argparse
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = "x86_64-unknown-linux-gnu"


def output(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def copy(source: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, folder)


def copy_licences(package: Path, folder: Path) -> None:
    for file in package.iterdir():
        if file.is_file() and re.match("licen[sc]e|copying|notice|unlicense", file.name, re.IGNORECASE):
            copy(file, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=ROOT / "out", help="where the archive goes")
    parser.add_argument("--program", type=Path, help="pack this program, instead of building one")
    arguments = parser.parse_args()
    if not arguments.program:
        output("cargo", "build", "--release", "--locked", "--bins")
    metadata = json.loads(
        output("cargo", "metadata", "--locked", "--format-version=1", f"--filter-platform={TARGET}")
    )
    program = (arguments.program or Path(metadata["target_directory"]) / "release/brepress").resolve()
    name = f"{output(program, '--version').strip().replace(' ', '-')}-{TARGET}"
    libraries = [Path(path) for path in re.findall(r"libTK\S+ => (.+) \(0x", output("ldd", program))]
    if not libraries:
        raise SystemExit(f"{program} does not find the kernel's libraries")

    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch) / name
        for file in (program, ROOT / "cluster/brepress_dask.py"):
            copy(file, top / "bin")
        for library in libraries:
            copy(library, top / "lib/brepress")
        for folder in ("docs", "assemblies/bicycle", "assemblies/coupling", "assemblies/gearbox"):
            shutil.copytree(ROOT / folder, top / folder)
        copy(ROOT / "README.md", top)
        copy_licences(ROOT, top)

        others = top / "licences"
        kernel = next(
            libraries[0].parent.parent.rglob("LICENSE_LGPL_21.txt"),
            Path("/usr/share/common-licenses/LGPL-2.1"),
        )
        copy(kernel, others / "opencascade")
        for three in list(program.parent.glob("build/brepress-*/out/node_modules/three"))[:1]:
            copy_licences(three, others / "three.js")
        crates = [package for package in metadata["packages"] if package["source"]]
        for crate in crates:
            copy_licences(Path(crate["manifest_path"]).parent, others / f"{crate['name']}-{crate['version']}")
        (others / "crates.tsv").write_text(
            "".join(f"{c['name']}\t{c['version']}\t{c['license']}\n" for c in crates)
        )
        arguments.folder.mkdir(parents=True, exist_ok=True)
        whole = shutil.make_archive(str(top), "gztar", scratch, name)
        print(shutil.move(whole, arguments.folder / Path(whole).name))


if __name__ == "__main__":
    main()
