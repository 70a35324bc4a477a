"""Compares each solid's faces, area and volume between our STEP reader and the kernel's."""

import math
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from product import Failed, run, step_models

# Areas and volumes agree within this share. The kernel's integration is not much more exact.
TOLERANCE = 1e-3


@dataclass(eq=False)
class Solid:
    part: str
    step_faces: list[int]
    faces: int
    area: float
    volume: float

    def __str__(self) -> str:
        return f"{self.part} (#{self.step_faces[0]})" if self.step_faces else self.part


def gap(ours: float, theirs: float) -> float:
    return abs(ours - theirs) / max(abs(ours), abs(theirs), math.ulp(0))


def take_counterpart(solid: Solid, others: list[Solid]) -> Solid | None:
    """The kernel's solid of the same STEP faces, or of the same part where it names no faces.

    Scaled copies and referenced files can repeat face numbers, so the nearest in size is taken.
    """
    faces = set(solid.step_faces)
    candidates = [other for other in others if not faces.isdisjoint(other.step_faces)]
    candidates += [other for other in others if not other.step_faces and other.part == solid.part]
    if not candidates:
        return None
    nearest = min(candidates, key=lambda other: gap(solid.volume, other.volume) + gap(solid.area, other.area))
    others.remove(nearest)
    return nearest


def differences(ours: Solid, theirs: Solid | None) -> dict[str, str]:
    if theirs is None:
        return {"only ours": "the kernel has no such solid"}
    found = {}
    if ours.faces != theirs.faces:
        found["faces"] = f"{ours.faces} faces, and the kernel {theirs.faces}"
    if gap(ours.area, theirs.area) > TOLERANCE:
        found["area"] = f"area {ours.area:.6g}, and the kernel {theirs.area:.6g}"
    if gap(ours.volume, theirs.volume) > TOLERANCE:
        found["volume"] = f"volume {ours.volume:.6g}, and the kernel {theirs.volume:.6g}"
    return found


def compare(path: Path, total: Counter[str]) -> None:
    own = run("examples/solids", "own", path).json
    solids, healed = own["import"]["solids"], own["import"]["healed_solids"]
    total.update(solids=solids, healed=healed)
    print(f"{path.name:48} {solids:5} solids, {healed:4} healed", flush=True)

    others = [Solid(**solid) for solid in run("examples/solids", "kernel", path).json["solids"]]
    for solid in (Solid(**solid) for solid in own["solids"]):
        found = differences(solid, take_counterpart(solid, others))
        total.update(list(found) or ["agree"])
        if found:
            print(f"    {solid}: {'; '.join(found.values())}")
    for other in others:
        total["only the kernel's"] += 1
        print(f"    {other}: only the kernel has this solid")


def main() -> int:
    total: Counter[str] = Counter()
    for path in step_models(__doc__):
        try:
            compare(path, total)
        except Failed as failure:
            print(f"{path.name:48} FAILED: {failure}", flush=True)
            total["failed"] += 1
    kinds = ("faces", "area", "volume", "only ours", "only the kernel's")
    print(f"{total['agree']} solids agree. Differences: " + ", ".join(f"{k} {total[k]}" for k in kinds))
    sound = total["solids"] - total["healed"]
    print(f"{sound} of {total['solids']} solids need no kernel: {sound / max(total['solids'], 1):.1%}")
    return min(total["failed"], 1)


if __name__ == "__main__":
    sys.exit(main())
