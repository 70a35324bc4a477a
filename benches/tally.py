"""Counts the faces of the features that go, and of those that stay by their reason."""

import os
from collections import Counter

from product import brepress, models

# Set it to count one kind as `simplify --remove` would treat it.
KINDS = os.environ.get("KINDS", "fillet,chamfer,hole,concave,boss,rib")


def main() -> None:
    total: Counter[tuple[str, str]] = Counter()
    for path in models(__doc__):
        run = brepress("features", path, "--remove", KINDS, "--json")
        outcomes: Counter[str] = Counter()
        for feature in run.json["features"]:
            outcome = feature["kept"]["code"] if feature["kept"] else "removed"
            outcomes[outcome] += len(feature["step_faces"])
            total[feature["kind"], outcome] += len(feature["step_faces"])
        counts = ", ".join(f"{outcome} {faces}" for outcome, faces in outcomes.most_common())
        print(f"{path.stem:28} {run.seconds:5.1f} s  {counts}", flush=True)
    for (kind, outcome), faces in sorted(total.items(), key=lambda row: (row[0][0], -row[1])):
        print(f"{kind:10} {outcome:26} {faces:6}")


if __name__ == "__main__":
    main()
