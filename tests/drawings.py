"""Makes cluttered drawings with ezdxf, and lists what tidying has broken in them."""

import json
import sys
from pathlib import Path

import ezdxf
import ezdxf.path
import numpy as np

VERSIONS = ["R12", "R2000", "R2004", "R2010", "R2018", "binary", "binary12"]
CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}


def make(version):
    doc = ezdxf.new(
        {"binary": "R2013", "binary12": "R12"}.get(version, version), setup=["linetypes"], units=1
    )
    doc.encoding = "gbk"
    doc.layers.add("外形")
    model, outline, is_old = doc.modelspace(), {"layer": "外形"}, doc.dxfversion == "AC1009"

    def polyline(layout, points, closed, **attributes):
        add = layout.add_polyline2d if is_old else layout.add_lwpolyline
        add(points, format="xyb", close=closed, dxfattribs=attributes)

    slot = [(0, 0, 0), (10, 0, 0), (20, 0, 1), (20, 8, 0), (0, 8, 1)]
    polyline(model, slot, True, **outline)
    polyline(model, [(-x, y, -b) for x, y, b in slot], True, extrusion=(0, 0, -1), **outline)
    polyline(model, [(5, -6, 0), (5, 0, 0), (15, 0, 0), (15, -6, -0.4), (25, -6, 0)], False, **outline)
    model.add_line((-9, 8), (29, 8), outline | {"linetype": "DASHED"})
    model.add_arc((20, 4), 4, 300, 130, outline)
    model.add_text("工件", dxfattribs=outline)

    pin = doc.blocks.new("pin", base_point=(1, 1))
    pin.add_circle((3, 1), 1)
    pin.add_arc((3, 1), 1, 350, 20)
    pin.add_line((1, 1), (2, 4))
    pin.add_line((1, 1), (1.5, 1))
    pair = doc.blocks.new("pair")
    pair.add_blockref("pin", (0, 0), {"rotation": 30})
    pair.add_blockref("pin", (9, 0), {"xscale": -1})
    pair.add_line((0, -2), (9, -2))
    pair.add_text("note")
    model.add_blockref("pair", (40, 0), outline)
    model.add_blockref("pair", (58, 2), outline | {"xscale": -2, "yscale": 2}).add_attrib("N", "7")
    model.add_blockref("pair", (40, 30), outline)
    if not is_old:
        for _ in range(2):
            model.add_blockref("pin", (40, 50), {"xscale": -3, "rotation": 20})
        model.add_blockref("pin", (40, 60), {"xscale": -3})
        model.add_lwpolyline([(40, 60, 0.1, 0.1), (39, 60, 0, 0)], format="xyse")
        for turn in (1, -1):
            model.add_open_spline([(0, 20), (5, 28), (12, 14), (20, 22), (26, 20)][::turn])
            model.add_ellipse((10, 20), (6 * turn, 2 * turn), 0.4)
        model.add_hatch().paths.add_polyline_path([(0, 0), (3, 0), (3, 3)])
        model.add_lwpolyline([(0, 40, 0, 2), (10, 40, 0, 0), (20, 40, 0, 0)], format="xyse")
        model.add_line((-5, 40), (30, 40))
    doc.saveas(f"{version}.dxf", fmt="bin" if "binary" in version else "asc")
    return f"{version}.dxf"


def exploded(entities, outer="0"):
    for entity in entities:
        layer = outer if entity.dxf.layer == "0" else entity.dxf.layer
        if entity.dxftype() == "INSERT" or entity.dxftype().endswith("POLYLINE"):
            yield from exploded([*entity.virtual_entities(), *getattr(entity, "attribs", [])], layer)
        else:
            yield ezdxf.decode_dxf_unicode(layer), entity


def chords(doc):
    found = {}
    for layer, entity in exploded(doc.modelspace()):
        if entity.dxftype() in CURVES:
            points = [(v.x, v.y) for v in ezdxf.path.make_path(entity).flattening(0.003)]
            found.setdefault(layer, []).extend(zip(points, points[1:]))
    return {layer: np.array(each) for layer, each in found.items()}


def distances(points, sides):
    start, along = sides[:, 0], sides[:, 1] - sides[:, 0]
    offsets = points[:, None] - start
    shares = np.clip((offsets * along).sum(2) / (along * along).sum(1).clip(1e-20), 0, 1)
    return np.linalg.norm(offsets - shares[..., None] * along, axis=2)


def faults(before, after, layered=True):
    old, new = chords(before), chords(after)
    if not layered:
        old, new = ({"all": np.concatenate(list(each.values()))} for each in (old, new))
    if old.keys() != new.keys() or before.units != after.units:
        return ["layers or units differ"]
    found = [error.message for auditor in [after.audit()] for error in auditor.errors + auditor.fixes]
    for layer in old:
        for a, b in ((old[layer], new[layer]), (new[layer], old[layer])):
            if distances(np.concatenate([a[:, 0], a.mean(1), a[:, 1]]), b).min(1).max() > 0.02:
                found.append(f"the picture of {layer} differs")
        twice = (distances(new[layer].mean(1), new[layer]) < 1e-6).sum(1) > 1
        if twice.any():
            found.append(f"{layer} is drawn twice at {new[layer][twice][0]}")
    return found


def notes(doc):
    others = (entity for _, entity in exploded(doc.modelspace()) if entity.dxftype() not in CURVES)
    return sorted(
        (e.dxftype(), e.dxf.text, *e.dxf.insert.round(6)) if e.dxf.is_supported("text") else (e.dxftype(),)
        for e in others
    )


def check(version):
    before, after = ezdxf.readfile(f"{version}.dxf"), ezdxf.readfile(f"out-{version}.dxf")
    found = faults(before, after)
    found += ["the notes differ"] * (notes(before) != notes(after) or before.dxfversion != after.dxfversion)
    found += ["an untouched insert is gone"] * (len(after.modelspace().query("INSERT[name=='pair']")) != 2)
    found += ["the outline is in pieces"] * (
        not any(e.is_closed for e in after.modelspace().query("POLYLINE LWPOLYLINE"))
    )
    return [f"{version}: {fault}" for fault in found]


if sys.argv[1] == "make":
    print(json.dumps([make(version) for version in VERSIONS]))
elif sys.argv[1] == "check":
    print(json.dumps([fault for version in VERSIONS for fault in check(version)]))
else:
    print(
        json.dumps(
            faults(*(ezdxf.readfile(Path(name)) for name in sys.argv[2:]), layered=sys.argv[1] == "same")
        )
    )
